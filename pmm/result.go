package pmm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// Status says why a solve ended.
type Status string

// Any status but Converged comes with an error that wraps [ErrStopped], and with
// the best iterate found.
const (
	Converged      Status = "converged"
	IterationLimit Status = "iteration_limit"
	TimeLimit      Status = "time_limit"
	Cancelled      Status = "cancelled"
	// Stalled means that rounding error keeps the tolerance out of reach.
	Stalled Status = "stalled"
)

var (
	// ErrInput is wrapped by every error about data or options.
	ErrInput = fault.ErrInput
	// ErrStopped is wrapped by the error of a solve that did not converge. If the
	// context ended it, that error wraps the context's too.
	ErrStopped = errors.New("stopped early")
)

// Result is a solution and its certificate.
type Result struct {
	Status Status
	// Columns is the number of columns of X.
	Columns int
	// Support lists the columns whose coefficient is not zero, in increasing
	// order, and Coefficients holds their values.
	Support      []int
	Coefficients []float64
	Objective    float64
	// ResidualNorm is ‖Xβ − b‖.
	ResidualNorm float64
	// Dual is the vector u of the certificate: the residual Xβ − b over its norm,
	// plus τ₀ times the residual, unless the fit is exact or nearly so.
	Dual []float64
	// Gap bounds (Objective − optimum)/Objective. It is NaN for SCAD and MCP.
	Gap float64
	// Stationarity takes its place for SCAD and MCP, and is otherwise NaN. It is
	// the largest distance from ∇q(β) − Xᵀu − σ₀β to λ∂p(β), in units of its
	// column's or group's slope, or the
	// mismatch of u and the residual if that is larger.
	Stationarity float64
	// KKT bounds the paper's relative residual η_kkt, or η̃_kkt for SCAD and MCP.
	KKT float64
	// Iterations counts subproblems. Passes counts sweeps over all columns of X,
	// partial ones as fractions.
	Iterations, NewtonSteps int
	Passes                  float64
}

// Beta returns all coefficients, zeros included.
func (r *Result) Beta() []float64 {
	beta := make([]float64, r.Columns)
	for k, j := range r.Support {
		beta[j] = r.Coefficients[k]
	}
	return beta
}

// NNZ is the paper's count of nonzeros: the fewest coefficients that make up
// 99.99% of ‖β‖₁.
func (r *Result) NNZ() int {
	sizes, total := make([]float64, len(r.Coefficients)), 0.0
	for k, b := range r.Coefficients {
		sizes[k] = math.Abs(b)
		total += sizes[k]
	}
	slices.Sort(sizes)
	count := len(sizes)
	for left := 1e-4 * total; count > 0 && sizes[len(sizes)-count] <= left; count-- {
		left -= sizes[len(sizes)-count]
	}
	return count
}

// err returns nil for a converged result.
func (r *Result) err(ctx context.Context, tolerance float64) error {
	if r.Status == Converged {
		return nil
	}
	measure, value := "gap", r.Gap
	if math.IsNaN(value) {
		measure, value = "stationarity", r.Stationarity
	}
	err := fmt.Errorf("%w (%s) with %s %.2g and KKT residual %.2g, at tolerance %g",
		ErrStopped, r.Status, measure, value, r.KKT, tolerance)
	if ctx.Err() != nil && (r.Status == Cancelled || r.Status == TimeLimit) {
		return fmt.Errorf("%w: %w", err, ctx.Err())
	}
	return err
}
