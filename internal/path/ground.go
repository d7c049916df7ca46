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

// ground is where proposals are made and measured: on sums, or on the rows.
type ground interface {
	// system returns the working set, with its products or else with sparse columns.
	system(e *blas.Engine, sparse bool) *propose.System
	// admit adds columns to the working set, unless they are in it.
	admit(e *blas.Engine, columns []int)
	// empty starts the working set anew, where it is not all columns.
	empty()
	// slot returns −1 for a column that is not in the working set.
	slot(column int) int
	column(slot int) int
	// entries returns the number of stored values in some slots, and 0 for dense columns.
	entries(slots []int) int
	// depth is how many proposals it pays to measure at once.
	depth() int
	// whole reports that the working set has every column.
	whole() bool
	// passCost counts the entries of a pass, and affordable the columns that cost as much to admit.
	passCost() float64
	affordable() int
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

// onSums is the ground of a problem whose Gram matrix is known. Every column is in the
// working set, and nothing here has a value for each row.
type onSums struct {
	normal      *gram.Normal
	set         propose.System
	measurement gram.Measurement
	v           blas.Matrix
	findings    [maxDepth]finding
	// rows, once set, measure in place of the sums.
	rows *onRows
}

func newOnSums(p *problem.Problem) *onSums {
	g := p.Normal
	s := &onSums{normal: g, set: propose.System{Products: g.Products, Correlations: g.Correlations, Squares: g.Squares, Norms: g.Norms, Rank: g.Rank}}
	if norm := p.Spec.Norm.Separable; norm != nil {
		if s.set.Weights, s.set.Positive = norm.Weights(); s.set.Weights == nil {
			s.set.Weights = slices.Repeat([]float64{1}, len(g.Norms))
		}
	}
	return s
}

func (s *onSums) system(*blas.Engine, bool) *propose.System { return &s.set }
func (s *onSums) admit(*blas.Engine, []int)                 {}
func (s *onSums) empty()                                    {}
func (s *onSums) slot(column int) int                       { return column }
func (s *onSums) column(slot int) int                       { return slot }
func (s *onSums) entries([]int) int                         { return 0 }
func (s *onSums) depth() int {
	if s.rows != nil {
		return s.rows.most
	}
	return maxDepth
}

func (s *onSums) whole() bool     { return true }
func (s *onSums) affordable() int { return 0 }

// passCost is nominal without rows: it keeps a batch to points so cheap that their overhead shows.
func (s *onSums) passCost() float64 {
	if s.rows != nil {
		return s.rows.passCost()
	}
	return 1 << 15
}

func (s *onSums) measure(e *blas.Engine, proposals []*proposal) {
	if s.rows != nil {
		s.rows.measure(e, proposals)
		return
	}
	m, v := &s.measurement, linsolve.Reshape(&s.v, len(proposals), len(s.normal.Norms))
	for k, p := range proposals {
		s.normal.Measure(e, p.Support, p.Coefficients, m)
		// With u = r over the computed ‖r‖, its true length is in doubt too. A residual that
		// is lost in rounding error makes all of this NaN or +Inf, and proves nothing.
		residual := math.Sqrt(m.Squares)
		longest := math.Sqrt(m.Squares + m.Doubt)
		p.finding = &s.findings[k]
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
