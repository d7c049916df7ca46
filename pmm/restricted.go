package pmm

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/ssn"
)

// restricted is the problem on a working set, and an iterate of it.
type restricted struct {
	e     *blas.Engine
	x     *design.Subset
	b     []float64
	all   []int // the columns of x
	g     objective.Function
	norms []float64
	bNorm float64
	// smallestResidual, if positive, is where a compressed problem stops being faithful.
	smallestResidual float64

	objective.Point
	support []int
	value   float64
	// distance is how far the iterate is from a solution: the gap, or the stationarity.
	distance float64
	exact    bool
	// fromResidual reports that u is the gradient of the loss at r.
	fromResidual bool

	patience patience
	schedule schedule
	sub      ssn.Subproblem
	newton   ssn.Solver
	polisher polisher
	other    objective.Point // scratch for a second dual point
	metric   []float64
	scratch  []float64
}

// load copies the start. A nil u is taken from the residual.
func (p *restricted) load(e *blas.Engine, x *design.Subset, b []float64, g objective.Function, norms, beta, u []float64, exact bool) {
	m, n := x.Dims()
	p.e, p.x, p.g, p.norms, p.exact = e, x, g, norms, exact
	p.b, p.all, p.sub.Prox = b, linsolve.Positions(n), p.g.Norm.ProxEach
	p.bNorm, p.smallestResidual = linsolve.Norm(b), 0
	for _, s := range [...]*[]float64{&p.Beta, &p.V, &p.other.V, &p.metric, &p.scratch, &p.sub.Lambda, &p.sub.Sigma, &p.sub.Tilt} {
		*s = linsolve.Resize(*s, n)
	}
	for _, s := range [...]*[]float64{&p.R, &p.U, &p.other.U, &p.sub.Target} {
		*s = linsolve.Resize(*s, m)
	}
	copy(p.Beta, beta)
	p.findSupport()
	copy(p.R, b)
	blas.Scale(-1, p.R)
	x.AddColumns(e, p.support, linsolve.Pick(p.Beta, p.support), p.R)
	p.value = g.Value(p.Beta, p.R)
	if copy(p.U, u) == 0 {
		g.LossGradient(p.U, p.R)
	}
	p.correlate(&p.Point)
	p.Noise = p.noise()
	p.distance = g.Error(&p.Point, b, p.value, p.scratch)
	p.setMetric()
	p.schedule.start(p.distance)
}

func (p *restricted) correlate(at *objective.Point) {
	p.x.Dots(p.e, p.all, at.U, at.V)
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
	blocks := p.g.Norm.Blocks
	if blocks != nil {
		blocks.Equalise(p.metric)
	}
	for j, squares := range p.metric {
		if blocks == nil || squares == 0 {
			p.metric[j] = mean
		}
	}
}

// noise is the rounding error of the objective.
func (p *restricted) noise() float64 { return roundingError(p.bNorm+p.value, p.Beta, p.norms) }

// noWorse compares a point's objective with the current one, each with its rounding
// error added: huge coefficients that cancel must not pass for progress.
func (p *restricted) noWorse(beta []float64, value float64) bool {
	const largestRise = 1e-10 // over ‖b‖ + g, so that rises cannot compound
	noise := p.noise()
	rise := min(noise, largestRise*(p.bNorm+p.value))
	return value+roundingError(p.bNorm+value, beta, p.norms) <= p.value+noise+rise
}

// roundingError is that of a sum of this size and the terms βⱼ·xⱼ.
func roundingError(size float64, beta, norms []float64) float64 {
	for j, b := range beta {
		size += math.Abs(b) * norms[j]
	}
	return 2e-15 * size
}
