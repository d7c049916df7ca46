package objective

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Loss returns the terms of g in the residual.
func (g Function) Loss(r []float64) float64 {
	if g.Huber != nil {
		value, _ := g.Huber.Value(r)
		return value
	}
	squares := blas.Dot(r, r)
	return math.Sqrt(squares) + g.Tau/2*squares
}

// ResidualNorm returns the norm of r, after any shifts. Where it is zero the loss has no gradient.
func (g Function) ResidualNorm(r []float64) float64 {
	if g.Huber != nil {
		return g.Huber.Norm(r)
	}
	return linsolve.Norm(r)
}

// LossGradient sets u to the gradient of the loss at r, and to zero for r = 0.
func (g Function) LossGradient(u, r []float64) {
	if g.Huber != nil {
		g.Huber.Gradient(u, r)
		return
	}
	copy(u, r)
	if norm := linsolve.Norm(r); norm > 0 {
		blas.Scale(1/norm+g.Tau, u)
	}
}

// Fit is all that a certificate needs to know of a residual r and a dual point u.
type Fit struct {
	// Residual is ‖r‖ and Loss the loss there, each to within Doubt. Under Huber's loss it is σ̂·√m.
	Residual, Loss, Doubt float64
	// Length is at least ‖u‖, and Gain at most −⟨u, b⟩.
	Length, Gain float64
	// Both of these are 0 if u is a subgradient of the loss at r. With s = u − τ₀r, they are
	// ‖r‖ − ⟨s, r⟩ beyond rounding error, and ‖s‖ − 1.
	FenchelGap, Excess float64
}

// Fit measures r and u. Noise is the rounding error of ‖r‖.
func (g Function) Fit(r, u, b []float64, noise float64) Fit {
	if g.Huber != nil {
		return g.Huber.fit(r, u, noise)
	}
	squares := blas.Dot(r, r)
	f := Fit{Residual: math.Sqrt(squares), Length: linsolve.Norm(u), Gain: -blas.Dot(u, b)}
	f.Loss = f.Residual + g.Tau/2*squares
	along, length := blas.Dot(u, r), f.Length
	if g.Tau > 0 { // term by term, since u and τ₀r may all but cancel
		along, length = 0, 0
		for i, residual := range r {
			s := u[i] - g.Tau*residual
			along += s * residual
			length += s * s
		}
		length = math.Sqrt(length)
	}
	f.FenchelGap, f.Excess = f.Residual-along-noise, length-1
	return f
}

// dualValue returns −⟨s·u, b⟩ less the conjugate of the loss at s·u. Unless τ₀ > 0, s is at
// most largestMultiple.
func (g Function) dualValue(f *Fit, s float64) float64 {
	if excess := s*f.Length - 1; g.Tau > 0 && excess > 0 {
		return s*f.Gain - excess*excess/(2*g.Tau)
	}
	return s * f.Gain
}

// largestMultiple returns that of u which the loss allows, or under τ₀ > 0 favours.
func (g Function) largestMultiple(f *Fit) float64 {
	if g.Tau > 0 {
		return 1
	}
	return 1 / f.Length
}
