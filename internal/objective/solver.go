package objective

import (
	"context"
	"fmt"
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Baseline minimises a sequence of functions on one regression, apart from the driver.
type Baseline interface {
	// Minimise starts from where the last convex problem ended, or from a start that
	// is not nil. The caller has checked g.
	Minimise(ctx context.Context, e *blas.Engine, g Function, from *Start) *Answer
}

// Start is a point to begin from.
type Start struct {
	// Support increases.
	Support      []int
	Coefficients []float64
	// Free has the coefficients on Q under Huber's loss, or is nil for zero.
	Free []float64
}

// StartAt returns the nonzeros of beta.
func StartAt(beta []float64) *Start {
	s := &Start{}
	for j, b := range beta {
		if b != 0 {
			s.Append(j, b)
		}
	}
	return s
}

// On returns the coefficients of some columns, which increase.
func (s *Start) On(columns []int) []float64 {
	beta := make([]float64, len(columns))
	linsolve.Spread(beta, columns, s.Support, s.Coefficients)
	return beta
}

// Append adds the coefficient of a later column.
func (s *Start) Append(column int, value float64) {
	s.Support = append(s.Support, column)
	s.Coefficients = append(s.Coefficients, value)
}

// Beta returns all coefficients of so many columns, zeros included.
func (s *Start) Beta(columns int) []float64 {
	beta := make([]float64, columns)
	for k, j := range s.Support {
		beta[j] = s.Coefficients[k]
	}
	return beta
}

// DefaultTolerance is the paper's.
const DefaultTolerance = 1e-6

// Limits say when a solve ends, and whom to tell on the way.
type Limits struct {
	Tolerance float64
	// MaxIterations is 0 for the solver's default.
	MaxIterations int
	// Report, if not nil, is called after each iteration.
	Report func(lambda float64, route Route, step Step)
}

// Reached returns the limit that ends a solve after these iterations, or "" for none.
func (l *Limits) Reached(ctx context.Context, iterations int) Status {
	status := Interruption(ctx)
	if status == "" && iterations >= l.MaxIterations {
		return IterationLimit
	}
	return status
}

// Step has the fields of pmm.Progress.
type Step struct {
	Stage                int
	Iteration            int
	Objective            float64
	Error                float64
	WorkingSet, Nonzeros int
	NewtonSteps          int
	Passes               float64
}

// Work counts what a solve did.
type Work struct {
	// NewtonSteps counts all linear systems, and SSNSteps those of Algorithm SSN.
	Iterations, NewtonSteps, SSNSteps int
	Passes                            float64
}

// Add counts more work.
func (w *Work) Add(more Work) {
	w.Iterations += more.Iterations
	w.NewtonSteps += more.NewtonSteps
	w.SSNSteps += more.SSNSteps
	w.Passes += more.Passes
}

// Answer is a solution and its certificate, as pmm.Result describes them.
type Answer struct {
	Start
	Work
	Verdict
	Route        Route
	Status       Status
	ResidualNorm float64
	// StartResidual is ‖r‖ at the end of stage I, where a stage II followed.
	StartResidual float64
	// Concave reports that Error is the stationarity.
	Concave bool
	// Dual is valid until the solver's next call. It may be nil where that gave several answers.
	Dual []float64
}

// Measures returns the gap and the stationarity. The one that does not apply is NaN.
func (a *Answer) Measures() (gap, stationarity float64) {
	if a.Concave {
		return math.NaN(), a.Error
	}
	return a.Error, math.NaN()
}

// Err returns nil for an answer that has converged.
func (a *Answer) Err(ctx context.Context, tolerance float64) error {
	if a.Status == Converged {
		return nil
	}
	measure := "gap"
	if a.Concave {
		measure = "stationarity"
	}
	return a.Status.Err(ctx, fmt.Sprintf("with %s %.2g and KKT residual %.2g, at tolerance %g", measure, a.Error, a.KKT, tolerance))
}
