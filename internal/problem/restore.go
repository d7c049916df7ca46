package problem

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// Fit is a linear model in the user's units.
type Fit struct {
	Intercept float64
	// Support increases. Spreads are those of its columns, after any centring.
	Support         []int
	Values, Spreads []float64
	// Residual is the weighted norm on the training rows.
	Residual float64
}

// Predict returns one value for each row of x.
func (f *Fit) Predict(e *blas.Engine, x design.Source) []float64 {
	rows, _ := x.Dims()
	predicted := slices.Repeat([]float64{f.Intercept}, rows)
	design.AddColumns(e, x, f.Support, f.Values, predicted)
	return predicted
}

// Check reports a model that is beyond the range of a float64.
func (f *Fit) Check() error {
	for k, value := range append([]float64{f.Intercept}, f.Values...) {
		if !(math.Abs(value) <= math.MaxFloat64) {
			term := "intercept"
			if k > 0 {
				term = fmt.Sprint("coefficient of index ", f.Support[k-1])
			}
			return fault.Input("the model's %s is %v: change the units of the data", term, value)
		}
	}
	return nil
}

// Restore turns an answer into a model, refitted if the spec asks for that.
func (p *Problem) Restore(e *blas.Engine, a *objective.Answer) *Fit {
	at, f := a.Start, &Fit{Residual: a.ResidualNorm}
	if p.Spec.Refit && len(at.Support) > 0 {
		at, f.Residual = p.refit(e, at)
	}
	f.Intercept, f.Support, f.Values = p.Regression.Restore(e, at.Support, at.Coefficients)
	f.Spreads = make([]float64, len(f.Support))
	for k, j := range f.Support {
		f.Spreads[k] = p.Regression.Spread(j)
	}
	return f
}

// StartFrom returns a model's coefficients in the solver's units.
func (p *Problem) StartFrom(f *Fit) *objective.Start {
	start := &objective.Start{}
	for k, j := range f.Support {
		if b := f.Values[k] / p.Regression.Scale(j); !math.IsInf(b, 0) {
			start.Support, start.Coefficients = append(start.Support, j), append(start.Coefficients, b)
		}
	}
	return start
}

// refit returns least squares on the support, and the norm of its residual. Of
// columns that depend on one another, those of the largest effect stay.
func (p *Problem) refit(e *blas.Engine, penalised objective.Start) (refitted objective.Start, residual float64) {
	data := p.Regression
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
	return refitted, linsolve.Norm(r)
}
