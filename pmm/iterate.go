package pmm

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/pages"
	"github.com/sqrtreg/sqrtreg/ssn"
)

// iterate is the problem on a working set, and a point of it.
type iterate struct {
	X ssn.Matrix
	B []float64
	// Floor is that of a driver.Matrix.
	Floor float64
	e     *blas.Engine
	g     objective.Function
	// columns are those of the working set. Under Huber's loss the vectors of Q follow them in X, and
	// in every vector that has a value for each column. all has the positions of both.
	columns, all []int
	norms        []float64
	bNorm        float64

	// r is Xβ − b and v is −Xᵀu.
	beta, r, u, v []float64
	support       []int
	value         float64
	verdict       objective.Verdict
	exact         bool
	// fromResidual reports that u is the gradient of the loss at r.
	fromResidual bool

	shifting       shifting
	bound          ssn.Subproblem
	metric         []float64
	polisher       polisher
	certifier      objective.Certifier
	otherU, otherV []float64
	scratch        []float64
}

const (
	// The support has settled when at most this share of it comes or goes.
	settledShare = 0.3
	// A u this many times longer than any solution's has been led astray by rounding error.
	astray = 1e3
)

// load begins at the task's start, or at its guess if that is lower.
func (p *iterate) load(e *blas.Engine, set *driver.Set, matrix driver.Matrix, t *driver.Task) {
	p.e, p.g, p.columns = e, t.G.Restrict(set.Columns()), set.Columns()
	p.X, p.B, p.Floor = matrix.X, matrix.B, matrix.Floor
	p.norms, p.bNorm = linsolve.Pick(set.Norms, p.columns), linsolve.Norm(matrix.B)
	if h := p.g.Huber; h != nil {
		p.shifting.box = h.Box
		p.shifting.Follow(matrix.X, h.Free)
		p.X, p.B, p.bNorm = &p.shifting, h.B, h.Size
		p.norms = append(p.norms, slices.Repeat([]float64{1}, h.Free.Rows)...)
	}
	m, n := len(p.B), len(p.norms)
	p.all = linsolve.Positions(n)
	for _, x := range [...]*[]float64{&p.v, &p.otherV, &p.scratch} {
		*x = linsolve.Resize(*x, n)
	}
	for _, x := range [...]*[]float64{&p.r, &p.u, &p.otherU} {
		*x = linsolve.Resize(*x, m)
	}

	p.moveTo(t.From.Start)
	p.exact = t.From.Exact && p.Floor == 0
	if t.Dual != nil && p.Floor == 0 {
		copy(p.u, t.Dual)
	} else {
		p.g.LossGradient(p.u, p.r)
	}
	if guess, ok := t.Guess(); ok {
		before := p.value
		p.moveTo(guess)
		if !(p.value < before) {
			p.moveTo(t.From.Start)
		}
	}
	p.correlate(p.v, p.u)
	p.verdict = p.judge(p.u, p.v)
	p.prepareBound()
}

func (p *iterate) moveTo(at objective.Start) {
	p.beta = linsolve.Padded(append(at.On(p.columns), at.Free...), len(p.all))
	p.findSupport()
	copy(p.r, p.B)
	blas.Scale(-1, p.r)
	p.X.AddColumns(p.e, p.support, linsolve.Pick(p.beta, p.support), p.r)
	p.value = p.valueAt(p.beta, p.r)
}

// penalised cuts a vector to the columns of the working set.
func (p *iterate) penalised(x []float64) []float64 { return x[:len(p.columns)] }

func (p *iterate) valueAt(beta, r []float64) float64 { return p.g.Value(p.penalised(beta), r) }

func (p *iterate) correlate(v, u []float64) {
	p.X.Dots(p.e, p.all, u, v)
	blas.Scale(-1, v)
}

// findSupport reports how many columns came or went.
func (p *iterate) findSupport() (changes int) {
	stayed, before := 0, len(p.support)
	for _, j := range p.support {
		if j < len(p.beta) && p.beta[j] != 0 {
			stayed++
		}
	}
	p.support = p.support[:0]
	for j, b := range p.beta {
		if b != 0 || j >= len(p.columns) {
			p.support = append(p.support, j)
		}
	}
	return before + len(p.support) - 2*stayed
}

// take moves to the solution of a subproblem unless that raises g, and measures the iterate.
func (p *iterate) take(out ssn.Outcome, target float64) (accepted bool) {
	value := p.valueAt(out.Beta, out.Residual)
	accepted = p.noWorse(out.Beta, value)
	if accepted {
		copy(p.beta, out.Beta)
		copy(p.r, out.Residual)
		p.value, p.exact = value, out.Exact
		p.followScale()
	}
	if !(linsolve.Norm(p.u) <= astray*(1+p.g.Tau*linsolve.Norm(p.r))) {
		p.g.LossGradient(p.u, p.r)
		p.correlate(p.v, p.u)
	}
	changes := p.findSupport()
	if float64(changes) <= settledShare*float64(len(p.support)) && !p.exact {
		p.polish()
	}
	p.measure(target)
	return accepted
}

// followScale raises the unit of σ and τ under Huber's loss. It starts as the size of the tame
// rows, and would hold every step to that where the best fit goes through wild ones.
func (p *iterate) followScale() {
	if p.g.Huber != nil {
		copy(p.otherU, p.r)
		blas.Axpy(1, p.B, p.otherU)
		p.bNorm = max(p.bNorm, linsolve.Norm(p.otherU))
	}
}

// measure takes the better of two dual points: the subproblem's, and the gradient
// of the loss, which is undefined for an exact fit. A compressed problem hands back
// only β, so there it is the second that counts.
func (p *iterate) measure(target float64) {
	p.verdict, p.fromResidual = p.judge(p.u, p.v), false
	if p.nearlyExact() {
		return
	}
	p.g.LossGradient(p.otherU, p.r)
	p.correlate(p.otherV, p.otherU)
	if other := p.judge(p.otherU, p.otherV); other.Distance <= max(p.verdict.Distance, target) || p.Floor > 0 {
		p.u, p.otherU = p.otherU, p.u
		p.v, p.otherV = p.otherV, p.v
		p.verdict, p.fromResidual = other, true
	}
}

func (p *iterate) judge(u, v []float64) objective.Verdict {
	fit := p.g.Fit(p.r, u, p.B, p.noise())
	return p.certifier.Judge(p.g, &objective.Evidence{Fit: fit, Objective: p.value, Beta: p.penalised(p.beta), V: p.penalised(v)})
}

// nearlyExact reports that the direction of the residual says nothing about u.
func (p *iterate) nearlyExact() bool {
	return p.exact || p.g.ResidualNorm(p.r) <= max(p.noise(), p.bound.Negligible)
}

// residualShare returns ‖r‖/‖b‖, or the least that could matter.
func (p *iterate) residualShare() float64 {
	size := linsolve.Norm(p.r)
	if p.g.Huber != nil {
		size = p.g.Unit(p.g.Loss(p.r))
	}
	return max(size, p.noise(), p.bound.Negligible) / p.bNorm
}

// noise is the rounding error of the objective.
func (p *iterate) noise() float64 { return objective.Noise(p.bNorm+p.value, p.beta, p.norms) }

// noWorse compares a point's objective with the current one, each with its rounding
// error added: huge coefficients that cancel must not pass for progress.
func (p *iterate) noWorse(beta []float64, value float64) bool {
	const largestRise = 1e-10 // over ‖b‖ + g, so that rises cannot compound
	noise := p.noise()
	rise := min(noise, largestRise*(p.bNorm+p.value))
	return value+objective.Noise(p.bNorm+value, beta, p.norms) <= p.value+noise+rise
}

func (p *iterate) solution(target, work float64) *driver.Solution {
	s := &driver.Solution{Met: p.verdict.Distance <= target, Work: work}
	support := p.selected()
	s.Support, s.Coefficients = linsolve.Pick(p.columns, support), linsolve.Pick(p.beta, support)
	if p.Floor == 0 {
		s.Dual, s.Exact = pages.Clone(p.u), p.exact
	}
	if p.g.Huber != nil { // a fit that needs shifts is not exact, and changes as λ falls
		s.Free = slices.Clone(p.beta[len(p.columns):])
		s.Exact = s.Exact && p.g.Loss(p.r) <= max(p.noise(), p.bound.Negligible)
	}
	return s
}

// selected returns the support without the vectors of Q.
func (p *iterate) selected() []int { return p.support[:len(p.support)-len(p.all)+len(p.columns)] }
