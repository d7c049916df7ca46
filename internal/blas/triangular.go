package blas

const (
	// serialOrder is the largest factor that goes to the back end in one piece.
	// Up to it, the serial steps between the shared ones would eat their gain.
	serialOrder = 320
	// panelRows is the step through a larger factor: deep enough for the update to
	// run at full speed, and small enough that the serial diagonal block is cheap.
	panelRows = 96
)

// Cholesky overwrites the upper triangle of A with the R for which RᵀR = A, and
// reports whether A is positive definite and finite. If it is not, the triangle
// is left in an unspecified state. The strict lower triangle is never touched.
func (e *Engine) Cholesky(a Matrix) bool {
	n := a.Rows
	require(a.is(n, n), "blas: Cholesky: sizes disagree")
	done := 0
	for ; n > serialOrder && n-done > 2*panelRows; done += panelRows {
		next := done + panelRows
		diagonal, panel := a.Slice(done, next, done, next), a.Slice(done, next, next, n)
		if !backend.potrf(diagonal) {
			return false
		}
		e.Trsm(diagonal, panel)
		e.Syrk(true, -1, panel, 1, a.Slice(next, n, next, n))
	}
	return n == 0 || backend.potrf(a.Slice(done, n, done, n))
}

// Trsv computes x = R⁻¹x, or R⁻ᵀx if trans, for the upper triangle R of r.
func (e *Engine) Trsv(trans bool, r Matrix, x []float64) {
	require(r.is(len(x), len(x)), "blas: Trsv: sizes disagree")
	if len(x) > 0 {
		backend.trsv(trans, r, x)
	}
}

// solve is the job B = R⁻ᵀB, cut into strips of columns.
type solve struct {
	r, b   Matrix
	strips partition
}

// Trsm computes B = R⁻ᵀB for the upper triangle R of r.
func (e *Engine) Trsm(r, b Matrix) {
	require(b.valid() && r.is(b.Rows, b.Rows), "blas: Trsm: sizes disagree")
	switch {
	case b.empty():
	case b.Cols == 1:
		x := e.partials.take(b.Rows)
		for i := range x {
			x[i] = b.Data[i*b.Stride]
		}
		backend.trsv(true, r, x)
		for i, v := range x {
			b.Data[i*b.Stride] = v
		}
	default:
		parts := partsFor(r.size()/2*float64(b.Cols), productGrain, maxParts)
		e.solve = solve{r, b, cut(b.Cols, parts, blockAlign)}
		e.run(e.solve.strips.count, &e.solve)
	}
}

func (s *solve) do(_ *Engine, _, part int) {
	backend.trsm(s.r, s.b.block(false, span{0, s.b.Rows}, s.strips.span(part)))
}
