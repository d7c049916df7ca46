package blas

import "github.com/sqrtreg/sqrtreg/internal/blas32"

// BLAS has no kernels that read float32 and compute in float64, so these are the same in every
// build. Only the solver needs them, and it gets them through package blas32.
func init() {
	blas32.On = func(e blas32.Engine) blas32.Kernels { return (*engine32)(e.(*Engine)) }
	blas32.Widen = widen
}

type (
	engine32 Engine
	matrix32 = blas32.Matrix
)

func valid32(a matrix32) bool { return holds(len(a.Data), a.Rows, a.Cols, a.Stride) }

// block32 returns some rows and columns, of which there is at least one.
func block32(a matrix32, rows, cols span) matrix32 {
	data := a.Data[rows.lo*a.Stride+cols.lo : (rows.hi-1)*a.Stride+cols.hi]
	return matrix32{Rows: rows.size(), Cols: cols.size(), Stride: a.Stride, Data: data}
}

func widen(dst []float64, x []float32) {
	require(len(dst) >= len(x), "blas32: Widen: sizes disagree")
	micro.widen(dst, x)
}

func (e *engine32) Gemv(trans bool, a matrix32, x []float64, beta float64, y []float64) {
	m, n := Matrix{Rows: a.Rows, Cols: a.Cols}.dims(trans)
	require(valid32(a) && len(x) == n && len(y) == m, "blas32: Gemv: sizes disagree")
	e.sweep = sweep{kind: sweepGemv32, trans: trans, beta: beta, a32: a, x: x, out: [3][]float64{y}, outputs: 1}
	(*Engine)(e).runSweep(a.Rows, a.Cols)
}

func (e *engine32) DotRows(a matrix32, rows []int, x, out []float64) {
	require(valid32(a) && inRange(rows, a.Rows) && len(x) == a.Cols && len(out) >= len(rows), "blas32: DotRows: sizes disagree")
	e.sweep = sweep{kind: sweepRows32, a32: a, rows: rows, x: x, out: [3][]float64{out[:len(rows)]}, outputs: 1}
	(*Engine)(e).runSweep(len(rows), a.Cols)
}

func (e *engine32) Moments(trans bool, a matrix32, w, u, sums, squares, dots []float64) {
	m, n := Matrix{Rows: a.Rows, Cols: a.Cols}.dims(trans)
	require(valid32(a) && (w == nil || len(w) == n) && len(u) == n &&
		len(sums) == m && len(squares) == m && len(dots) == m, "blas32: Moments: sizes disagree")
	e.sweep = sweep{kind: sweepMoments32, trans: trans, a32: a, x: u, w: w, out: [3][]float64{sums, squares, dots}, outputs: 3}
	(*Engine)(e).runSweep(a.Rows, a.Cols)
}
