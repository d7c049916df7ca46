package pmm

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/ssn"
)

// A residual that adds this share of the target to the gap is as good as none.
const negligibleShare = 0.1

// majorise returns the subproblem at the current β: an upper bound of g that touches it there.
// σ and τ are in the units of the schedule. The terms σ₀ and τ₀ merge with theirs.
func (p *iterate) majorise(sigma, tau, target float64) *ssn.Subproblem {
	bound, g := &p.bound, p.g
	bound.Centre, bound.Previous = p.beta, p.r
	bound.Negligible = negligibleShare * target * g.Unit(p.value)
	for j := range p.beta {
		bound.Lambda[j], bound.Tilt[j] = g.Lambda, 0
	}
	if g.Norm.Concave != nil {
		g.Norm.Concave.Majorise(p.penalised(bound.Lambda), p.penalised(bound.Tilt), p.penalised(p.beta), g.Lambda)
	}
	for j, metric := range p.metric {
		bound.Sigma[j] = sigma * metric / p.bNorm
	}
	for j := range p.columns {
		bound.Tilt[j] -= g.Sigma * p.beta[j]
		bound.Sigma[j] += g.Sigma
	}
	bound.Tau = tau/p.bNorm + g.Tau
	copy(bound.Target, p.r)
	blas.Scale(tau/p.bNorm/bound.Tau, bound.Target)
	return bound
}

// prepareBound sets what all subproblems on a working set share. It makes σⱼ proportional to
// ‖xⱼ‖², as far as the norm allows, so that the iteration does not depend on the units of the columns.
func (p *iterate) prepareBound() {
	bound, n := &p.bound, len(p.beta)
	bound.X, bound.B, bound.ColumnNorms, bound.Prox = p.X, p.B, p.norms, p.g.Norm.ProxEach
	if p.g.Huber != nil {
		bound.Prox = p.proxWithFree
	}
	bound.Target = linsolve.Resize(bound.Target, len(p.B))
	for _, x := range [...]*[]float64{&p.metric, &bound.Lambda, &bound.Sigma, &bound.Tilt} {
		*x = linsolve.Resize(*x, n)
	}
	blas.Mul(p.metric, p.norms, p.norms)
	norms, metric := p.penalised(p.norms), p.penalised(p.metric)
	mean := max(blas.Dot(norms, norms)/float64(len(norms)), 1e-150)
	blocks := p.g.Norm.Blocks
	if blocks != nil {
		blocks.Equalise(metric)
	}
	for j, squares := range metric {
		if blocks == nil || squares == 0 {
			metric[j] = mean
		}
	}
}
