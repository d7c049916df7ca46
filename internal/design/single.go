package design

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/blas32"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// single is a dense matrix of float32. A product with one vector reads it in place. One
// with several goes by tiles, since they share the work of widening.
type single struct {
	tiled
	lines blas32.Matrix // the rows of X if byRows, else its columns
}

func newSingle(x *linalg.Dense32) single {
	rows, cols := x.Dims()
	order, data := x.Raw()
	lines := blas32.Matrix{Rows: cols, Cols: rows, Stride: rows, Data: data}
	if order == linalg.RowMajor {
		lines = blas32.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data}
	}
	read := func(dst []float64, line, first int) { blas32.Widen(dst, data[line*lines.Stride+first:][:len(dst)]) }
	return single{tiled{rows, cols, order == linalg.RowMajor, read}, lines}
}

func (x single) moments(e *blas.Engine, w, u, sums, squares, dots []float64) {
	blas32.On(e).Moments(x.byRows, x.lines, w, u, orScratch(sums, len(dots)), squares, dots)
}

func (x single) mulTrans(e *blas.Engine, u, out blas.Matrix) {
	if u.Rows > 1 {
		x.tiled.mulTrans(e, u, out)
		return
	}
	blas32.On(e).Gemv(x.byRows, x.lines, u.Row(0), 0, out.Row(0))
}

func (x single) fill(dst blas.Matrix, cols []int, first int) {
	if !x.byRows {
		x.tiled.fill(dst, cols, first)
		return
	}
	// Each entry is a cache miss. The shorter the loop, the more of them wait side by side.
	i, n := 0, x.cols
	row := func(i int) []float32 { return x.lines.Data[(first+i)*n:][:n] }
	for ; i+4 <= dst.Cols; i += 4 {
		r0, r1, r2, r3 := row(i), row(i+1), row(i+2), row(i+3)
		for k, j := range cols {
			*(*[4]float64)(dst.Data[k*dst.Stride+i:]) = [4]float64{float64(r0[j]), float64(r1[j]), float64(r2[j]), float64(r3[j])}
		}
	}
	x.tiled.fill(dst.Slice(0, len(cols), i, dst.Cols), cols, first+i)
}

func (x single) dots(e *blas.Engine, cols []int, u, out []float64) {
	if x.byRows {
		byTiles(x).dots(e, cols, u, out)
		return
	}
	blas32.On(e).DotRows(x.lines, cols, u, out)
}

func (x single) addTo(e *blas.Engine, cols []int, coef, y []float64) {
	if x.byRows && len(cols) >= x.cols/stridedCost {
		blas32.On(e).Gemv(false, x.lines, onAllColumns(x.cols, cols, coef), 1, y)
		return
	}
	byTiles(x).addTo(e, cols, coef, y)
}
