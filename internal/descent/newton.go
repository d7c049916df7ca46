package descent

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// newton is the work space of a Newton step on the support. With σ = ‖r‖ and the correlations
// c = −Xᵀr, σ times the Hessian there is G + σ·(ridge + P″) − ccᵀ/σ².
type newton struct {
	correlations, diagonal []float64
	descent, step, scaled  []float64
	// convex is the curvature of G alone along the last direction.
	convex float64
	cg     linsolve.CG
}

const (
	// Conjugate gradients cut the residual to this share, or to what the accuracy needs.
	forcing    = 0.01
	maxCGSteps = 200
	// The line search halves or doubles the step at most so often.
	maxHalvings, maxDoublings = 3, 6
)

// newtonStep moves β along the Newton direction, and returns the objective.
func (d *descent) newtonStep(violation, accuracy float64) float64 {
	value := d.place(0) + math.Sqrt(d.squares)
	limit := value + d.noise()
	curved := d.findDirection(max(forcing, accuracy/violation/2))

	length, tried := 1.0, d.try(1)
	for range maxDoublings { // where g is not convex, the step is no more than a direction
		if curved || !(tried < value) {
			break
		}
		further := d.try(2 * length)
		if !(further < tried) {
			d.try(length)
			break
		}
		length, tried = 2*length, further
	}
	for halvings := 0; !(tried <= limit) && length > 0; halvings++ {
		switch {
		case halvings < maxHalvings:
			length /= 2
		case halvings == maxHalvings:
			length = min(length/2, d.firstCrossing())
		default:
			length = 0
		}
		tried = d.try(length)
	}
	for i, k := range d.support {
		d.beta[k] = d.trial[i]
	}
	return tried
}

// firstCrossing returns a length just past that at which a coefficient first reaches zero.
func (d *descent) firstCrossing() float64 {
	length := math.Inf(1)
	for i, k := range d.support {
		if reach := -d.beta[k] / d.newton.step[i]; reach > 0 {
			length = min(length, reach)
		}
	}
	return length * (1 + 1e-12)
}

// findDirection runs conjugate gradients until the residual has fallen to a share. It
// stops at a direction in which g does not curve upwards, and then reports false.
func (d *descent) findDirection(share float64) (curved bool) {
	w, sigma := &d.newton, math.Sqrt(d.squares)
	for _, x := range [...]*[]float64{&w.correlations, &w.diagonal, &w.descent, &w.step, &w.scaled} {
		*x = linsolve.Resize(*x, len(d.support))
	}
	for i, k := range d.support {
		b, r := d.beta[k], &d.ramps[k]
		w.correlations[i] = d.space.correlation(k)
		w.diagonal[i] = sigma * (d.ridge + r.Curvature(math.Abs(b)))
		w.descent[i] = w.correlations[i] - sigma*(d.ridge*b+math.Copysign(r.Slope(math.Abs(b)), b))
	}
	d.space.focus(d.e, d.support, sigma*d.ridge)
	_, curved = w.cg.Iterate(d, d, w.step, w.descent, linsolve.Stop{Share: share, Steps: maxCGSteps})
	if !curved && w.convex > 0 { // the step of a bound that leaves out the concave terms
		blas.Axpy(w.cg.Energy/w.convex, w.cg.Direction, w.step)
	}
	return curved
}

// Apply multiplies by σ times the Hessian.
func (d *descent) Apply(dst, x []float64) {
	w := &d.newton
	d.space.apply(d.e, dst, x)
	w.convex = blas.Dot(x, dst)
	blas.Mul(w.scaled, w.diagonal, x)
	blas.Axpy(1, w.scaled, dst)
	blas.Axpy(-blas.Dot(w.correlations, x)/d.squares, w.correlations, dst)
}

// Precondition leaves the concave terms out.
func (d *descent) Precondition(dst, x []float64) { d.space.precondition(d.e, dst, x) }
