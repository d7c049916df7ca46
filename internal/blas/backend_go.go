package blas

import "math"

// goKernels is the back end that needs no cgo.
type goKernels struct{}

func (goKernels) name() string   { return "go" }
func (goKernels) kernel() string { return "portable" }
func (goKernels) open()          {}
func (goKernels) close()         {}

func (goKernels) gemv(trans bool, alpha float64, a Matrix, x, y []float64) {
	for i := range a.Rows {
		if trans {
			Axpy(alpha*x[i], a.Row(i), y)
		} else {
			y[i] += alpha * Dot(a.Row(i), x)
		}
	}
}

func (goKernels) gemm(_ *scratch, transA, transB bool, alpha float64, a, b, c Matrix) {
	multiply(transA, transB, false, alpha, a, b, c)
}

func (goKernels) syrk(_ *scratch, trans bool, alpha float64, a, c Matrix) {
	multiply(trans, !trans, true, alpha, a, a, c)
}

func multiply(transA, transB, upper bool, alpha float64, a, b, c Matrix) {
	_, k := a.dims(transA)
	for i := range c.Rows {
		first := 0
		if upper {
			first = i
		}
		for j := first; j < c.Cols && !transA && transB; j++ {
			c.Row(i)[j] += alpha * Dot(a.Row(i), b.Row(j))
		}
		for l := 0; l < k && (transA || !transB); l++ {
			v := alpha * a.block(transA, span{i, i + 1}, span{l, l + 1}).Data[0]
			if !transB {
				Axpy(v, b.Row(l)[first:], c.Row(i)[first:])
				continue
			}
			for j := first; j < c.Cols; j++ {
				c.Row(i)[j] += v * b.Row(j)[l]
			}
		}
	}
}

func (goKernels) potrf(a Matrix) bool {
	for i := range a.Rows {
		row := a.Row(i)[i:]
		for l := range i {
			Axpy(-a.Row(l)[i], a.Row(l)[i:], row)
		}
		if !(row[0] > 0 && row[0] <= math.MaxFloat64) {
			return false
		}
		row[0] = math.Sqrt(row[0])
		Scale(1/row[0], row[1:])
	}
	return true
}

func (goKernels) trsv(trans bool, r Matrix, x []float64) {
	for i := range x {
		if trans {
			x[i] /= r.Row(i)[i]
			Axpy(-x[i], r.Row(i)[i+1:], x[i+1:])
		} else {
			i = len(x) - 1 - i
			x[i] = (x[i] - Dot(r.Row(i)[i+1:], x[i+1:])) / r.Row(i)[i]
		}
	}
}

func (goKernels) trsm(r, b Matrix) {
	for i := range b.Rows {
		for l := range i {
			Axpy(-r.Row(l)[i], b.Row(l), b.Row(i))
		}
		Scale(1/r.Row(i)[i], b.Row(i))
	}
}

func gemvRows(trans bool, alpha float64, a Matrix, rows []int, x, y []float64) {
	for k, i := range rows {
		if trans {
			Axpy(alpha*x[k], a.Row(i), y)
		} else {
			y[k] += alpha * Dot(a.Row(i), x)
		}
	}
}

func moments(trans bool, a Matrix, w, u, sums, squares, dots []float64) {
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			kept, summed := i, j
			if trans {
				kept, summed = j, i
			}
			weighted := v
			if w != nil {
				weighted *= w[summed]
			}
			sums[kept] += weighted
			squares[kept] += weighted * v
			dots[kept] += u[summed] * v
		}
	}
}

// PickColumns gathers and transposes: dst.Row(k)[i] = a[i, cols[k]].
func PickColumns(dst, a Matrix, cols []int) {
	for i := range a.Rows {
		row := a.Row(i)
		for k, j := range cols {
			dst.Data[k*dst.Stride+i] = row[j]
		}
	}
}

// usablePivot reports whether a pivot is positive and finite. Every entry of a
// column reaches its pivot, so this also finds NaN and Inf off the diagonal.
func usablePivot(v float64) bool { return v > 0 && v <= math.MaxFloat64 }
