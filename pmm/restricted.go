package pmm

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/ssn"
)

// restricted is the problem on a working set, and the proximal iteration on it.
type restricted struct {
	e     *blas.Engine
	x     *design.Subset
	g     objective.Function
	norms []float64
	bNorm float64
	// smallestResidual, if positive, is where a compressed problem stops being faithful.
	smallestResidual float64

	objective.Point
	support    []int
	value, err float64
	exact      bool
	// fromResidual reports that u is the gradient of the loss at r.
	fromResidual bool

	schedule schedule
	sub      ssn.Subproblem
	newton   ssn.Solver
	polisher polisher
	other    objective.Point // scratch for a second dual point
	metric   []float64
	scratch  []float64
}

func (p *restricted) startStage() { p.schedule.startStage() }

// load copies the start. A nil u is taken from the residual.
func (p *restricted) load(e *blas.Engine, x *design.Subset, g objective.Function, norms, beta, u []float64, exact bool) {
	m, n := x.Dims()
	p.e, p.x, p.g, p.norms, p.exact = e, x, g, norms, exact
	p.bNorm, p.smallestResidual = linsolve.Norm(x.B), 0
	for _, s := range [...]*[]float64{&p.Beta, &p.V, &p.other.V, &p.metric, &p.scratch, &p.sub.Lambda, &p.sub.Sigma, &p.sub.Tilt} {
		*s = linsolve.Resize(*s, n)
	}
	for _, s := range [...]*[]float64{&p.R, &p.U, &p.other.U, &p.sub.Target} {
		*s = linsolve.Resize(*s, m)
	}
	copy(p.Beta, beta)
	p.findSupport()
	copy(p.R, x.B)
	blas.Scale(-1, p.R)
	x.AddColumns(e, p.support, pick(p.Beta, p.support), p.R)
	p.value = g.Value(p.Beta, p.R)
	if copy(p.U, u) == 0 {
		g.LossGradient(p.U, p.R)
	}
	p.correlate(&p.Point)
	p.Noise = p.noise()
	p.err = g.Error(&p.Point, x.B, p.value, p.scratch)
	p.setMetric()
	p.schedule.startRound(p.err)
}

func (p *restricted) correlate(at *objective.Point) {
	p.x.MulTrans(p.e, at.U, at.V)
	blas.Scale(-1, at.V)
}

// findSupport reports how many columns came or went.
func (p *restricted) findSupport() (changes int) {
	stayed, before := 0, len(p.support)
	for _, j := range p.support {
		if j < len(p.Beta) && p.Beta[j] != 0 {
			stayed++
		}
	}
	p.support = p.support[:0]
	for j, b := range p.Beta {
		if b != 0 {
			p.support = append(p.support, j)
		}
	}
	return before + len(p.support) - 2*stayed
}

// setMetric makes σⱼ proportional to ‖xⱼ‖², as far as the norm allows, so that the
// iteration does not depend on the units of the columns.
func (p *restricted) setMetric() {
	blas.Mul(p.metric, p.norms, p.norms)
	mean := max(blas.Dot(p.norms, p.norms)/float64(len(p.norms)), 1e-150)
	blocks, blockwise := p.g.Norm.(ssn.Blockwise)
	if blockwise {
		blocks.Equalise(p.metric)
	}
	for j, squares := range p.metric {
		if !blockwise || squares == 0 {
			p.metric[j] = mean
		}
	}
}

// noise is the rounding error of the objective.
func (p *restricted) noise() float64 { return roundingError(p.bNorm+p.value, p.Beta, p.norms) }

// roundingError is that of a sum of this size and the terms βⱼ·xⱼ.
func roundingError(size float64, beta, norms []float64) float64 {
	for j, b := range beta {
		size += math.Abs(b) * norms[j]
	}
	return 2e-15 * size
}

// The support has settled when at most this share of it comes or goes.
const polishChanges = 0.3

// maxIdleSteps subproblems without a better objective or error end a round.
const maxIdleSteps = 8

// solve is the PMM iteration: it majorises g at β, minimises the majoriser by
// Algorithm SSN, and relaxes σ and τ. It reports whether the goal was met.
func (p *restricted) solve(run *run, aim goal) bool {
	best := certificate{p.value, p.err, 0}
	for idle := 0; idle < maxIdleSteps && run.interrupted() == ""; idle++ {
		out := p.newton.Solve(run.ctx, p.e, p.majorise(), p.U, p.V)
		accepted := p.accept(out)
		p.schedule.adapt(out.Steps, out.Solved && accepted)
		if changes := p.findSupport(); float64(changes) <= polishChanges*float64(len(p.support)) && !p.exact {
			p.polish()
		}
		p.measure(aim.target)
		run.record(p, out)
		// An answer is certified by its own residual where that is possible.
		if aim.met(p.err, run) && (p.fromResidual || p.exact || p.err > aim.target) {
			return true
		}
		if linsolve.Norm(p.R) < p.smallestResidual {
			return false
		}
		if best.improveTo(certificate{p.value, p.err, 0}) {
			idle = 0
		}
	}
	return false
}

// majorise builds the subproblem at the current β. The terms σ₀ and τ₀ merge with
// the proximal terms.
func (p *restricted) majorise() *ssn.Subproblem {
	sub, g := &p.sub, p.g
	sub.X, sub.Norm, sub.ColumnNorms = p.x, g.Norm, p.norms
	sub.Centre, sub.Previous = p.Beta, p.R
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
	if !(value <= p.value+p.noise()) {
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
	if p.exact || !slices.ContainsFunc(p.R, func(r float64) bool { return r != 0 }) {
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
