package pmm

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/ability"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// polisher is the work space of Newton's method on the support. Once the signs
// have settled g is smooth there, so it finishes in a few steps what the proximal
// iteration would do at a linear rate, and to full precision.
type polisher struct {
	factor         linsolve.Cholesky
	place          []int
	along, step    []float64 // on the support: Xᵀr/‖r‖ and the Newton step
	image, beta, r []float64 // X times the step, and a trial point
	// norm is that of the shifted residual. shifted lists the rows that have a shift, and factored those
	// that had one when the factor was made.
	norm              float64
	shifted, factored []int
	// cautious leaves along·alongᵀ out of the Hessian. Far from the solution, a step would overshoot with it.
	cautious bool
	steps    int
}

const (
	// The steps share one factor, so they converge at a linear but fast rate.
	maxPolishSteps = 8
	// polishJitter, relative to the diagonal, lets dependent columns be factored.
	polishJitter = 1e-12
	// Beyond maxPolishOrder columns the factor costs more than it saves.
	maxPolishOrder = 2000
)

// polish takes Newton steps on the support while they lower g. A coefficient
// that would change sign leaves the support.
func (p *iterate) polish() {
	penalty := p.g.Norm.Smooth
	k, w := len(p.support), &p.polisher
	if penalty == nil || k == 0 || k > maxPolishOrder || linsolve.Norm(p.r) == 0 || p.g.Huber != nil && p.tooSparseToFactor() {
		return
	}
	w.along, w.step = linsolve.Resize(w.along, k), linsolve.Resize(w.step, k)
	w.image, w.r = linsolve.Resize(w.image, len(p.r)), linsolve.Resize(w.r, len(p.r))
	w.beta, w.place = linsolve.Resize(w.beta, len(p.beta)), linsolve.Resize(w.place, len(p.beta))
	defer p.findSupport()
	for step := range maxPolishSteps {
		if !p.supportGradient(penalty) {
			return
		}
		stale := step == 0 || !slices.Equal(w.shifted, w.factored)
		if stale && !p.factorHessian(penalty) {
			return
		}
		p.solveWithoutMisfits()
		if !p.polishStep() {
			return
		}
	}
}

// supportGradient sets along, and the negative gradient of g in step. It reports whether there is one.
func (p *iterate) supportGradient(penalty ability.Smooth) bool {
	w := &p.polisher
	if h := p.g.Huber; h != nil {
		w.norm = h.Gradient(w.r, p.r)
		w.shifted = h.Face(w.shifted[:0], w.image, w.r)
		p.X.Dots(p.e, p.support, w.r, w.along)
	} else {
		w.norm = linsolve.Norm(p.r)
		p.X.Dots(p.e, p.support, p.r, w.along)
		blas.Scale(1/w.norm, w.along)
	}
	penalty.Derivatives(p.penalised(p.scratch), p.penalised(p.beta), p.g.Lambda, nil)
	for k, j := range p.support {
		switch {
		case j >= len(p.columns):
			w.step[k] = -w.along[k]
		case p.beta[j] == 0:
			w.step[k] = 0
		default:
			w.step[k] = -(w.along[k]*(1+p.g.Tau*w.norm) + p.g.Sigma*p.beta[j] + p.scratch[j])
		}
	}
	return w.norm > 0
}

// factorHessian factors (G − along·alongᵀ)/‖r‖ + τ₀G + σ₀I + ∇²(λp − q). Under Huber's loss, G and
// along are those of the rows that have no shift.
func (p *iterate) factorHessian(penalty ability.Smooth) bool {
	w, norm := &p.polisher, p.polisher.norm
	if p.g.Huber != nil {
		w.factored = append(w.factored[:0], w.shifted...)
		p.shifting.Weigh(w.factored, polishJitter)
		clear(w.along)
		if !w.cautious {
			p.X.Dots(p.e, p.support, w.image, w.along)
			blas.Scale(1/linsolve.Norm(w.image), w.along)
		}
	}
	w.factor.Reset()
	h := w.factor.Border(len(p.support))
	p.X.Gram(p.e, h, p.support, nil)
	for k, j := range p.support {
		w.place[j] = k
		row := h.Row(k)[k:]
		row[0] *= 1 + polishJitter
		blas.Scale(1/norm+p.g.Tau, row)
		blas.Axpy(-w.along[k]/norm, w.along[k:], row)
		if j < len(p.columns) {
			row[0] += p.g.Sigma
		}
	}
	penalty.Derivatives(p.penalised(p.scratch), p.penalised(p.beta), p.g.Lambda, func(i, j int, value float64) {
		if i <= j {
			h.Row(w.place[i])[w.place[j]] += value
		}
	})
	if !w.factor.Extend(p.e, len(p.support)) {
		return false
	}
	for k, j := range p.selected() {
		if p.beta[j] == 0 { // it left in an earlier step
			w.factor.Delete(k)
		}
	}
	return true
}

// polishStep tries the whole step, then as far as the first change of sign. It
// reports whether another step is worth taking.
func (p *iterate) polishStep() bool {
	w := &p.polisher
	clear(w.image)
	p.X.AddColumns(p.e, p.support, w.step, w.image)
	length, blocking := 1.0, -1
	for k, j := range p.selected() {
		if p.beta[j]*w.step[k] < 0 && -p.beta[j]/w.step[k] < length {
			length, blocking = -p.beta[j]/w.step[k], k
		}
	}
	if blocking >= 0 && p.trial(length, blocking) < p.trial(1, -1) {
		p.stepTo(length, blocking)
		w.factor.Delete(blocking)
		return true
	}
	for _, length := range [...]float64{1, 0.25} {
		if !math.IsInf(p.trial(length, -1), 1) {
			p.stepTo(length, -1)
			const lastCautious = 0.05 // a round of followSupport then ends, since more columns may be due
			if w.cautious {
				return linsolve.Norm(w.image) > lastCautious*w.norm
			}
			return linsolve.Norm(w.image) > 1e-10*w.norm
		}
	}
	return false
}

// trial returns g after a step of some length that zeroes one coefficient, or none for −1.
// It returns +Inf for a step that does harm.
func (p *iterate) trial(length float64, zeroed int) float64 {
	w := &p.polisher
	copy(w.beta, p.beta)
	for k, j := range p.support {
		w.beta[j] += length * w.step[k]
	}
	if zeroed >= 0 {
		w.beta[p.support[zeroed]] = 0
	}
	copy(w.r, p.r)
	blas.Axpy(length, w.image, w.r)
	if value := p.valueAt(w.beta, w.r); p.noWorse(w.beta, value) {
		return value
	}
	return math.Inf(1)
}

func (p *iterate) stepTo(length float64, zeroed int) {
	p.value = p.trial(length, zeroed)
	copy(p.beta, p.polisher.beta)
	copy(p.r, p.polisher.r)
}
