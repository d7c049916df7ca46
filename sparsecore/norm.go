// Package sparsecore holds what makes β sparse: the ℓ1, group, sparse-group and
// SLOPE norms, and the folded concave penalties SCAD and MCP built on them.
//
// A penalty is λ·p(β) − q(β), with p a norm and q convex and smooth. To add a
// norm of your own, implement [Norm].
//
// The constructors never fail: the solver checks their arguments against the
// problem and reports what is wrong. They keep the slices they are given.
package sparsecore

import (
	"fmt"
	"math"
)

// Norm is all that the solver needs of a norm p. Its methods must not keep or
// change their inputs, and must be safe to call side by side.
type Norm interface {
	// Value returns p(β).
	Value(beta []float64) float64
	// Dual returns p*(v) = max ⟨v, β⟩ over p(β) ≤ 1.
	Dual(v []float64) float64
	// Prox sets dst to the minimiser of t·p(x) + ½‖x − z‖². Unless jacobian is
	// nil, it also adds to it the columns of a matrix P such that PPᵀ is a
	// generalised Jacobian of that map at z.
	Prox(dst, z []float64, t float64, jacobian *Factor)
}

// Screener is a Norm that allows working sets, which make wide problems many
// times faster. Replacing an entry of v by a larger magnitude must not lower
// its dual norm, and its prox must keep zeros at zero.
type Screener interface {
	Norm
	// Restrict returns p as a function of the given columns, which increase,
	// with all others held at zero.
	Restrict(columns []int) Norm
	// Slack sets dst[j] to how far column j is from entering the model, given
	// v = −Xᵀu and the norms of the columns, which may be zero. The columns with
	// dst[j] ≤ 0 must include those that make p*(v) exceed λ. Columns with equal
	// slack enter together.
	Slack(dst, v, columnNorms []float64, lambda float64)
}

// NonNegative adds the constraint β ≥ 0 to a penalty of this package.
func NonNegative(p Norm) Norm {
	if s, ok := p.(interface{ nonNegative() Norm }); ok {
		return s.nonNegative()
	}
	return refused{p, fmt.Errorf("β ≥ 0 cannot be added to the norm %T", p)}
}

// refused carries a constructor's error to the solver's check.
type refused struct {
	Norm
	err error
}

func (r refused) Check(int) error { return r.err }

func (r refused) nonNegative() Norm { return r }

// orthant says whether β may take either sign. Under β ≥ 0 every norm here
// keeps its formulas, with z₊ read for |z|.
type orthant struct{ positive bool }

// Positive reports the constraint.
func (o orthant) Positive() bool { return o.positive }

func (o orthant) magnitude(z float64) float64 {
	if o.positive && z < 0 {
		return 0
	}
	return math.Abs(z)
}

// size is |β|, or +Inf where β breaks the constraint.
func (o orthant) size(beta float64) float64 {
	if o.positive && beta < 0 {
		return math.Inf(1)
	}
	return math.Abs(beta)
}

// shrink is the soft threshold of z at t.
func (o orthant) shrink(z, t float64) float64 {
	if z > t {
		return z - t
	}
	if z < -t && !o.positive {
		return z + t
	}
	return 0
}

// checkPositive accepts nil, or n finite values above zero.
func checkPositive(name string, values []float64, n int) error {
	if values != nil && len(values) != n {
		return fmt.Errorf("%d %ss for %d columns", len(values), name, n)
	}
	for j, v := range values {
		if !(v > 0) || math.IsInf(v, 1) {
			return fmt.Errorf("%s %d is %v; it must be positive and finite", name, j, v)
		}
	}
	return nil
}

// pick returns values[columns], and nil for nil.
func pick(values []float64, columns []int) []float64 {
	if values == nil {
		return nil
	}
	picked := make([]float64, len(columns))
	for k, j := range columns {
		picked[k] = values[j]
	}
	return picked
}
