package design

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// colMajor holds Xᵀ: each of its rows is a column of X.
type colMajor struct{ t blas.Matrix }

func (x colMajor) Dims() (rows, cols int) { return x.t.Cols, x.t.Rows }

func (x colMajor) moments(e *blas.Engine, w, u, sums, squares, dots []float64) {
	e.Moments(false, x.t, w, u, orScratch(sums, len(dots)), squares, dots)
}

func (x colMajor) mulTrans(e *blas.Engine, u, out blas.Matrix) { product(e, 1, u, x.t, true, 0, out) }

func (x colMajor) fill(dst blas.Matrix, cols []int, first int) {
	for k, j := range cols {
		copy(dst.Row(k), x.t.Row(j)[first:])
	}
}

// pickCost allows for the prefetcher's late start on each column.
func (x colMajor) pickCost() float64 { return 1.1 + 32/float64(x.t.Cols) }

func (x colMajor) scattered() bool { return false }

func (x colMajor) dots(e *blas.Engine, cols []int, u, out []float64) { e.DotRows(x.t, cols, u, out) }

func (x colMajor) addTo(e *blas.Engine, cols []int, coef, y []float64) {
	e.AddRows(x.t, cols, coef, y)
}

type rowMajor struct{ a blas.Matrix }

func (x rowMajor) Dims() (rows, cols int) { return x.a.Rows, x.a.Cols }

func (x rowMajor) moments(e *blas.Engine, w, u, sums, squares, dots []float64) {
	e.Moments(true, x.a, w, u, orScratch(sums, len(dots)), squares, dots)
}

func (x rowMajor) mulTrans(e *blas.Engine, u, out blas.Matrix) { product(e, 1, u, x.a, false, 0, out) }

func (x rowMajor) fill(dst blas.Matrix, cols []int, first int) {
	blas.PickColumns(dst, x.a.Slice(first, first+dst.Cols, 0, x.a.Cols), cols)
}

// stridedCost is the pickCost of a column whose entries each take a cache line
// and defeat the prefetcher.
const stridedCost = 20

func (x rowMajor) pickCost() float64 { return stridedCost }

func (x rowMajor) scattered() bool { return true }

func (x rowMajor) dots(e *blas.Engine, cols []int, u, out []float64) {
	byTiles(x).dots(e, cols, u, out)
}

func (x rowMajor) addTo(e *blas.Engine, cols []int, coef, y []float64) {
	if len(cols) < x.a.Cols/stridedCost {
		byTiles(x).addTo(e, cols, coef, y)
		return
	}
	e.Gemv(false, 1, x.a, onAllColumns(x.a.Cols, cols, coef), 1, y)
}

// onAllColumns returns a vector of a length that is coef on cols, and zero elsewhere.
func onAllColumns(length int, cols []int, coef []float64) []float64 {
	all := make([]float64, length)
	for k, j := range cols {
		all[j] = coef[k]
	}
	return all
}

// orScratch gives a kernel somewhere to put sums that are not wanted.
func orScratch(sums []float64, n int) []float64 {
	if sums == nil {
		return pages.Floats(n)
	}
	return sums
}

// product sets out to alpha·u·A + beta·out, with Aᵀ for A if transposed.
func product(e *blas.Engine, alpha float64, u, a blas.Matrix, transposed bool, beta float64, out blas.Matrix) {
	if u.Rows == 1 {
		e.Gemv(!transposed, alpha, a, u.Row(0), beta, out.Row(0))
		return
	}
	e.Gemm(false, transposed, alpha, u, a, beta, out)
}
