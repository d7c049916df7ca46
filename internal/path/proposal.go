package path

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// proposal is a likely solution of g, on its way to a verdict.
type proposal struct {
	g objective.Function
	objective.Start
	slots []int // of the support
	// direction is that of propose.Tracer for an exact fit, and otherwise nil.
	direction []float64
	// pausedAt is the threshold λ‖r‖ of a point on the way to g, and otherwise 0.
	pausedAt float64
	work     objective.Work

	*finding // valid until its ground measures again
	answer   *objective.Answer
}

// finding is what a measurement shows.
type finding struct {
	v        []float64 // −Xᵀu on all columns
	evidence objective.Evidence
	columns  []int // those of the evidence
	judge    objective.Judge
}

func (p *proposal) holds() bool { return p.answer != nil && p.answer.Status == objective.Converged }

// level returns the λ for which a measured proposal was solved.
func (p *proposal) level() float64 {
	if p.pausedAt > 0 {
		return p.pausedAt / p.evidence.Residual
	}
	return p.g.Lambda
}

// gather sets the evidence on the columns that matter, given the doubt of each vⱼ over
// doubts[j]. Under a separable norm those are the support, and any that could break the
// dual constraint.
func (p *proposal) gather(doubt float64, doubts []float64) {
	ev := &p.evidence
	if p.g.Norm.Separable == nil {
		p.columns = linsolve.Positions(len(p.v))
	} else {
		weights, _ := p.g.Norm.Separable.Weights()
		p.columns = p.columns[:0]
		support, limit := p.Support, p.g.Lambda
		for j, v := range p.v {
			if weights != nil {
				limit = p.g.Lambda * weights[j]
			}
			if !(math.Abs(v)+doubt*doubts[j] < limit) {
				for ; len(support) > 0 && support[0] <= j; support = support[1:] {
					if support[0] < j {
						p.columns = append(p.columns, support[0])
					}
				}
				p.columns = append(p.columns, j)
			}
		}
		p.columns = append(p.columns, support...)
	}
	n := len(p.columns)
	ev.Beta, ev.V, ev.Doubt = linsolve.Resize(ev.Beta, n), linsolve.Resize(ev.V, n), linsolve.Resize(ev.Doubt, n)
	clear(ev.Beta)
	at := 0
	for k, j := range p.columns {
		if ev.V[k], ev.Doubt[k] = p.v[j], doubt*doubts[j]; at < len(p.Support) && p.Support[at] == j {
			ev.Beta[k] = p.Coefficients[at]
			at++
		}
	}
}

// certify sets the answer, and reports whether it holds.
func (p *proposal) certify(tolerance float64) bool {
	g := p.g
	if !g.Norm.Plain() {
		g = g.Restrict(p.columns)
	}
	p.answer = p.judge.Measure(g, &p.evidence, tolerance)
	p.answer.Support, p.answer.Coefficients = p.Support, p.Coefficients
	if p.direction != nil {
		p.answer.Support, p.answer.Coefficients = linsolve.Merge(p.Support, p.Coefficients, nil, nil)
	}
	p.answer.Work = p.work
	return p.holds()
}

// at returns an exact fit as a proposal for a smaller λ. It stays optimal, with u in
// proportion to λ, so its evidence needs no new pass.
func (p *proposal) at(g objective.Function) *proposal {
	next, share := *p, g.Lambda/p.g.Lambda
	next.g, next.work, next.finding = g, objective.Work{}, &finding{evidence: p.evidence, columns: slices.Clone(p.columns)}
	ev := &next.evidence
	ev.Beta, ev.V, ev.Doubt = slices.Clone(ev.Beta), slices.Clone(ev.V), slices.Clone(ev.Doubt)
	blas.Scale(share, ev.V)
	blas.Scale(share, ev.Doubt)
	ev.Length, ev.Gain = share*ev.Length, share*ev.Gain
	return &next
}
