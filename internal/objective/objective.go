// Package objective holds what all solvers share: the objective, the measures that
// certify a point, the form of an answer and the reasons to stop.
package objective

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
)

// Function is g = ‖r‖ + λp(β) − q(β) + (σ₀/2)·‖β‖² + (τ₀/2)·‖r‖².
type Function struct {
	Norm       penalty.Norm
	Lambda     float64
	Sigma, Tau float64
}

// Point is a primal and a dual iterate, with R = Xβ − b and V = −Xᵀu.
type Point struct {
	Beta, R, U, V []float64
	// Noise is the rounding error of ‖R‖.
	Noise float64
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

// Restrict returns g as a function of some columns.
func (g Function) Restrict(columns []int) Function {
	g.Norm = g.Norm.Restrict(columns)
	return g
}

// Value returns g(β), given its residual.
func (g Function) Value(beta, r []float64) float64 {
	squares := blas.Dot(r, r)
	value := math.Sqrt(squares) + g.Tau/2*squares + g.Sigma/2*blas.Dot(beta, beta)
	if g.Norm.Concave != nil {
		return value + g.Norm.Concave.Total(beta, g.Lambda)
	}
	return value + g.Lambda*g.Norm.Value(beta)
}

// LossGradient sets u to the gradient of the loss at r, and to zero for r = 0.
func (g Function) LossGradient(u, r []float64) {
	copy(u, r)
	if norm := linsolve.Norm(r); norm > 0 {
		blas.Scale(1/norm+g.Tau, u)
	}
}

// Gap returns the relative duality gap between a value of g and the best feasible
// multiple of u. It takes v = −Xᵀu or bounds on its magnitudes, and scratch of
// the same length.
func (g Function) Gap(value float64, b, u, v, scratch []float64) float64 {
	if value == 0 {
		return 0
	}
	return max(1-g.lowerBound(b, u, v, scratch)/value, 0)
}

func (g Function) lowerBound(b, u, v, scratch []float64) float64 {
	gain, length := -blas.Dot(u, b), linsolve.Norm(u)
	if length == 0 {
		return 0
	}
	// at is the dual objective at shrink·u, but for the conjugate of the penalty.
	at := func(shrink float64) float64 {
		if excess := shrink*length - 1; g.Tau > 0 && excess > 0 {
			return shrink*gain - excess*excess/(2*g.Tau)
		}
		return shrink * gain
	}
	inBall := 1 / length
	if g.Tau > 0 {
		inBall = 1
	}
	bound := at(min(inBall, g.Lambda/g.Norm.Dual(v)))
	if g.Sigma > 0 {
		// That conjugate is ‖Prox_{λp}(s·v)‖²/(2σ₀), and Prox_{λp}(s·v) = s·Prox_{λp/s}(v).
		shrink := min(inBall, 1)
		g.Norm.Prox(scratch, v, g.Lambda/shrink, nil)
		bound = max(bound, at(shrink)-shrink*shrink*blas.Dot(scratch, scratch)/(2*g.Sigma))
	}
	return max(bound, 0)
}

// mismatch measures how far u is from a subgradient of the loss at r: by the
// Fenchel gap beyond rounding error, over g, and by how far it leaves the unit ball.
func (g Function) mismatch(p *Point, value float64) float64 {
	if value == 0 {
		return 0
	}
	along, length := 0.0, 0.0
	for i, r := range p.R {
		s := p.U[i] - g.Tau*r
		along += s * r
		length += s * s
	}
	return max((linsolve.Norm(p.R)-along-p.Noise)/value, math.Sqrt(length)-1, 0)
}

// Descent sets dst to v − σ₀β, the negative gradient of the smooth convex part.
func (g Function) Descent(dst []float64, p *Point) []float64 {
	copy(dst, p.V)
	blas.Axpy(-g.Sigma, p.Beta, dst)
	return dst
}

// Error returns the gap of a convex g and the stationarity of any other.
// Scratch has the length of β.
func (g Function) Error(p *Point, b []float64, value float64, scratch []float64) float64 {
	if g.Norm.Concave != nil {
		return max(g.Norm.Concave.Stationarity(p.Beta, g.Descent(scratch, p), g.Lambda), g.mismatch(p, value))
	}
	gap := g.Gap(value, b, p.U, p.V, scratch)
	if g.Sigma > 0 && value > 0 {
		// This gap is of second order in the error of β, so add two measures of the first.
		descent := g.Descent(scratch, p)
		slackness := math.Abs(g.Lambda*g.Norm.Value(p.Beta)-blas.Dot(descent, p.Beta)) / value
		return max(gap, slackness, g.Norm.Dual(descent)/g.Lambda-1)
	}
	return gap
}

// KKT returns the paper's residual ‖β − Prox(β − G)‖/(1 + ‖β‖ + ‖G‖), with
// G = Xᵀu + σ₀β. The point's β and v are on the given columns, and β is zero on
// the others. There z holds v, or bounds on its magnitudes; squares is ‖v‖² over
// all columns, or a lower bound. It overwrites z and scratch, one value a column.
func (g Function) KKT(p *Point, columns []int, z []float64, squares float64, scratch []float64) float64 {
	descent := p.V
	if g.Sigma > 0 || g.Norm.Concave != nil {
		descent = g.Descent(make([]float64, len(p.Beta)), p)
	}
	squares = max(squares-blas.Dot(p.V, p.V), 0) + blas.Dot(descent, descent)

	continuous := g.Norm.Concave != nil && g.Norm.Concave.ContinuousProx()
	if g.Norm.Concave != nil && !continuous {
		// The prox of λp − q jumps, and is not fixed at stationary points: move q into G.
		tilt := scratch[:len(p.Beta)]
		g.Restrict(columns).Norm.Concave.Tilt(tilt, p.Beta, g.Lambda)
		blas.Axpy(1, tilt, descent)
	}
	for k, j := range columns {
		z[j] = p.Beta[k] + descent[k]
	}
	if continuous {
		g.Norm.Concave.WholeProx(scratch, z, 1, g.Lambda)
	} else {
		g.Norm.Prox(scratch, z, g.Lambda, nil)
	}
	for k, j := range columns {
		scratch[j] -= p.Beta[k]
	}
	return linsolve.Norm(scratch) / (1 + linsolve.Norm(p.Beta) + math.Sqrt(squares))
}

// Worst moves v away from zero by an error. If its sign is in doubt it is positive,
// which is what counts under β ≥ 0.
func Worst(v, err float64) float64 { return math.Copysign(math.Abs(v)+err, v+err) }
