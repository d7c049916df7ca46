package linsolve

// SparseDot returns the product of u with the vector that has the values in these rows.
func SparseDot(rows []int32, values, u []float64) float64 {
	values = values[:len(rows)]
	var even, odd float64
	k := 0
	for ; k+1 < len(rows); k += 2 {
		even += values[k] * u[rows[k]]
		odd += values[k+1] * u[rows[k+1]]
	}
	if k < len(rows) {
		even += values[k] * u[rows[k]]
	}
	return even + odd
}

// SparseAxpy adds coef times that vector to y.
func SparseAxpy(coef float64, rows []int32, values, y []float64) {
	values = values[:len(rows)]
	for k, i := range rows {
		y[i] += coef * values[k]
	}
}
