package blas

// Matrix32 is a [Matrix] of float32. Its kernels widen each entry as they load it, and
// compute in float64. BLAS has none such, so they are the same in every build.
type Matrix32 struct {
	Rows, Cols, Stride int
	Data               []float32
}

func (a Matrix32) valid() bool { return holds(len(a.Data), a.Rows, a.Cols, a.Stride) }

func (a Matrix32) dims(trans bool) (rows, cols int) {
	return Matrix{Rows: a.Rows, Cols: a.Cols}.dims(trans)
}

// block returns some rows and columns, of which there is at least one.
func (a Matrix32) block(rows, cols span) Matrix32 {
	return Matrix32{rows.size(), cols.size(), a.Stride, a.Data[rows.lo*a.Stride+cols.lo : (rows.hi-1)*a.Stride+cols.hi]}
}

// Widen sets the first len(x) entries of dst to x.
func Widen(dst []float64, x []float32) {
	require(len(dst) >= len(x), "blas: Widen: sizes disagree")
	micro.widen(dst, x)
}

// Gemv32 computes y = A·x + beta·y, with Aᵀ for A if trans.
func (e *Engine) Gemv32(trans bool, a Matrix32, x []float64, beta float64, y []float64) {
	m, n := a.dims(trans)
	require(a.valid() && len(x) == n && len(y) == m, "blas: Gemv32: sizes disagree")
	e.sweep = sweep{kind: sweepGemv32, trans: trans, beta: beta, a32: a, x: x, out: [3][]float64{y}, outputs: 1}
	e.runSweep(a.Rows, a.Cols)
}

// DotRows32 is [Engine.DotRows] for float32.
func (e *Engine) DotRows32(a Matrix32, rows []int, x, out []float64) {
	require(a.valid() && inRange(rows, a.Rows) && len(x) == a.Cols && len(out) >= len(rows), "blas: DotRows32: sizes disagree")
	e.sweep = sweep{kind: sweepRows32, a32: a, rows: rows, x: x, out: [3][]float64{out[:len(rows)]}, outputs: 1}
	e.runSweep(len(rows), a.Cols)
}

// Moments32 is [Engine.Moments] for float32.
func (e *Engine) Moments32(trans bool, a Matrix32, w, u, sums, squares, dots []float64) {
	m, n := a.dims(trans)
	require(a.valid() && (w == nil || len(w) == n) && len(u) == n &&
		len(sums) == m && len(squares) == m && len(dots) == m, "blas: Moments32: sizes disagree")
	e.sweep = sweep{kind: sweepMoments32, trans: trans, a32: a, x: u, w: w, out: [3][]float64{sums, squares, dots}, outputs: 3}
	e.runSweep(a.Rows, a.Cols)
}
