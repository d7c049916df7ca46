package path

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/propose"
)

// onSums is the ground of a problem whose Gram matrix is known. Every column is in the
// working set, and the rows are not read unless the sums leave too much doubt.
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
