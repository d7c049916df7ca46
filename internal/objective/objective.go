// Package objective holds what all solvers share: the objective, the one certifier that
// judges a point, the form of an answer and the reasons to stop.
package objective

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
)

// Function is g = ‖r‖ + λp(β) − q(β) + (σ₀/2)·‖β‖² + (τ₀/2)·‖r‖², with r = Xβ − b.
type Function struct {
	Norm       penalty.Norm
	Lambda     float64
	Sigma, Tau float64
	// Huber is nil for the plain loss.
	Huber *Huber
}

// LargestParameter bounds λ, σ₀ and τ₀, so that products with them are in range.
const LargestParameter = 1e150

const smallestLambda = 1e-70

// NearLambdaMax is the share of λmax from which β = 0 is the answer: two ways to compute
// λmax may differ by that much.
const NearLambdaMax = 1 - 1e-13

// CheckLambda reports a λ out of range.
func (g Function) CheckLambda() error {
	if !(g.Lambda >= smallestLambda && g.Lambda <= LargestParameter) {
		return fault.Input("lambda is %v; it must be positive (from %g to %g)", g.Lambda, smallestLambda, LargestParameter)
	}
	return nil
}

// Convex returns g without q.
func (g Function) Convex() Function {
	g.Norm = g.Norm.Convex()
	return g
}

// Stage returns 2 for a function with a concave part, and otherwise 1.
func (g Function) Stage() int {
	if g.Norm.Concave != nil {
		return 2
	}
	return 1
}

// Restrict returns g as a function of some columns.
func (g Function) Restrict(columns []int) Function {
	if !g.Norm.Plain() {
		g.Norm = g.Norm.Restrict(columns)
	}
	return g
}

// Value returns g(β), given its residual.
func (g Function) Value(beta, r []float64) float64 { return g.Loss(r) + g.Penalty(beta) }

// Penalty returns the terms of g in β alone.
func (g Function) Penalty(beta []float64) float64 {
	ridge := g.Sigma / 2 * blas.Dot(beta, beta)
	if g.Norm.Concave != nil {
		return ridge + g.Norm.Concave.Total(beta, g.Lambda)
	}
	return ridge + g.Lambda*g.Norm.Value(beta)
}

// PenaltyAt is Penalty at a point of a problem with so many columns.
func (g Function) PenaltyAt(at Start, columns int) float64 {
	if g.Norm.Screener == nil {
		return g.Penalty(at.Beta(columns))
	}
	return g.Restrict(at.Support).Penalty(at.Coefficients)
}

// Noise returns the rounding error of a sum of this size and the terms βⱼ·xⱼ, such as a residual.
func Noise(size float64, beta, norms []float64) float64 {
	const tenRoundings = 2e-15
	for j, b := range beta {
		size += math.Abs(b) * norms[j]
	}
	return tenRoundings * size
}
