package sqrtreg

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// refit returns least squares on the support, and the norm of its residual. Of
// columns that depend on one another, those of the largest effect stay.
func (s *sample) refit(e *blas.Engine, support []int, penalised []float64) (columns []int, values []float64, residual float64) {
	if s.selected == nil {
		s.selected = design.NewSelection(s.view)
	}
	s.selected.Select(e, support)
	order := positions(len(support))
	effect := func(k int) float64 { return math.Abs(penalised[k]) * s.view.Norms[support[k]] }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(effect(b), effect(a)) })

	beta := slices.Clone(penalised)
	if s.Positive {
		s.selected.NonNegativeLeastSquares(e, order, beta)
	} else {
		s.selected.LeastSquares(e, order, beta)
	}
	for k, b := range beta {
		if b != 0 {
			columns, values = append(columns, support[k]), append(values, b)
		}
	}
	r := make([]float64, len(s.view.B))
	s.view.Residual(e, columns, values, r)
	return columns, values, linsolve.Norm(r)
}
