package inspect

// ordinary is a quick test that clears most values of equal weight, in one loop. It holds only
// where they have at least this variance, and are neither thin nor wild and hold no code.
func ordinary(values []float64, leastVariance float64) bool {
	var sum, squares float64
	first := values[0]
	low, high := end{value: first}, end{value: first}
	for _, value := range values {
		sum += value - first
		squares += (value - first) * (value - first)
		if value <= low.value {
			low.meet(value)
		}
		if value >= high.value {
			high.meet(value)
		}
	}
	rows := float64(len(values))
	mean, scatter := first+sum/rows, squares-sum*sum/rows
	for _, e := range [2]end{low, high} {
		square := (e.value - mean) * (e.value - mean)
		// Without any few rows, more than this is left of the scatter.
		left := scatter - (FewRows-1)*square*rows/(rows-FewRows)
		mayBeCode := e.rows > 1 && low.rows+high.rows < rows && e.rows*square > scatter/4
		if mayBeCode || !(left > (1-thinShare)*scatter) || 2*square > wildDeviations*wildDeviations*left/rows {
			return false
		}
	}
	return rows >= leastRows && scatter >= leastVariance*rows
}

// end is the least or the greatest value so far, and the rows that hold it.
type end struct{ value, rows float64 }

func (e *end) meet(value float64) {
	if value != e.value {
		*e = end{value: value}
	}
	e.rows++
}
