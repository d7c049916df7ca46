package problem

import (
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// Fit is a linear model in the user's units.
type Fit struct {
	Intercept float64
	// Support increases.
	Support []int
	Values  []float64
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

// check reports a model that is beyond the range of a float64.
func (f *Fit) check() error {
	notFinite := func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }
	if k := slices.IndexFunc(f.Values, notFinite); k >= 0 {
		return fault.Input("the model's coefficient of index %d is %v: change the units of the data", f.Support[k], f.Values[k])
	}
	if notFinite(f.Intercept) {
		return fault.Input("the model's intercept is %v: change the units of the data", f.Intercept)
	}
	return nil
}

// Restore turns an answer into a model, refitted if the spec asks for that.
func (p *Problem) Restore(ctx context.Context, e *blas.Engine, a *objective.Answer) (f *Fit, err error) {
	if p.robust != nil {
		return p.restoreRobust(ctx, e, a)
	}
	at, f := a.Start, &Fit{Residual: a.ResidualNorm}
	if p.Spec.Refit && len(at.Support) > 0 {
		if at, f.Residual, err = p.refit(e, at); err != nil {
			return nil, err
		}
		if kept, residual, ok := p.withoutDust(e, at, f.Residual); ok && residual <= f.Residual+roundingDust*p.BNorm {
			at, f.Residual = kept, residual
		}
	}
	if p.regression == nil {
		f.Intercept, f.Support, f.Values = p.Normal.Restore(at.Support, at.Coefficients)
	} else {
		f.Intercept, f.Support, f.Values = p.regression.Restore(e, at.Support, at.Coefficients)
	}
	return f, f.check()
}

// Scale takes a coefficient of a column from the solver's units to the user's.
func (p *Problem) Scale(column int) float64 {
	if p.regression == nil {
		return p.Normal.Scales[column]
	}
	return p.regression.Scale(column)
}

// Spread returns the root mean square of a column in the user's units, after any centring.
func (p *Problem) Spread(column int) float64 {
	if p.Normal != nil {
		return p.Normal.Spreads[column]
	}
	return p.regression.Spread(column)
}

// Borrow returns a point of another problem on the same columns, in this one's units.
func (p *Problem) Borrow(other *Problem, at objective.Start) (start objective.Start) {
	for k, j := range at.Support {
		if b := at.Coefficients[k] * other.Scale(j) / p.Scale(j); !math.IsInf(b, 0) && p.Norms[j] > 0 {
			start.Append(j, b)
		}
	}
	return start
}
