package problem

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// refit returns least squares on the support, and the norm of its residual. Of
// columns that depend on one another, those of the largest effect stay.
func (p *Problem) refit(e *blas.Engine, penalised objective.Start) (refitted objective.Start, residual float64, err error) {
	if values, residual, ok := p.refitBySums(e, penalised.Support); ok {
		return objective.Start{Support: penalised.Support, Coefficients: values}, residual, nil
	}
	data, err := p.Regression(e)
	if err != nil {
		return refitted, 0, err
	}
	if p.selected == nil {
		p.selected = design.NewSelection(data)
	}
	p.selected.Select(e, penalised.Support)
	beta, order := slices.Clone(penalised.Coefficients), linsolve.Positions(len(penalised.Support))
	effect := func(k int) float64 { return math.Abs(beta[k]) * data.Norms[penalised.Support[k]] }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(effect(b), effect(a)) })
	if p.Spec.Positive {
		p.selected.NonNegativeLeastSquares(e, order, beta)
	} else {
		p.selected.LeastSquares(e, order, beta)
	}
	refitted.Support, refitted.Coefficients = linsolve.Merge(penalised.Support, beta, nil, nil)
	r := make([]float64, len(data.B))
	data.Residual(e, refitted.Support, refitted.Coefficients, r)
	return refitted, linsolve.Norm(r), nil
}

// refitBySums reports false where the normal equations would not give the same answer.
func (p *Problem) refitBySums(e *blas.Engine, support []int) (values []float64, residual float64, ok bool) {
	if p.Normal == nil {
		return nil, 0, false
	}
	values, ok = p.Normal.LeastSquares(e, support, &p.factor)
	if !ok || p.Spec.Positive && slices.Min(values) <= 0 {
		return nil, 0, false
	}
	var m gram.Measurement
	p.Normal.Measure(e, support, values, &m)
	return values, math.Sqrt(m.Squares), m.Doubt <= gram.Faithful*m.Squares
}
