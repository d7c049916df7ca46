package design

// SparseColumns returns some columns of a sparse source, without a copy.
func SparseColumns(x Source, cols []int) []SparseColumn {
	columns := make([]SparseColumn, len(cols))
	for k, c := range x.(sparseSource).columns(cols) {
		columns[k] = SparseColumn{c.rows, c.values}
	}
	return columns
}
