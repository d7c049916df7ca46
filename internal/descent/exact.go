package descent

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/driver"
)

// exactFit ends a descent that has no residual left to steer by. Under SCAD and MCP most
// coefficients of an exact fit are past the knee, where they feel no penalty, so the fit is
// often stationary as it is. This returns it with the shortest u that balances the penalty on
// the support, for the certifier to judge. It returns nil where that cannot work.
func (d *descent) exactFit(t *driver.Task, steps int) *driver.Solution {
	if d.convex || !d.factored {
		return nil
	}
	const refinements = 2 // of least squares, which bring the residual down to rounding error
	w := &d.newton
	for range refinements {
		d.factorGram()
		d.space.Precondition(w.step, w.correlations)
		for i, k := range d.support {
			d.beta[k] += w.step[i]
		}
		d.dropDust()
	}
	found := &driver.Solution{Start: d.point(t), Exact: true, Solves: steps + refinements + 1}

	d.factorGram()
	blas.Axpy(-1, w.correlations, w.descent)
	d.space.Precondition(w.step, w.descent)
	clear(d.beta)
	for i, k := range d.support {
		d.beta[k] = w.step[i]
	}
	found.Direction = new(d.point(t))
	return found
}

// dropDust sets to zero the blocks that only rounding error keeps from it, since their direction says nothing.
func (d *descent) dropDust() {
	const dustShare = 1e-10 // of ‖b‖
	for _, s := range d.active {
		size := 0.0
		for _, k := range s.members {
			size += math.Abs(d.beta[k]) * d.s.Norms[k]
		}
		if size <= dustShare*math.Sqrt(d.s.Squares) {
			for _, k := range s.members {
				d.beta[k] = 0
			}
		}
	}
}

// factorGram makes the preconditioner the inverse of G on the support, and differentiates as if ‖r‖ were 1.
func (d *descent) factorGram() {
	d.findSupport()
	d.try(0)
	d.squares = 1
	d.differentiate()
	h := &d.newton.hessian
	h.ridge, h.steps = 0, math.MaxInt
	clear(h.across)
	d.space.focus(d.e, d.support, h)
}
