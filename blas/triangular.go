package blas

const (
	// serialOrder is the largest factor that is not worth sharing: the serial steps
	// between the shared ones would eat their gain.
	serialOrder = 384
	// panelRows is the step through a larger factor: deep enough for the update to
	// run at full speed, and small enough that the serial diagonal block is cheap.
	panelRows = 96
)

// Cholesky overwrites the upper triangle of A with the R for which RᵀR = A, and
// reports whether A is positive definite and finite. If it is not, the triangle
// is left in an unspecified state. The strict lower triangle is never touched.
func (e *Engine) Cholesky(a Matrix) bool {
	require(a.is(a.Rows, a.Rows), "blas: Cholesky: sizes disagree")
	for a.Rows > serialOrder {
		n, step := a.Rows, panelRows
		diagonal, panel := a.Slice(0, step, 0, step), a.Slice(0, step, step, n)
		if !backend.potrf(diagonal) {
			return false
		}
		a = a.Slice(step, n, step, n)
		e.Trsm(diagonal, panel)
		e.Syrk(true, -1, panel, 1, a)
	}
	return a.empty() || backend.potrf(a)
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
	case b.Cols < lineFloats:
		e.narrowTrsm(r, b)
	default:
		parts := partsFor(r.size()/2*float64(b.Cols), productGrain, maxParts)
		e.solve = solve{r, b, cut(b.Cols, parts, blockAlign)}
		e.run(e.solve.strips.count, &e.solve)
	}
}

// narrowTrsm works on a copy of B: one column becomes a plain vector, and a few
// get a cache line a row, since vectors that overlap stall on each other's stores.
func (e *Engine) narrowTrsm(r, b Matrix) {
	x := e.partials.matrix(b.Rows, b.Cols)
	if b.Cols == 1 {
		x.Stride = 1
	}
	copyNarrow(x, b)
	if b.Cols == 1 {
		backend.trsv(true, r, x.Data[:x.Rows])
	} else {
		backend.trsm(r, x)
	}
	copyNarrow(b, x)
}

func copyNarrow(dst, src Matrix) {
	for j := range src.Cols {
		for i := range src.Rows {
			dst.Data[i*dst.Stride+j] = src.Data[i*src.Stride+j]
		}
	}
}

func (s *solve) do(_ *Engine, _, part int) {
	backend.trsm(s.r, s.b.block(false, span{0, s.b.Rows}, s.strips.span(part)))
}
