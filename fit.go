package sqrtreg

import (
	"context"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// Fit fits one model. With nil options that is the square-root Lasso at the
// pivotal λ, with an intercept and standardised columns.
//
// If it stops early, it returns its best model and an error that wraps [ErrStopped].
func Fit(ctx context.Context, x mat.Matrix, y []float64, opts *Options) (*Model, error) {
	return withSample(ctx, x, y, opts, func(s *sample) (*Model, error) {
		lambda := s.Lambda.value()
		if !s.Lambda.fixed && lambda > 0 {
			lambda *= s.pivotalLevel()
		}
		model, err := s.fit(lambda)
		if model != nil && s.lambdaMax > 0 && lambda >= s.lambdaMax {
			model.Notes = append(model.Notes, s.explainNull(lambda))
		}
		return model, err
	})
}

// fit returns the model at λ. It is nil only for bad input.
func (s *sample) fit(lambda float64) (*Model, error) {
	defer s.report(s.fold, lambda, nil)
	if lambda == 0 {
		return s.fitLeastSquares()
	}
	if err := s.choosePenalty(); err != nil {
		return nil, err
	}
	result, err := s.solve(s.Solver, s.penalty, lambda)
	if result == nil {
		return nil, err
	}
	if err == nil && s.cutShort.interrupted() {
		result.Status, err = s.cutShort.status, s.cutShort.err()
	}
	return s.model(result, lambda, err)
}

// fitLeastSquares leaves every column unpenalised, so that the view's projection
// does all the work and any λ certifies it.
func (s *sample) fitLeastSquares() (*Model, error) {
	factors := make([]float64, s.columns)
	for j, f := range s.PenaltyFactors {
		if math.IsInf(f, 1) {
			factors[j] = f
		}
	}
	free, err := s.newSample(s.weights, factors, s.threads)
	if err != nil {
		return nil, fmt.Errorf("λ = 0 is least squares: %w", err)
	}
	result, err := free.solve(PMM, nil, 1)
	if result == nil {
		return nil, err
	}
	free.lambdaMax, free.clock = s.lambdaMax, s.clock
	defer func() { s.clock = free.clock }()
	return free.model(result, 0, err)
}

// model turns a solution on the view into a model in the user's units, and passes
// on the error of its solve.
func (s *sample) model(result *pmm.Result, lambda float64, stopped error) (*Model, error) {
	e := blas.New(s.threads)
	defer e.Close()
	support, values, residual := result.Support, result.Coefficients, result.ResidualNorm
	if s.Refit && len(support) > 0 {
		support, values, residual = s.refit(e, support, values)
	}
	m := &Model{
		Rows: s.view.Count, Inputs: s.inputs, Degree: s.Degree, Columns: s.columns,
		Penalty: s.shape.name, Lambda: lambda, LambdaMax: s.lambdaMax, KneeScale: s.knee, Refit: s.Refit,
		Sigma: residual / math.Sqrt(float64(s.view.Count)),

		Status: result.Status, Objective: result.Objective, Tolerance: s.settings(0).Tolerance,
		Gap: result.Gap, Stationarity: result.Stationarity, KKT: result.KKT,
		Iterations: s.spent.Iterations, NewtonSteps: s.spent.NewtonSteps, Passes: s.spent.Passes, Backend: blas.Name(),
	}
	m.R2 = explained(m.Sigma*m.Sigma, s.variance)
	m.Intercept, support, values = s.view.Restore(e, support, values)
	m.Coefficients = make([]Coefficient, len(support))
	for k, j := range support {
		m.Coefficients[k] = Coefficient{Index: j, Name: s.name(j), Value: values[k], Effect: values[k] * s.view.Spread(j)}
	}
	m.Notes = s.notes(residual)
	now := time.Now()
	m.Seconds.Solve, s.clock, s.spent = now.Sub(s.clock).Seconds(), now, pmm.Result{}
	if err := m.checkTerms(); err != nil {
		return nil, fmt.Errorf("%w: change the units of the data", err)
	}
	return m, stopped
}
