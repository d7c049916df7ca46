// Package ability declares what a penalty may offer beyond sparsecore.Norm and
// sparsecore.Screener. Package sparsecore checks its own penalties against these
// at compile time, and package penalty looks for them, once.
//
// The type parameters stand for types of sparsecore, which imports this package.
package ability

import "github.com/sqrtreg/sqrtreg/internal/ramp"

// Checker is a penalty that can tell whether it suits a number of columns.
type Checker interface {
	Check(columns int) error
}

// Blockwise is a sum over blocks of columns, so that each block can have a σ of its own.
type Blockwise[Factor any] interface {
	// ProxEach is Prox with step t[j] for the block of column j.
	ProxEach(dst, z, t []float64, jacobian *Factor)
	// Equalise replaces each value by the mean over its block.
	Equalise(values []float64)
	// Block returns the number of a column's block, and its weights on ‖β_g‖₁ and on ‖β_g‖₂.
	Block(column int) (number int, l1, l2 float64)
	// Positive reports the constraint β ≥ 0.
	Positive() bool
	// Complete returns, in increasing order, all columns of the blocks of some columns.
	Complete(columns []int) []int
}

// Separable is Σ wⱼ·|βⱼ|, perhaps under β ≥ 0.
type Separable interface {
	// Weights returns w, or nil if all are 1.
	Weights() (w []float64, positive bool)
}

// Sorted is Σ wⱼ·|β|₍ⱼ₎, perhaps under β ≥ 0.
type Sorted interface {
	// RankWeights returns w, from that of the largest magnitude on.
	RankWeights() (w []float64, positive bool)
}

// Smooth is a penalty that has derivatives on the support of β.
type Smooth interface {
	// Derivatives sets the gradient of λp − q on the support. Unless addHessian is
	// nil, it also passes it the entries of the Hessian there.
	Derivatives(gradient, beta []float64, lambda float64, addHessian func(i, j int, h float64))
}

// Concave is a penalty λp − q with a concave part: SCAD and MCP.
type Concave[Norm any] interface {
	// Convex returns p alone.
	Convex() Norm
	// Ramp returns the profile of the block of a column, given its slope at zero.
	Ramp(column int, top float64) ramp.Ramp
	// Total returns λp(β) − q(β).
	Total(beta []float64, lambda float64) float64
	// Tilt sets dst to ∇q(β).
	Tilt(dst, beta []float64, lambda float64)
	// Majorise sets tilt, and a level of λ for each column, such that p at those
	// levels minus ⟨tilt, ·⟩ lies above λp − q, up to a constant, and touches it at β.
	Majorise(levels, tilt, beta []float64, lambda float64)
	// Stationarity is the largest distance from v + ∇q(β) to λ∂p(β), over λ.
	Stationarity(beta, v []float64, lambda float64) float64
	// WholeProx is the prox of t·(λp − q).
	WholeProx(dst, z []float64, t, lambda float64)
	// ContinuousProx reports that WholeProx has no jump at t = 1.
	ContinuousProx() bool
}
