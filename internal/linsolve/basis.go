package linsolve

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// Dependent is the share of a vector's norm below which what is left of it
// outside a subspace counts as rounding error.
const Dependent = 1e-11

// Basis is a QR factorisation that grows a column at a time, and turns away
// columns that depend on the earlier ones. The zero value is empty.
type Basis struct {
	q blas.Matrix // one orthonormal vector a row
	r [][]float64 // r[k] is column k of R
}

// Vectors returns the orthonormal vectors, one a row.
func (b *Basis) Vectors() blas.Matrix { return b.q }

// Len returns the number of vectors.
func (b *Basis) Len() int { return b.q.Rows }

// Add extends the basis by x, which it overwrites, and reports whether x was
// independent of it.
func (b *Basis) Add(e *blas.Engine, x []float64) bool {
	before := SafeNorm(x)
	coordinates := b.Remove(e, x)
	after := SafeNorm(x)
	if after <= Dependent*before {
		return false
	}
	for i := range x {
		x[i] /= after
	}
	b.q = blas.Matrix{Rows: b.q.Rows + 1, Cols: len(x), Stride: len(x), Data: append(pages.Grow(b.q.Data, len(x)), x...)}
	b.r = append(b.r, append(coordinates, after))
	return true
}

// Remove projects the basis out of x and returns the coordinates removed.
// Gram–Schmidt done twice is orthogonal to rounding level.
func (b *Basis) Remove(e *blas.Engine, x []float64) []float64 {
	if b.Len() == 0 {
		return nil
	}
	total, step := make([]float64, b.Len()), make([]float64, b.Len())
	for range 2 {
		e.Gemv(false, 1, b.q, x, 0, step)
		e.Gemv(true, -1, b.q, step, 1, x)
		blas.Axpy(1, step, total)
	}
	return total
}

// Fit returns the least-squares coefficients of y on the accepted columns, and
// leaves the residual in y.
func (b *Basis) Fit(e *blas.Engine, y []float64) []float64 {
	c := b.Remove(e, y)
	for k := len(c) - 1; k >= 0; k-- {
		c[k] /= b.r[k][k]
		blas.Axpy(-c[k], b.r[k][:k], c[:k])
	}
	return c
}

// SafeNorm is ‖x‖ without overflow or underflow in the squares.
func SafeNorm(x []float64) float64 {
	if norm := Norm(x); norm > 1e-140 && norm < 1e140 {
		return norm
	}
	largest := 0.0
	for _, v := range x {
		largest = max(largest, math.Abs(v))
	}
	if largest == 0 {
		return 0
	}
	squares := 0.0
	for _, v := range x {
		squares += (v / largest) * (v / largest)
	}
	return largest * math.Sqrt(squares)
}
