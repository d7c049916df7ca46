package problem

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

const (
	// In an exact fit, a term below dust times ‖b‖ may be rounding error. Least squares
	// leaves no more than roundingDust of it.
	dust, roundingDust = 1e-10, 1e-12
)

// DropDust takes out of an exact fit of g the coefficients that only rounding error keeps from
// zero, if the answer's lower bound still certifies what is left.
func (p *Problem) DropDust(e *blas.Engine, g objective.Function, a *objective.Answer, tolerance float64) {
	if a.Status != objective.Converged || p.robust != nil {
		return
	}
	kept, residual, ok := p.withoutDust(e, a.Start, a.ResidualNorm)
	if !ok {
		return
	}
	value := residual + g.PenaltyAt(kept, len(p.Norms))
	if rise := max(1-a.Objective/value, 0); a.Error+rise <= tolerance {
		a.Start, a.ResidualNorm, a.Objective, a.Error = kept, residual, value, a.Error+rise
	}
}

// withoutDust reports false unless the point fits exactly and has such terms.
func (p *Problem) withoutDust(e *blas.Engine, at objective.Start, residual float64) (kept objective.Start, left float64, ok bool) {
	if !p.Exact(residual) {
		return kept, 0, false
	}
	for k, j := range at.Support {
		if math.Abs(at.Coefficients[k])*p.Norms[j] > dust*p.BNorm {
			kept.Append(j, at.Coefficients[k])
		}
	}
	if len(kept.Support) == len(at.Support) {
		return kept, 0, false
	}
	data, err := p.Regression(e)
	if err != nil {
		return kept, 0, false
	}
	r := make([]float64, len(data.B))
	data.Residual(e, kept.Support, kept.Coefficients, r)
	return kept, linsolve.Norm(r), true
}
