package linsolve

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
)

// Cholesky is a factor RᵀR = A that follows A as rows and columns come and go.
// The zero value is the factor of an empty matrix.
type Cholesky struct {
	r     blas.Matrix
	order int
	spill []float64
}

// Len returns the order of A, deleted positions included.
func (c *Cholesky) Len() int { return c.order }

// Reset makes A empty.
func (c *Cholesky) Reset() { c.order = 0 }

// Border returns room for the upper part of count more columns of A. The caller
// fills it and calls Extend.
func (c *Cholesky) Border(count int) blas.Matrix {
	n := c.order + count
	Reserve(&c.r, n, c.order)
	return c.r.Slice(0, n, c.order, n)
}

// Extend factors the count columns of the last Border. If A would not be
// positive definite it reports false, and the factor stays as it was.
func (c *Cholesky) Extend(e *blas.Engine, count int) bool {
	old, n := c.order, c.order+count
	corner := c.r.Slice(old, n, old, n)
	if old > 0 && count > 0 {
		side := c.r.Slice(0, old, old, n)
		e.Trsm(c.r.Slice(0, old, 0, old), side)
		e.Syrk(true, -1, side, 1, corner)
	}
	if !e.Cholesky(corner) {
		return false
	}
	c.order = n
	return true
}

// Delete turns row and column k of A into those of the identity, so that other
// positions keep their numbers. Row k of R is rotated into the rows below it,
// which is cheap for a late k.
func (c *Cholesky) Delete(k int) {
	n := c.order
	c.spill = Resize(c.spill, c.r.Cols)
	row := c.r.Row(k)
	copy(c.spill[k:n], row[k:n])
	clear(row[k:n])
	row[k] = 1
	for i := range k {
		c.r.Data[i*c.r.Stride+k] = 0
	}
	for i := k + 1; i < n; i++ {
		if s := c.spill[i]; s != 0 {
			row = c.r.Row(i)
			length := math.Sqrt(row[i]*row[i] + s*s)
			blas.Rot(row[i:n], c.spill[i:n], row[i]/length, s/length)
		}
	}
}

// Factor returns R. Only its upper triangle has a meaning.
func (c *Cholesky) Factor() blas.Matrix { return c.r.Slice(0, c.order, 0, c.order) }

// Solve overwrites x with A⁻¹x.
func (c *Cholesky) Solve(e *blas.Engine, x []float64) {
	e.Trsv(true, c.Factor(), x)
	e.Trsv(false, c.Factor(), x)
}

// Truncate drops the last count rows and columns of A.
func (c *Cholesky) Truncate(count int) { c.order -= count }
