// Package penalty turns a user's choice of penalty into a norm, and finds out once
// what that norm can do.
package penalty

import (
	"github.com/sqrtreg/sqrtreg/internal/ability"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// Norm is a sparsecore.Norm with its further abilities. Each is nil if it is lacking.
type Norm struct {
	sparsecore.Norm
	Screener sparsecore.Screener
	Blocks   ability.Blockwise[sparsecore.Factor]
	// Separable describes the convex part.
	Separable ability.Separable
	Sorted    ability.Sorted
	Smooth    ability.Smooth
	// Concave is nil exactly for a convex penalty.
	Concave ability.Concave[sparsecore.Norm]

	checker ability.Checker
}

// Resolve finds the abilities of p. Nothing else asks a penalty for its type.
func Resolve(p sparsecore.Norm) Norm {
	n := Norm{Norm: p}
	n.Screener, _ = p.(sparsecore.Screener)
	n.Blocks, _ = p.(ability.Blockwise[sparsecore.Factor])
	n.Sorted, _ = p.(ability.Sorted)
	n.Smooth, _ = p.(ability.Smooth)
	n.checker, _ = p.(ability.Checker)
	n.Concave, _ = p.(ability.Concave[sparsecore.Norm])
	if n.Concave != nil {
		p = n.Concave.Convex()
	}
	n.Separable, _ = p.(ability.Separable)
	return n
}

// Check reports a norm that does not suit this number of columns.
func (n Norm) Check(columns int) error {
	if n.checker != nil {
		if err := n.checker.Check(columns); err != nil {
			return fault.Input("%w", err)
		}
	}
	return nil
}

// Convex returns the penalty without its concave part.
func (n Norm) Convex() Norm {
	if n.Concave == nil {
		return n
	}
	return Resolve(n.Concave.Convex())
}

// Plain reports the ℓ1 norm without weights, which is the same on any columns.
func (n *Norm) Plain() bool {
	if n.Separable == nil || n.Concave != nil {
		return false
	}
	weights, _ := n.Separable.Weights()
	return weights == nil
}

// Restrict returns the penalty as a function of some columns. A norm that is no
// Screener is only ever used on all of them.
func (n Norm) Restrict(columns []int) Norm {
	if n.Screener == nil {
		return n
	}
	part := Resolve(n.Screener.Restrict(columns))
	if n.Concave == nil { // a wrapper of SCAD stands for p alone, though it hands out SCAD here
		return part.Convex()
	}
	return part
}

// ProxEach is the prox with step t[j] for column j. Without Blocks, all steps are equal.
func (n *Norm) ProxEach(dst, z, t []float64, jacobian *sparsecore.Factor) {
	if n.Blocks != nil {
		n.Blocks.ProxEach(dst, z, t, jacobian)
	} else {
		n.Prox(dst, z, t[0], jacobian)
	}
}
