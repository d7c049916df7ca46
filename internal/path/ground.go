package path

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/propose"
)

// proposal is a likely solution of g, on its way to a verdict.
type proposal struct {
	g objective.Function
	objective.Start
	slots []int // of the support
	// direction is that of propose.Tracer for an exact fit, and otherwise nil.
	direction []float64
	work      objective.Work

	// measure sets these. v is −Xᵀu on all columns, and is valid until it measures again.
	v        []float64
	evidence objective.Evidence
	columns  []int // those of the evidence
	answer   *objective.Answer
}

func (p *proposal) holds() bool { return p.answer != nil && p.answer.Status == objective.Converged }

// ground is where proposals are made and measured: on sums, or on the rows.
type ground interface {
	// system returns the working set, with its products or else with sparse columns.
	system(e *blas.Engine, sparse bool) *propose.System
	// admit adds columns to the working set, unless they are in it.
	admit(e *blas.Engine, columns []int)
	// slot returns −1 for a column that is not in the working set.
	slot(column int) int
	column(slot int) int
	// entries returns the number of stored values in some slots, and 0 for dense columns.
	entries(slots []int) int
	// depth is how many proposals it pays to measure at once.
	depth() int
	// measure gathers the evidence on each proposal, from all columns.
	measure(e *blas.Engine, proposals []*proposal)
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
		p.columns = make([]int, 0, len(p.Support)+8)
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
	n, space := len(p.columns), make([]float64, 3*len(p.columns))
	ev.Beta, ev.V, ev.Doubt = space[:n], space[n:2*n], space[2*n:]
	at := 0
	for k, j := range p.columns {
		if ev.V[k], ev.Doubt[k] = p.v[j], doubt*doubts[j]; at < len(p.Support) && p.Support[at] == j {
			ev.Beta[k] = p.Coefficients[at]
			at++
		}
	}
}

func (p *proposal) judge(tolerance float64) bool {
	p.answer = p.g.Restrict(p.columns).Judge(&p.evidence, tolerance)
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
	ev := &next.evidence
	next.g, next.work, next.v, ev.V, ev.Doubt = g, objective.Work{}, nil, slices.Clone(ev.V), slices.Clone(ev.Doubt)
	blas.Scale(share, ev.V)
	blas.Scale(share, ev.Doubt)
	ev.Length, ev.Gain = share*ev.Length, share*ev.Gain
	return &next
}

// onSums is the ground of a problem whose Gram matrix is known. Every column is in the
// working set, and nothing here has a value for each row.
type onSums struct {
	normal      *gram.Normal
	whole       propose.System
	measurement gram.Measurement
	v           blas.Matrix
}

func newOnSums(p *problem.Problem) *onSums {
	g := p.Normal
	s := &onSums{normal: g, whole: propose.System{Products: g.Products, Correlations: g.Correlations, Squares: g.Squares, Norms: g.Norms, Rank: g.Rank}}
	if norm := p.Spec.Norm.Separable; norm != nil {
		if s.whole.Weights, s.whole.Positive = norm.Weights(); s.whole.Weights == nil {
			s.whole.Weights = slices.Repeat([]float64{1}, len(g.Norms))
		}
	}
	return s
}

func (s *onSums) system(*blas.Engine, bool) *propose.System { return &s.whole }
func (s *onSums) admit(*blas.Engine, []int)                 {}
func (s *onSums) slot(column int) int                       { return column }
func (s *onSums) column(slot int) int                       { return slot }
func (s *onSums) entries([]int) int                         { return 0 }
func (s *onSums) depth() int                                { return 1 }

func (s *onSums) measure(e *blas.Engine, proposals []*proposal) {
	m, v := &s.measurement, linsolve.Reshape(&s.v, len(proposals), len(s.normal.Norms))
	for k, p := range proposals {
		s.normal.Measure(e, p.Support, p.Coefficients, m)
		// With u = r over the computed ‖r‖, its true length is in doubt too. A residual that
		// is lost in rounding error makes all of this NaN or +Inf, and proves nothing.
		residual := math.Sqrt(m.Squares)
		longest := math.Sqrt(m.Squares + m.Doubt)
		p.v = v.Row(k)
		copy(p.v, m.Pulls)
		blas.Scale(1/residual, p.v)
		blas.Axpy(m.Doubt/m.Squares, s.magnitudes(), m.PullDoubts)
		p.gather(1/residual, m.PullDoubts)
		ev := &p.evidence
		ev.Residual, ev.ResidualDoubt, ev.Length, ev.Gain = residual, longest-residual, longest/residual, (m.Overlap-m.Doubt)/residual
	}
}

// magnitudes replaces the measured pulls by their absolute values.
func (s *onSums) magnitudes() []float64 {
	for j, pull := range s.measurement.Pulls {
		s.measurement.Pulls[j] = math.Abs(pull)
	}
	return s.measurement.Pulls
}
