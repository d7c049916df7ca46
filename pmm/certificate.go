package pmm

import (
	"math"

	"github.com/sqrtreg/sqrtreg/internal/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// certificate judges an iterate on all columns.
type certificate struct {
	value float64
	err   float64 // the gap in stage I, the stationarity in stage II
	kkt   float64 // +Inf until it is needed
}

func worstCertificate() certificate { return certificate{math.Inf(1), math.Inf(1), math.Inf(1)} }

// improveTo keeps the best of each measure, and reports a clear gain in any.
func (best *certificate) improveTo(c certificate) bool {
	const clear = 0.9
	gain := c.value < best.value*(1-1e-12) || c.err < clear*best.err || c.kkt < clear*best.kkt
	*best = certificate{min(best.value, c.value), min(best.err, c.err), min(best.kkt, c.kkt)}
	return gain
}

func (s *Solver) certify(e *blas.Engine, g objective.Function) certificate {
	it := &s.current
	bound := s.screen.update(e, g, it.U, it.columns)
	it.V = pick(bound, it.columns)
	it.Noise = s.noise()
	local := g.Restrict(it.columns)
	c := certificate{value: local.Value(it.Beta, it.R), kkt: math.Inf(1)}
	if g.Folded == nil {
		c.err = g.Gap(c.value, s.view.B, it.U, bound, s.screen.slack)
	} else {
		// β is zero off the working set, where stationarity is dual feasibility.
		scratch := s.screen.slack
		copy(scratch, bound)
		for k, j := range it.columns {
			if it.Beta[k] != 0 {
				scratch[j] = 0
			}
		}
		c.err = g.Norm.Dual(scratch)/g.Lambda - 1
		c.err = max(c.err, local.Error(&it.Point, s.view.B, c.value, scratch[:len(it.Beta)]))
	}
	if math.IsNaN(c.err) {
		c.err = math.Inf(1)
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
