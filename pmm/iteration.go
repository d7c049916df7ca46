package pmm

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/ssn"
)

const (
	// The support has settled when at most this share of it comes or goes.
	settledShare = 0.3
	// maxIdleSteps subproblems without a better objective or error end a round.
	maxIdleSteps = 8
	// Without polishing, β may be only as accurate as the root of the gap. Unless the
	// error is below this share of its target, one more subproblem adds the digits.
	ampleShare = 1e-3
	// A residual that adds this share of the target to the gap is as good as none.
	negligibleShare = 0.1
)

// solve is the PMM iteration: it majorises g at β, minimises the majoriser by
// Algorithm SSN, and relaxes σ and τ. It reports whether the goal was met.
func (p *restricted) solve(run *run, aim goal) bool {
	best := certificate{value: p.value, err: p.err}
	for idle := 0; idle < maxIdleSteps && run.interrupted() == ""; idle++ {
		before := p.err
		out := p.newton.Solve(run.ctx, p.e, p.majorise(aim.target), p.U, p.V)
		accepted := p.accept(out)
		p.schedule.adapt(out.Steps, out.Solved && accepted)
		if changes := p.findSupport(); float64(changes) <= settledShare*float64(len(p.support)) && !p.exact {
			p.polish()
		}
		p.measure(aim.target)
		run.record(p, out)

		if aim.met(p.err, run) && p.mayStop(aim.target, before) {
			return true
		}
		if linsolve.Norm(p.R) < p.smallestResidual {
			return false
		}
		if best.improveTo(certificate{value: p.value, err: p.err}) || p.schedule.searching && p.err > defaultTolerance {
			idle = 0
		}
	}
	return false
}

// mayStop holds back an answer that could be the last until its own residual
// certifies it, and with room to spare. An exact fit has no residual to do that.
func (p *restricted) mayStop(target, errorBefore float64) bool {
	return p.err > target/finalShare || p.nearlyExact() || p.fromResidual && (p.err <= ampleShare*target || errorBefore <= target)
}

// nearlyExact reports that the direction of the residual says nothing about u.
func (p *restricted) nearlyExact() bool {
	return p.exact || linsolve.Norm(p.R) <= max(p.Noise, p.sub.Negligible)
}

// majorise builds the subproblem at the current β. The terms σ₀ and τ₀ merge with
// the proximal terms.
func (p *restricted) majorise(target float64) *ssn.Subproblem {
	sub, g := &p.sub, p.g
	sub.X, sub.Norm, sub.ColumnNorms = p.x, g.Norm, p.norms
	sub.Centre, sub.Previous, sub.Negligible = p.Beta, p.R, negligibleShare*target*p.value
	for j := range p.Beta {
		sub.Lambda[j], sub.Tilt[j] = g.Lambda, 0
	}
	if g.Folded != nil {
		g.Folded.Majorise(sub.Lambda, sub.Tilt, p.Beta, g.Lambda)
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
	p.err, p.fromResidual = p.g.Error(&p.Point, p.x.B, p.value, p.scratch), false
	if p.nearlyExact() {
		return
	}
	p.other.Beta, p.other.R, p.other.Noise = p.Beta, p.R, p.Noise
	p.g.LossGradient(p.other.U, p.R)
	p.correlate(&p.other)
	if err := p.g.Error(&p.other, p.x.B, p.value, p.scratch); err <= max(p.err, target) || p.smallestResidual > 0 {
		p.Point, p.other = p.other, p.Point
		p.err, p.fromResidual = err, true
	}
}
