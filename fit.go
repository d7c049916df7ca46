package sqrtreg

import (
	"context"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/blas"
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

func (s *sample) explainNull(lambda float64) string {
	const advice = "Cross-validation (sqrtreg cv, or CrossValidate) tries smaller values."
	// A standardised column has |xⱼᵀb|/‖b‖ ≤ √m.
	if !s.NoStandardize && s.PenaltyFactors == nil && s.shape.custom == nil && s.shape.weights == nil &&
		float64(s.view.Count) <= lambda*lambda {
		return fmt.Sprintf("No column is selected: at λ = %.4g that takes more than λ² = %.3g rows, whatever they hold, and there are %d. %s",
			lambda, lambda*lambda, s.view.Count, advice)
	}
	return fmt.Sprintf("No column is selected: the first enters below λ = %.4g, and λ is %.4g. %s", s.lambdaMax, lambda, advice)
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
	return s.model(result, lambda), err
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
	free.lambdaMax = s.lambdaMax
	return free.model(result, 0), err
}

// exactBelow is the share of ‖b‖ below which a residual counts as zero.
const exactBelow = 1e-6

// model turns a solution on the view into a model in the user's units.
func (s *sample) model(result *pmm.Result, lambda float64) *Model {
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
	if s.variance > 0 && residual <= exactBelow*s.bNorm {
		m.Notes = append(m.Notes, "The fit is exact, so σ̂ is no estimate of the noise.")
	}
	if count := s.view.Redundant(); count > 0 {
		m.Notes = append(m.Notes, fmt.Sprintf(
			"Least squares has no unique solution: %d unpenalised columns depend on earlier ones or the intercept, and get 0.", count))
	}
	now := time.Now()
	m.Seconds.Solve, s.clock, s.spent = now.Sub(s.clock).Seconds(), now, pmm.Result{}
	return m
}
