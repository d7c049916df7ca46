package descent

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// newton is the work space of a Newton step on the support. With σ = ‖r‖ and the correlations
// c = −Xᵀr, σ times the Hessian there is G + H − ccᵀ/σ², where H is σ times that of the penalty.
type newton struct {
	hessian
	correlations, descent, step []float64
	// gramCurvature is that of G alone along the last direction.
	gramCurvature float64
	cg            linsolve.CG
}

// hessian is H on the support. For a block with e = β/‖β‖ it is
//
//	ridge·I + across·(I − eeᵀ) + along·eeᵀ
//
// where across is the slope of its ramp over ‖β‖, and along is the ramp's curvature. Only along can be negative.
type hessian struct {
	spans         []span
	ridge         float64
	across, along []float64 // by span
	unit          []float64 // e, on the support
	// steps counts those of the last conjugate gradients, which shows how good the preconditioner was.
	steps int
}

// apply adds H·x to dst.
func (h *hessian) apply(dst, x []float64) {
	for b, s := range h.spans {
		radial := 0.0
		for i := s.from; i < s.to; i++ {
			radial += h.unit[i] * x[i]
		}
		radial *= h.along[b] - h.across[b]
		for i := s.from; i < s.to; i++ {
			dst[i] += (h.ridge+h.across[b])*x[i] + radial*h.unit[i]
		}
	}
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

// firstCrossing returns a length just past that at which the step first meets a corner.
func (d *descent) firstCrossing() float64 {
	length := math.Inf(1)
	for _, s := range d.active {
		squares, along := 0.0, 0.0
		for i := s.from; i < s.to; i++ {
			b, step := d.beta[d.support[i]], d.newton.step[i]
			squares += b * b
			along += b * step
			if d.kinked(s) && b*step < 0 {
				length = min(length, -b/step)
			}
		}
		if along < 0 {
			length = min(length, -squares/along)
		}
	}
	return length * (1 + 1e-12)
}

// findDirection runs conjugate gradients until the residual has fallen to a share. It
// stops at a direction in which g does not curve upwards, and then reports false.
func (d *descent) findDirection(share float64) (curved bool) {
	w := &d.newton
	d.differentiate()
	d.space.focus(d.e, d.support, &w.hessian)
	w.steps, curved = w.cg.Iterate(d, d.space, w.step, w.descent, linsolve.Stop{Share: share, Steps: maxCGSteps})
	if !curved && w.gramCurvature > 0 { // the step of a bound that leaves out the concave terms
		blas.Axpy(w.cg.Energy/w.gramCurvature, w.cg.Direction, w.step)
	}
	return curved
}

// differentiate sets σ times the negative gradient, and H.
func (d *descent) differentiate() {
	w, sigma := &d.newton, math.Sqrt(d.squares)
	for _, x := range [...]*[]float64{&w.correlations, &w.unit, &w.descent, &w.step} {
		*x = linsolve.Resize(*x, len(d.support))
	}
	w.spans, w.ridge, w.across, w.along = d.active, sigma*d.ridge, w.across[:0], w.along[:0]
	for _, s := range d.active {
		length := 0.0
		for _, k := range d.support[s.from:s.to] {
			length += d.beta[k] * d.beta[k]
		}
		length = math.Sqrt(length)
		slope, across := sigma*s.ramp.Slope(length), 0.0
		if s.to-s.from > 1 {
			across = slope / length
		}
		w.across, w.along = append(w.across, across), append(w.along, sigma*s.ramp.Curvature(length))
		for i := s.from; i < s.to; i++ {
			b := d.beta[d.support[i]]
			w.unit[i], w.correlations[i] = b/length, d.space.correlation(d.support[i])
			w.descent[i] = w.correlations[i] - w.ridge*b - slope*w.unit[i] - math.Copysign(sigma*s.l1, b)
		}
	}
}

// Apply multiplies by σ times the Hessian.
func (d *descent) Apply(dst, x []float64) {
	w := &d.newton
	d.space.apply(dst, x)
	w.gramCurvature = blas.Dot(x, dst)
	w.apply(dst, x)
	blas.Axpy(-blas.Dot(w.correlations, x)/d.squares, w.correlations, dst)
}
