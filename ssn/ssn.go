// Package ssn solves one subproblem of the proximal majorization-minimization method
// by a semismooth Newton method on its dual: Algorithm SSN of Tang, Wang, Sun and Toh
// (JMLR 21, 2020). Package pmm builds these subproblems and calls it.
package ssn

import (
	"context"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// Subproblem is, with r = Xβ − b,
//
//	minimise ‖r‖ + λ·p(β) − ⟨ṽ, β⟩ + ½·Σ σⱼ(βⱼ − β̃ⱼ)² + (τ/2)·‖r − r̃‖².
type Subproblem struct {
	X Matrix
	B []float64
	// Prox is that of p, as in [sparsecore.Norm], with the step t[j] for column j.
	Prox func(dst, z, t []float64, jacobian *sparsecore.Factor)
	// Lambda and Sigma have one positive value a column. Each must be equal among
	// columns that Prox treats together.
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

// Matrix is what a Newton step needs of X. Lists of columns have no repeats.
type Matrix interface {
	// Dots sets out[k] to the product of column cols[k] with u.
	Dots(e *blas.Engine, cols []int, u, out []float64)
	// AddColumns adds coef[k] times column cols[k] to y.
	AddColumns(e *blas.Engine, cols []int, coef, y []float64)
	// Gram fills dst with the upper part of the last dst.Cols columns of the Gram
	// matrix of cols, each column times its scale unless scale is nil. The earlier
	// entries of cols are from an earlier call, or −1 for a column of zeros.
	Gram(e *blas.Engine, dst blas.Matrix, cols []int, scale []float64)
	// AddSquares adds weight times the squared entries of column j to diagonal. It
	// serves a preconditioner, and may be approximate.
	AddSquares(j int, weight float64, diagonal []float64)
	// Cost returns the multiplications that Dots and Gram would take on these columns,
	// and whether they are those of sparse vectors. It decides how a step is solved.
	Cost(cols []int) (dots, gram float64, sparse bool)
}

func (p *Subproblem) check(u, v []float64) error {
	if p == nil || p.X == nil || p.Prox == nil || !(p.Tau > 0) || len(u) == 0 || len(v) == 0 {
		return fault.Input("a subproblem needs a matrix with a row and a column, a prox and a positive τ")
	}
	have := func(n int, vectors ...[]float64) bool {
		return !slices.ContainsFunc(vectors, func(x []float64) bool { return len(x) != n })
	}
	if !have(len(u), p.B, p.Target, p.Previous) || !have(len(v), p.Lambda, p.Sigma, p.Centre, p.Tilt, p.ColumnNorms) {
		return fault.Input("B, Target and Previous need the %d values of u, and the other vectors the %d of v", len(u), len(v))
	}
	return nil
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

// Solver holds the work space, and its zero value is ready. Once it
// has grown, a Newton step allocates nothing.
type Solver struct {
	dual   dual
	newton newton
}

// Solve is Algorithm SSN. It minimises the dual φ from u, and updates u, and with it
// v = −Xᵀu. Its only error is a subproblem that is incomplete.
func (s *Solver) Solve(ctx context.Context, e *blas.Engine, p *Subproblem, u, v []float64) (Outcome, error) {
	if err := p.check(u, v); err != nil {
		return Outcome{}, err
	}
	d := &s.dual
	d.start(e, p, u, v)
	s.newton.start(d)
	for step := 0; ; step++ {
		// Stop once β(u) meets the accuracy condition of Algorithm PMM.
		d.evaluate()
		solved := d.accurate() || step >= patientSteps && d.nearlyExact()
		if solved || step == maxSteps || ctx.Err() != nil {
			return d.outcome(solved, step, s.newton.work), nil //nolint:nilerr // an outcome that is not solved says so
		}
		// Step 1: choose H in the generalised Hessian of φ, and solve H·Δu = −∇φ(u).
		direction, ok := s.newton.direction()
		if !ok {
			return d.outcome(false, step+1, s.newton.work), nil
		}
		// Step 2: find a step length α. Step 3: move u by α·Δu.
		length := d.lineSearch(direction)
		if length == 0 {
			return d.outcome(true, step+1, s.newton.work), nil // rounding error allows no better
		}
		s.newton.adapt(length)
	}
}
