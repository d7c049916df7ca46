package driver

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// The certificate counts the rounding error of Xᵀu against the dual constraint, so a solve that
// is stuck must get inside it. The margin is so many roundings, and is not worth having below
// a share of the tolerance.
const marginRoundings, leastMarginShare = 3, 0.1

// withMargin returns the function for the next round: at a λ that is lower by the margin, if the
// penalty is so small a part of the objective that this costs next to nothing.
func (d *Driver) withMargin(a *attempt) objective.Function {
	// The margin is at most half of λ, and may cost a hundredth of the tolerance.
	const widest, costShare = 0.5, 0.01
	g, p := a.g, d.current
	if a.idle == 0 || g.Norm.Concave != nil {
		return g
	}
	widened := d.scratch(len(p.v))
	for j, norm := range d.data.Norms {
		widened[j] = objective.Widen(p.v[j], marginRoundings*p.rounding*norm)
	}
	margin := min(g.Norm.Dual(widened)-g.Norm.Dual(p.v), widest*g.Lambda)
	norm := objective.Function{Norm: g.Norm, Lambda: 1}.PenaltyAt(p.Start, len(widened))
	if margin > leastMarginShare*a.tolerance*g.Lambda && margin*norm <= costShare*a.tolerance*p.verdict.Objective {
		g.Lambda -= margin
	}
	return g
}

// stepInside gives the margin to the long columns of the support alone, such as one of raw
// timestamps. It moves u along them by a few roundings, and keeps that if the judged point gains.
func (d *Driver) stepInside(e *blas.Engine, a *attempt, p *point) {
	var step objective.Start
	for _, j := range p.Support {
		norm := d.data.Norms[j]
		margin := marginRoundings * p.rounding * norm
		if margin > leastMarginShare*a.tolerance*a.g.Lambda {
			step.Append(j, math.Copysign(margin, p.v[j])/(norm*norm))
		}
	}
	if len(step.Support) == 0 {
		return
	}
	judgeWith := func(dual []float64) {
		p.Dual, p.evaluated = dual, false
		d.measure(e, a.g, []*point{p})
		d.judge(e, a.g, p, infinity)
	}
	dual, before := p.Dual, p.verdict
	moved := make([]float64, len(p.u))
	d.multiply(e, p, step, moved)
	blas.Axpy(1, p.u, moved)
	judgeWith(moved)
	if max(p.verdict.Error, p.verdict.KKT) >= max(before.Error, before.KKT) {
		judgeWith(dual)
	}
}
