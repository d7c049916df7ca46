// Package ssn solves one subproblem of the PMM by a semismooth Newton method on
// its dual (Algorithm SSN of the paper).
package ssn

import (
	"context"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// Subproblem is, with r = Xβ − b,
//
//	minimise ‖r‖ + λ·p(β) − ⟨ṽ, β⟩ + ½·Σ σⱼ(βⱼ − β̃ⱼ)² + (τ/2)·‖r − r̃‖².
type Subproblem struct {
	X    *design.Subset // and b
	Norm sparsecore.Norm
	// Lambda and Sigma have one value a column. Each is equal within a block of a
	// [Blockwise] norm, and throughout for any other.
	Lambda, Sigma []float64
	Tau           float64
	Centre        []float64 // β̃
	Tilt          []float64 // ṽ
	Target        []float64 // r̃
	// Previous is Xβ̃ − b, from which progress is measured.
	Previous []float64
	// Negligible is a residual too small to matter to the caller.
	Negligible float64
	// ColumnNorms holds ‖xⱼ‖.
	ColumnNorms []float64
}

// Blockwise is a norm that is a sum over blocks of columns, so that each block
// can have a σ of its own.
type Blockwise interface {
	// ProxEach is Prox with step t[j] for the block of column j.
	ProxEach(dst, z, t []float64, jacobian *sparsecore.Factor)
	// Equalise replaces each value by the mean over its block.
	Equalise(values []float64)
}

// Outcome is the primal side of the last dual iterate. Its slices are valid
// until the next Solve.
type Outcome struct {
	Beta, Residual []float64
	// Exact reports that the subproblem drives the residual to zero.
	Exact bool
	// Solved is false if the step limit or the context ended the solve.
	Solved bool
	Steps  int
	// Work estimates the time taken, in multiplications of a matrix product.
	Work float64
}

// After patientSteps, a negligible residual is left as it is.
const patientSteps = 10

// maxSteps ends a subproblem whose σ is too small; the caller then raises it.
const maxSteps = 60

// Solver holds the work space. Once it has grown, a Newton step allocates nothing.
type Solver struct {
	dual   dual
	newton newton
}

// Solve minimises the dual φ from u. It updates u, and with it v = −Xᵀu.
func (s *Solver) Solve(ctx context.Context, e *blas.Engine, p *Subproblem, u, v []float64) Outcome {
	d := &s.dual
	d.start(e, p, u, v)
	s.newton.start(d)
	for step := 0; ; step++ {
		d.evaluate()
		solved := d.accurate() || step >= patientSteps && d.nearlyExact()
		if solved || step == maxSteps || ctx.Err() != nil {
			return d.outcome(solved, step, s.newton.work)
		}
		direction, ok := s.newton.direction()
		if !ok || !d.lineSearch(direction) {
			return d.outcome(ok, step+1, s.newton.work) // rounding error allows no better
		}
	}
}
