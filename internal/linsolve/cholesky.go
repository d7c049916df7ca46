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
	if !e.Cholesky(c.complement(e, count)) {
		return false
	}
	c.order += count
	return true
}

// ExtendIndependent is Extend for columns that may depend on the earlier ones. A column
// whose squared pivot is at most its floor, or that comes after room others were taken,
// is left as a deleted position, and its floor is set to +Inf.
func (c *Cholesky) ExtendIndependent(e *blas.Engine, floors []float64, room int) {
	old, corner := c.order, c.complement(e, len(floors))
	c.order += len(floors)
	for k, floor := range floors {
		row := corner.Row(k)[k:]
		if !(row[0] > floor) || room == 0 {
			floors[k] = math.Inf(1)
			c.blank(old + k)
			continue
		}
		room--
		blas.Scale(1/math.Sqrt(row[0]), row)
		for i := 1; i < len(row); i++ {
			blas.Axpy(-row[i], row[i:], corner.Row(k + i)[k+i:])
		}
	}
}

// complement eliminates the factored columns from the last Border, and returns its corner.
func (c *Cholesky) complement(e *blas.Engine, count int) blas.Matrix {
	old, n := c.order, c.order+count
	corner := c.r.Slice(old, n, old, n)
	if old > 0 && count > 0 {
		side := c.r.Slice(0, old, old, n)
		e.Trsm(c.r.Slice(0, old, 0, old), side)
		e.Syrk(true, -1, side, 1, corner)
	}
	return corner
}

// blank makes row and column k of R those of the identity.
func (c *Cholesky) blank(k int) {
	row := c.r.Row(k)
	clear(row[k:c.order])
	row[k] = 1
	for i := range k {
		c.r.Data[i*c.r.Stride+k] = 0
	}
}

// Delete turns row and column k of A into those of the identity, so that other
// positions keep their numbers. Row k of R is rotated into the rows below it,
// which is cheap for a late k. Each carried vector R⁻ᵀx stays that, with xₖ = 0.
func (c *Cholesky) Delete(k int, carried ...[]float64) {
	n := c.order
	c.spill = Resize(c.spill, c.r.Cols)
	copy(c.spill[k:n], c.r.Row(k)[k:n])
	c.blank(k)
	for i := k + 1; i < n; i++ {
		if s := c.spill[i]; s != 0 {
			row := c.r.Row(i)
			inverse := 1 / math.Sqrt(row[i]*row[i]+s*s)
			cos, sin := row[i]*inverse, s*inverse
			blas.Rot(row[i:n], c.spill[i:n], cos, sin)
			for _, y := range carried {
				y[i], y[k] = cos*y[i]+sin*y[k], cos*y[k]-sin*y[i]
			}
		}
	}
	for _, y := range carried {
		y[k] = 0
	}
}

// Keep closes up the deleted positions. It takes the others, in order.
func (c *Cholesky) Keep(positions []int) {
	same := 0
	for same < len(positions) && positions[same] == same {
		same++
	}
	for i, from := range positions {
		row, old := c.r.Row(i), c.r.Row(from)
		for j := max(i, same); j < len(positions); j++ {
			row[j] = old[positions[j]]
		}
	}
	c.order = len(positions)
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
