package linsolve

// Pick returns the values at some positions.
func Pick[T int | float64](values []T, positions []int) []T {
	picked := make([]T, len(positions))
	for k, j := range positions {
		picked[k] = values[j]
	}
	return picked
}

// Positions returns 0, 1, …, n − 1.
func Positions(n int) []int {
	all := make([]int, n)
	for j := range all {
		all[j] = j
	}
	return all
}

// Merge returns the nonzeros of two sparse vectors, each with increasing indices.
// Where they share an index, at most one is not zero.
func Merge(i []int, x []float64, j []int, y []float64) (indices []int, values []float64) {
	indices, values = make([]int, 0, len(i)+len(j)), make([]float64, 0, len(i)+len(j))
	for len(i)+len(j) > 0 {
		if len(i) == 0 || len(j) > 0 && j[0] < i[0] {
			i, x, j, y = j, y, i, x
		}
		if x[0] != 0 {
			indices, values = append(indices, i[0]), append(values, x[0])
		}
		i, x = i[1:], x[1:]
	}
	return indices, values
}

// Union merges two increasing lists.
func Union(a, b []int) []int {
	both := make([]int, 0, len(a)+len(b))
	for _, j := range b {
		for ; len(a) > 0 && a[0] <= j; a = a[1:] {
			if a[0] < j {
				both = append(both, a[0])
			}
		}
		both = append(both, j)
	}
	return append(both, a...)
}

// Padded returns x with zeros appended, as far as it is shorter than n.
func Padded[T int | float64](x []T, n int) []T {
	for len(x) < n {
		x = append(x, 0)
	}
	return x
}

// Spread takes a sparse vector, and sets dst to its values at some indices. Both lists increase.
func Spread(dst []float64, at, indices []int, values []float64) {
	k := 0
	for position, j := range at {
		for k < len(indices) && indices[k] < j {
			k++
		}
		dst[position] = 0
		if k < len(indices) && indices[k] == j {
			dst[position] = values[k]
		}
	}
}
