package pmm

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// certificate judges an iterate on all columns.
type certificate struct {
	value float64
	// reported is the gap in stage I, and the stationarity in stage II. distance
	// steers the solve: it is the same, or stricter where the gap says too little about β.
	reported, distance float64
	kkt                float64 // +Inf unless it was asked for
}

func worstCertificate() certificate {
	return certificate{value: math.Inf(1), distance: math.Inf(1), kkt: math.Inf(1)}
}

// improveTo keeps the best of each measure, and reports a clear gain in any.
func (best *certificate) improveTo(c certificate) bool {
	const share = 0.9
	gain := c.value < best.value*(1-1e-12) || c.distance < share*best.distance || c.kkt < share*best.kkt
	best.value, best.distance, best.kkt = min(best.value, c.value), min(best.distance, c.distance), min(best.kkt, c.kkt)
	return gain
}

// certify takes the KKT residual too, if the distance is at most kktWithin.
func (s *method) certify(e *blas.Engine, g objective.Function, kktWithin float64) certificate {
	it := &s.current
	s.screen.update(e, g, it.U, it.columns, s.scratch)
	it.V = linsolve.Pick(s.screen.estimate, it.columns)
	it.Noise = s.noise()
	local := g.Restrict(it.columns)
	c := certificate{value: local.Value(it.Beta, it.R), kkt: math.Inf(1)}
	deciding, bound, members := s.deciding(e, g, false)
	scratch := s.scratch[:len(bound)]
	if g.Norm.Concave == nil {
		c.reported = deciding.Gap(c.value, s.data.B, it.U, bound, scratch)
	}
	c.distance = c.reported
	if g.Norm.Concave != nil || g.Sigma > 0 {
		// β is zero off the working set, where stationarity is dual feasibility.
		copy(scratch, bound)
		for k, j := range members {
			if it.Beta[k] != 0 {
				scratch[j] = 0
			}
		}
		outside := 0.0
		if g.Norm.Screener != nil {
			outside = deciding.Norm.Dual(scratch)/g.Lambda - 1
		}
		inside := local.Error(&it.Point, s.data.B, c.value, scratch[:len(it.Beta)])
		if g.Norm.Concave != nil { // no gap has counted the rounding error of v on the support
			for k, j := range it.columns {
				scratch[k] = float64(count(it.Beta[k] != 0)) * s.screen.rounding * s.data.Norms[j]
			}
			inside += local.Norm.Dual(scratch[:len(it.Beta)]) / g.Lambda
		}
		c.distance = max(c.distance, outside, inside)
	}
	if math.IsNaN(c.distance) {
		c.distance = math.Inf(1)
	}
	if g.Norm.Concave != nil || math.IsNaN(c.reported) {
		c.reported = c.distance
	}
	if c.distance <= kktWithin {
		deciding, bound, members = s.deciding(e, g, true)
		c.kkt = deciding.KKT(&it.Point, members, bound, s.screen.leastSquares(e), s.scratch[:len(bound)])
	}
	return c
}

// deciding returns g and the bounds of v on enough columns to judge the iterate, and the places
// of the working set among them.
func (s *method) deciding(e *blas.Engine, g objective.Function, forKKT bool) (_ objective.Function, bounds []float64, members []int) {
	if g.Norm.Separable == nil {
		return g, s.screen.bounds(nil), s.current.columns
	}
	columns := s.screen.decisive(e, boxOf(g), s.current.columns, forKKT)
	members = make([]int, len(s.current.columns))
	for k, j := range s.current.columns {
		members[k], _ = slices.BinarySearch(columns, j)
	}
	return g.Restrict(columns), s.screen.bounds(columns), members
}

// rescaleDual scales u onto the dual constraint, and reports whether it had to. The gap does
// that for itself, and the KKT residual does not. Only near an exact fit can they disagree by much.
func (s *method) rescaleDual(g objective.Function) bool {
	it := &s.current
	if g.Norm.Concave != nil || g.Sigma > 0 || linsolve.Norm(it.U) == 0 {
		return false
	}
	share := min(g.Lambda/g.Norm.Dual(s.screen.estimate), max(1/linsolve.Norm(it.U), 1))
	if math.Abs(share-1) > s.limits.Tolerance {
		blas.Scale(share, it.U)
		return true
	}
	return false
}

// withMargin returns the function for the next round. The certificate counts the rounding error
// of Xᵀu against the dual constraint, so a solve that is stuck aims that far inside it, if the
// penalty is so small a part of the objective that this costs next to nothing.
func (s *method) withMargin(st stage, idle int) objective.Function {
	const roundings, widest, costShare = 3, 0.5, 0.01
	g, it, v := st.g, &s.current, s.screen.estimate
	if idle == 0 || g.Norm.Concave != nil {
		return g
	}
	for j, norm := range s.data.Norms {
		s.scratch[j] = objective.Worst(v[j], roundings*s.screen.rounding*norm)
	}
	margin, local := min(g.Norm.Dual(s.scratch)-g.Norm.Dual(v), widest*g.Lambda), g.Restrict(it.columns)
	if margin > negligibleShare*st.tolerance*g.Lambda && margin*local.Norm.Value(it.Beta) <= costShare*st.tolerance*local.Value(it.Beta, it.R) {
		g.Lambda -= margin
	}
	return g
}

// noise is the rounding error of the current residual.
func (s *method) noise() float64 {
	return roundingError(linsolve.Norm(s.data.B), s.current.Beta, linsolve.Pick(s.data.Norms, s.current.columns))
}
