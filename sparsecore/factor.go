package sparsecore

// Factor is a sparse matrix P, built column by column, with PPᵀ the Jacobian
// of a proximal map. The columns need not be independent. The zero value has
// no columns.
type Factor struct {
	end   []int
	index []int
	value []float64
}

// Add appends a column that holds value[k] in row index[k]. It copies both.
func (f *Factor) Add(index []int, value []float64) {
	for k, row := range index {
		f.put(row, value[k])
	}
	f.endColumn()
}

// Len returns the number of columns.
func (f *Factor) Len() int { return len(f.end) }

// Column returns the rows and values of column k, valid until the next change.
func (f *Factor) Column(k int) (index []int, value []float64) {
	start := 0
	if k > 0 {
		start = f.end[k-1]
	}
	return f.index[start:f.end[k]], f.value[start:f.end[k]]
}

// Reset removes all columns and keeps the memory.
func (f *Factor) Reset() { f.end, f.index, f.value = f.end[:0], f.index[:0], f.value[:0] }

func (f *Factor) put(row int, value float64) {
	f.index, f.value = append(f.index, row), append(f.value, value)
}

func (f *Factor) endColumn() { f.end = append(f.end, len(f.index)) }

func (f *Factor) addSingle(row int, value float64) {
	f.put(row, value)
	f.endColumn()
}
