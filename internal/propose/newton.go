package propose

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// newton is the work space of a Newton step on the support. With σ = ‖r‖ and the pull
// p = −Xᵀr, σ times the Hessian there is G + σ·(Ridge + P″) − ppᵀ/σ².
type newton struct {
	pull, diagonal                           []float64
	step, residual, scaled, direction, image []float64
}

const (
	// Conjugate gradients cut the residual to this share, or to what the accuracy needs.
	forcing    = 0.01
	maxCGSteps = 200
	// The line search halves or doubles the step at most so often.
	maxHalvings, maxDoublings = 3, 6
)

// newtonStep moves β along the Newton direction, and returns the objective.
func (d *Descent) newtonStep(e *blas.Engine, violation, accuracy float64) float64 {
	value := d.place(0) + math.Sqrt(d.squares)
	limit := value + d.noise()
	curved := d.findDirection(e, max(forcing, accuracy/violation/2))

	length, tried := 1.0, d.try(e, 1)
	for range maxDoublings { // where g is not convex, the step is no more than a direction
		if curved || !(tried < value) {
			break
		}
		further := d.try(e, 2*length)
		if !(further < tried) {
			d.try(e, length)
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
		tried = d.try(e, length)
	}
	for i, k := range d.members {
		d.beta[k] = d.trial.Values[i]
	}
	return tried
}

// firstCrossing returns a length just past that at which a coefficient first reaches zero.
func (d *Descent) firstCrossing() float64 {
	length := math.Inf(1)
	for i, k := range d.members {
		if reach := -d.beta[k] / d.newton.step[i]; reach > 0 {
			length = min(length, reach)
		}
	}
	return length * (1 + 1e-12)
}

// findDirection runs conjugate gradients until the residual has fallen to a share. It
// stops at a direction in which g does not curve upwards, and then reports false.
func (d *Descent) findDirection(e *blas.Engine, share float64) (curved bool) {
	w, sigma := &d.newton, math.Sqrt(d.squares)
	for _, x := range [...]*[]float64{&w.pull, &w.diagonal, &w.step, &w.residual, &w.scaled, &w.direction, &w.image} {
		*x = linsolve.Resize(*x, len(d.members))
	}
	for i, k := range d.members {
		b, r := d.beta[k], &d.task.Ramps[k]
		w.pull[i], w.diagonal[i] = d.space.pull(d.slots[k]), sigma*(d.task.Ridge+r.Curvature(math.Abs(b)))
		w.residual[i] = w.pull[i] - sigma*(d.task.Ridge*b+math.Copysign(r.Slope(math.Abs(b)), b))
	}
	d.space.focus(e, d.trial.Slots, sigma*d.task.Ridge)
	clear(w.step)
	d.space.precondition(e, w.direction, w.residual)
	energy := blas.Dot(w.residual, w.direction)
	enough := share * share * energy
	for steps := 0; steps < maxCGSteps && energy > enough; steps++ {
		d.space.apply(e, w.image, w.direction)
		convex := blas.Dot(w.direction, w.image)
		blas.Mul(w.scaled, w.diagonal, w.direction)
		blas.Axpy(1, w.scaled, w.image)
		blas.Axpy(-blas.Dot(w.pull, w.direction)/d.squares, w.pull, w.image)
		curvature := blas.Dot(w.direction, w.image)
		if !(curvature > 0) {
			if convex > 0 { // the step of a bound that leaves out the concave terms
				blas.Axpy(energy/convex, w.direction, w.step)
			}
			return false
		}
		blas.Axpy(energy/curvature, w.direction, w.step)
		blas.Axpy(-energy/curvature, w.image, w.residual)
		d.space.precondition(e, w.scaled, w.residual)
		previous := energy
		energy = blas.Dot(w.residual, w.scaled)
		blas.Scale(energy/previous, w.direction)
		blas.Axpy(1, w.scaled, w.direction)
	}
	return true
}
