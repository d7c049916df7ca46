package pmm

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// Status says why a solve ended.
type Status string

// Any status but Converged comes with an error that wraps [ErrStopped], and with
// the best iterate found.
const (
	Converged      Status = objective.Converged
	IterationLimit Status = objective.IterationLimit
	TimeLimit      Status = objective.TimeLimit
	Cancelled      Status = objective.Cancelled
	// Stalled means that rounding error keeps the tolerance out of reach.
	Stalled Status = objective.Stalled
)

var (
	// ErrInput is wrapped by every error about data or options.
	ErrInput = fault.ErrInput
	// ErrStopped is wrapped by the error of a solve that did not converge. If the
	// context ended it, that error wraps the context's too.
	ErrStopped = objective.ErrStopped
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
	return (&objective.Start{Support: r.Support, Coefficients: r.Coefficients}).Beta(r.Columns)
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

func resultOf(a *objective.Answer, columns int) *Result {
	r := &Result{
		Status: Status(a.Status), Columns: columns, Support: slices.Clone(a.Support), Coefficients: slices.Clone(a.Coefficients),
		Objective: a.Objective, ResidualNorm: a.ResidualNorm, Dual: pages.Clone(a.Dual), KKT: a.KKT,
		Iterations: a.Iterations, NewtonSteps: a.NewtonSteps, Passes: a.Passes,
	}
	r.Gap, r.Stationarity = a.Measures()
	return r
}
