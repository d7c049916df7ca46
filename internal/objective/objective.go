// Package objective evaluates the problem's objective and the measures that
// certify a point. PMM and the ADMM baselines are judged by the same ones.
package objective

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// Folded is a penalty with a concave part: SCAD and MCP.
type Folded interface {
	// Convex returns p alone.
	Convex() sparsecore.Norm
	// Total returns λp(β) − q(β).
	Total(beta []float64, lambda float64) float64
	// Tilt sets dst to ∇q(β).
	Tilt(dst, beta []float64, lambda float64)
	// Majorise sets tilt, and a level of λ for each column, such that p at those
	// levels minus ⟨tilt, ·⟩ lies above λp − q, up to a constant, and touches it at β.
	Majorise(levels, tilt, beta []float64, lambda float64)
	// Stationarity is the largest distance from v + ∇q(β) to λ∂p(β), over λ.
	Stationarity(beta, v []float64, lambda float64) float64
	// FoldedProx is the prox of t·(λp − q).
	FoldedProx(dst, z []float64, t, lambda float64)
	// Gentle reports that FoldedProx is continuous at t = 1.
	Gentle() bool
}

// CheckNorm asks a norm whether it suits this number of columns.
func CheckNorm(p sparsecore.Norm, columns int) error {
	if c, ok := p.(interface{ Check(columns int) error }); ok {
		if err := c.Check(columns); err != nil {
			return fault.Input("%w", err)
		}
	}
	return nil
}

// Function is g = ‖r‖ + λp(β) − q(β) + (σ₀/2)·‖β‖² + (τ₀/2)·‖r‖².
type Function struct {
	Norm       sparsecore.Norm
	Folded     Folded // nil if q = 0
	Lambda     float64
	Sigma, Tau float64
}

// Point is a primal and a dual iterate, with R = Xβ − b and V = −Xᵀu.
type Point struct {
	Beta, R, U, V []float64
	// Noise is the rounding error of ‖R‖.
	Noise float64
}

// With returns g with another penalty.
func (g Function) With(penalty sparsecore.Norm) Function {
	g.Norm = penalty
	g.Folded, _ = penalty.(Folded)
	return g
}

// Convex returns g without q.
func (g Function) Convex() Function {
	if g.Folded == nil {
		return g
	}
	return g.With(g.Folded.Convex())
}

// Restrict returns g as a function of some columns. A norm that is no Screener
// is only ever used on all of them.
func (g Function) Restrict(columns []int) Function {
	if s, ok := g.Norm.(sparsecore.Screener); ok {
		return g.With(s.Restrict(columns))
	}
	return g
}

// Value returns g(β), given its residual.
func (g Function) Value(beta, r []float64) float64 {
	squares := blas.Dot(r, r)
	value := math.Sqrt(squares) + g.Tau/2*squares + g.Sigma/2*blas.Dot(beta, beta)
	if g.Folded != nil {
		return value + g.Folded.Total(beta, g.Lambda)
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
	if g.Folded != nil {
		return max(g.Folded.Stationarity(p.Beta, g.Descent(scratch, p), g.Lambda), g.mismatch(p, value))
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
	descent := g.Descent(make([]float64, len(p.Beta)), p)
	squares = max(squares-blas.Dot(p.V, p.V), 0) + blas.Dot(descent, descent)

	gentle := g.Folded != nil && g.Folded.Gentle()
	if g.Folded != nil && !gentle {
		// The prox of λp − q jumps, and is not fixed at stationary points: move q into G.
		tilt := scratch[:len(p.Beta)]
		g.Restrict(columns).Folded.Tilt(tilt, p.Beta, g.Lambda)
		blas.Axpy(1, tilt, descent)
	}
	for k, j := range columns {
		z[j] = p.Beta[k] + descent[k]
	}
	if gentle {
		g.Folded.FoldedProx(scratch, z, 1, g.Lambda)
	} else {
		g.Norm.Prox(scratch, z, g.Lambda, nil)
	}
	for k, j := range columns {
		scratch[j] -= p.Beta[k]
	}
	return linsolve.Norm(scratch) / (1 + linsolve.Norm(p.Beta) + math.Sqrt(squares))
}
