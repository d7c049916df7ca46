package sqrtreg

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/path"
	"github.com/sqrtreg/sqrtreg/internal/stats"
)

// Fit fits one model. With nil options that is the square-root Lasso at the
// pivotal λ, with an intercept and standardised columns.
//
// If it stops early, it returns its best model and an error that wraps [ErrStopped].
func Fit(ctx context.Context, x mat.Matrix, y []float64, opts *Options) (*Model, error) {
	return run(ctx, inMemory(x, y), opts, fit)
}

func fit(ctx context.Context, c *call) (*Model, error) {
	if c.options.Lambda.value() == 0 {
		if err := c.checkMemory(1, true); err != nil {
			return nil, err
		}
	}
	point, stopped := c.job.Fit(ctx, c.e, c.options.Lambda.value(), !c.options.Lambda.fixed)
	if point == nil {
		return nil, stopped
	}
	model := c.model(point)
	badResponse := c.inspect(ctx, model, point)
	c.explainNull(model, badResponse)
	if c.options.Calibrate && stopped == nil {
		stopped = c.calibrate(ctx, model)
		c.noteSerial(ctx, model, point)
	}
	if stopped != nil && !errors.Is(stopped, ErrStopped) {
		return nil, stopped
	}
	return model, stopped
}

// model gives a point its public form.
func (c *call) model(p *path.Point) *Model {
	fit := c.job.Data.Original.Unshifted(p.Fit)
	m := &Model{
		Rows: int(min(math.Round(p.Rows), math.MaxInt/2)), Inputs: c.inputs, Degree: c.options.Degree, Columns: c.job.Spec.Columns,
		Loss: cmp.Or(c.options.Loss, SquareRootLoss), Penalty: c.job.Spec.Shape.Name, Lambda: p.Lambda,
		LambdaMax: p.LambdaMax, KneeScale: p.Knee, Refit: c.options.Refit,
		Intercept: fit.Intercept, Coefficients: make([]Coefficient, len(fit.Support)), Sigma: fit.Residual / math.Sqrt(p.Rows),

		Status: Status(p.Status), Objective: p.Objective, Tolerance: c.job.Limits.Tolerance, KKT: p.KKT,
		Route: string(p.Route), Iterations: p.Iterations, NewtonSteps: p.NewtonSteps, SSNSteps: p.SSNSteps, Passes: p.Passes,
		Backend: blas.Name(), Seconds: Seconds{Solve: p.Took.Seconds()},
	}
	m.Gap, m.Stationarity = p.Measures()
	m.R2 = stats.Explained(m.Sigma*m.Sigma, p.Variance)
	for k, j := range fit.Support {
		m.Coefficients[k] = Coefficient{Index: j, Name: c.name(j), Value: fit.Values[k], Effect: fit.Values[k] * p.Spread(j)}
	}
	if m.Loss == HuberLoss {
		m.HuberK = c.job.Spec.Huber
		c.findOutliers(m, p)
	}
	m.Notes = c.notes(m, p)
	return m
}
