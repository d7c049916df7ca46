package pmm

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// certificate judges an iterate on all columns.
type certificate struct {
	value float64
	// reported is the gap in stage I, and the stationarity in stage II. err steers
	// the solve: it is the same, or stricter where the gap says too little about β.
	reported, err float64
	kkt           float64 // +Inf until it is needed
}

func worstCertificate() certificate {
	return certificate{value: math.Inf(1), err: math.Inf(1), kkt: math.Inf(1)}
}

// improveTo keeps the best of each measure, and reports a clear gain in any.
func (best *certificate) improveTo(c certificate) bool {
	const share = 0.9
	gain := c.value < best.value*(1-1e-12) || c.err < share*best.err || c.kkt < share*best.kkt
	best.value, best.err, best.kkt = min(best.value, c.value), min(best.err, c.err), min(best.kkt, c.kkt)
	return gain
}

func (s *Solver) certify(e *blas.Engine, g objective.Function) certificate {
	it := &s.current
	bound := s.screen.update(e, g, it.U, it.columns)
	it.V = pick(s.screen.estimate, it.columns)
	it.Noise = s.noise()
	local := g.Restrict(it.columns)
	c := certificate{value: local.Value(it.Beta, it.R), kkt: math.Inf(1)}
	scratch := s.screen.slack
	if g.Folded == nil {
		c.reported = g.Gap(c.value, s.view.B, it.U, bound, scratch)
	}
	c.err = c.reported
	if g.Folded != nil || g.Sigma > 0 {
		// β is zero off the working set, where stationarity is dual feasibility.
		copy(scratch, bound)
		for k, j := range it.columns {
			if it.Beta[k] != 0 {
				scratch[j] = 0
			}
		}
		outside := 0.0
		if _, screens := g.Norm.(sparsecore.Screener); screens {
			outside = g.Norm.Dual(scratch)/g.Lambda - 1
		}
		c.err = max(c.err, outside, local.Error(&it.Point, s.view.B, c.value, scratch[:len(it.Beta)]))
	}
	if math.IsNaN(c.err) {
		c.err = math.Inf(1)
	}
	if g.Folded != nil || math.IsNaN(c.reported) {
		c.reported = c.err
	}
	return c
}

// kktResidual follows certify, and overwrites its bounds.
func (s *Solver) kktResidual(g objective.Function) float64 {
	return g.KKT(&s.current.Point, s.current.columns, s.screen.bound, s.screen.leastSquares(), s.screen.slack)
}

// noise is the rounding error of the current residual.
func (s *Solver) noise() float64 {
	return roundingError(linsolve.Norm(s.view.B), s.current.Beta, pick(s.view.Norms, s.current.columns))
}
