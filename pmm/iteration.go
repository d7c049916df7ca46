package pmm

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/ssn"
)

const (
	// The support has settled when at most this share of it comes or goes.
	settledShare = 0.3
	// maxIdleSteps subproblems without a better objective or error end a round. After each idle
	// round as many more are allowed, since σ may have far to go.
	maxIdleSteps = 8
	// Without polishing, β may be only as accurate as the root of the gap. Unless the
	// error is below this share of its target, one more subproblem adds the digits.
	ampleShare = 1e-3
	// A residual that adds this share of the target to the gap is as good as none.
	negligibleShare = 0.1
	// A u this many times longer than any solution's has been led astray by rounding error.
	astray = 1e3
)

// patience follows a solve on one working set, and ends it when it stops paying.
type patience struct {
	aim  goal
	best certificate
	idle int
	met  bool
}

func (p *restricted) begin(aim goal) {
	p.patience = patience{aim: aim, best: certificate{value: p.value, distance: p.distance}}
}

// take moves to the solution of a subproblem, if that is no worse, and measures it.
func (p *restricted) take(run *run, out ssn.Outcome) (accepted bool) {
	w, before := &p.patience, p.distance
	accepted = p.accept(out)
	if !(linsolve.Norm(p.U) <= astray*(1+p.g.Tau*linsolve.Norm(p.R))) {
		p.g.LossGradient(p.U, p.R)
		p.correlate(&p.Point)
	}
	if changes := p.findSupport(); float64(changes) <= settledShare*float64(len(p.support)) && !p.exact {
		p.polish()
	}
	p.measure(w.aim.target)
	run.record(p, out)
	w.met = w.aim.met(p.distance, run) && p.mayStop(w.aim.target, before)
	if w.idle++; w.best.improveTo(certificate{value: p.value, distance: p.distance}) {
		w.idle = 1
	}
	return accepted
}

// finished follows take, and the update of σ and τ.
func (p *restricted) finished() bool {
	w := &p.patience
	if p.schedule.searching && p.distance > objective.DefaultTolerance {
		w.idle = 1
	}
	return w.met || w.idle >= maxIdleSteps*(1+w.aim.idle) || linsolve.Norm(p.R) < p.smallestResidual
}

// mayStop holds back an answer that could be the last until its own residual
// certifies it, and with room to spare. An exact fit has no residual to do that.
func (p *restricted) mayStop(target, errorBefore float64) bool {
	return p.distance > target/finalShare || p.nearlyExact() || p.fromResidual && (p.distance <= ampleShare*target || errorBefore <= target)
}

// nearlyExact reports that the direction of the residual says nothing about u.
func (p *restricted) nearlyExact() bool {
	return p.exact || linsolve.Norm(p.R) <= max(p.Noise, p.sub.Negligible)
}

// residualShare returns ‖r‖/‖b‖, or the least that could matter.
func (p *restricted) residualShare() float64 {
	return max(linsolve.Norm(p.R), p.Noise, p.sub.Negligible) / p.bNorm
}

// majorise builds the subproblem at the current β. The terms σ₀ and τ₀ merge with
// the proximal terms.
func (p *restricted) majorise() *ssn.Subproblem {
	sub, g := &p.sub, p.g
	sub.X, sub.B, sub.ColumnNorms = p.x, p.b, p.norms
	sub.Centre, sub.Previous, sub.Negligible = p.Beta, p.R, negligibleShare*p.patience.aim.target*p.value
	for j := range p.Beta {
		sub.Lambda[j], sub.Tilt[j] = g.Lambda, 0
	}
	if g.Norm.Concave != nil {
		g.Norm.Concave.Majorise(sub.Lambda, sub.Tilt, p.Beta, g.Lambda)
	}
	blas.Axpy(-g.Sigma, p.Beta, sub.Tilt)
	for j, metric := range p.metric {
		sub.Sigma[j] = p.schedule.sigma*metric/p.bNorm + g.Sigma
	}
	tau := p.schedule.tau / p.bNorm
	sub.Tau = tau + g.Tau
	copy(sub.Target, p.R)
	blas.Scale(tau/sub.Tau, sub.Target)
	return sub
}

// accept moves to the subproblem's solution unless that raises g.
func (p *restricted) accept(out ssn.Outcome) bool {
	value := p.g.Value(out.Beta, out.Residual)
	if !p.noWorse(out.Beta, value) {
		return false
	}
	copy(p.Beta, out.Beta)
	copy(p.R, out.Residual)
	p.value, p.exact = value, out.Exact
	return true
}

// measure takes the better of two dual points: the subproblem's, and the gradient
// of the loss, which is undefined for an exact fit. A compressed problem hands back
// only β, so there it is the second that counts.
func (p *restricted) measure(target float64) {
	p.Noise = p.noise()
	p.distance, p.fromResidual = p.g.Error(&p.Point, p.b, p.value, p.scratch), false
	if p.nearlyExact() {
		return
	}
	p.other.Beta, p.other.R, p.other.Noise = p.Beta, p.R, p.Noise
	p.g.LossGradient(p.other.U, p.R)
	p.correlate(&p.other)
	if distance := p.g.Error(&p.other, p.b, p.value, p.scratch); distance <= max(p.distance, target) || p.smallestResidual > 0 {
		p.Point, p.other = p.other, p.Point
		p.distance, p.fromResidual = distance, true
	}
}
