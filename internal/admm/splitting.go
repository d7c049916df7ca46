package admm

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// splitting is the ADMM iteration. Both variants have two constraints of the form
// linear = split, one on the rows and one on the columns:
//
//	            linear    split   multiplier   penalty
//	pADMM rows  Xβ − b    y       u            ζ
//	      cols  β         z       v            ζκ
//	dADMM rows  u         w       y            ζκ
//	      cols  −Xᵀu      v       β            ζ
type splitting struct {
	variant    Variant
	system     *system
	rows, cols constraint
	zeta, rho  float64

	iterations, nextBalance int
}

// constraint is one line of that table.
type constraint struct {
	linear, split, multiplier []float64
	// slope is the subgradient that the last prox found at split.
	slope    []float64
	previous []float64 // split, an iteration ago
	argument []float64
	weight   float64 // the penalty over ζ
	// prox belongs to the primal term: the loss for the rows, the penalty for the
	// columns. It may overwrite z.
	prox func(dst, z []float64, t float64)
}

func newConstraint(size int, prox func(dst, z []float64, t float64)) constraint {
	c := constraint{weight: 1, prox: prox}
	for _, v := range [...]*[]float64{&c.linear, &c.split, &c.multiplier, &c.slope, &c.previous, &c.argument} {
		*v = make([]float64, size)
	}
	return c
}

// goldenStep is the paper's ρ for convex problems, just below (1 + √5)/2.
const goldenStep = 1.618

func newSplitting(variant Variant, g objective.Function, sys *system, start *objective.Answer) *splitting {
	x := sys.x
	m, n := x.view.Dims()
	s := &splitting{
		variant: variant, system: sys, rho: goldenStep, nextBalance: firstBalance,
		rows: newConstraint(m, lossProx(g)), cols: newConstraint(n, penaltyProx(g)),
	}
	if g.Norm.Concave != nil {
		s.rho = 1
	}
	// ζ starts where each multiplier has the size of its split variable times the penalty.
	size := max(linsolve.Norm(x.view.B), start.ResidualNorm)
	residual, beta := s.rows.split, s.cols.split
	if variant == Primal {
		s.cols.weight, s.zeta = sys.kappa, 1/size
	} else {
		s.rows.weight, s.zeta = sys.kappa, size/sys.kappa
		residual, beta = s.rows.multiplier, s.cols.multiplier
	}
	copy(beta, start.Beta(n))
	x.residual(residual, start.Support, start.Coefficients)
	return s
}

// lossProx is the prox of t·(‖y‖ + (τ₀/2)·‖y‖²).
func lossProx(g objective.Function) func(dst, z []float64, t float64) {
	return func(dst, z []float64, t float64) {
		copy(dst, z)
		blas.Scale(max(1-t/linsolve.Norm(z), 0)/(1+t*g.Tau), dst)
	}
}

// penaltyProx is the prox of t·(λp − q + (σ₀/2)·‖β‖²).
func penaltyProx(g objective.Function) func(dst, z []float64, t float64) {
	return func(dst, z []float64, t float64) {
		shrink := 1 / (1 + t*g.Sigma)
		blas.Scale(shrink, z)
		if g.Norm.Concave != nil {
			g.Norm.Concave.WholeProx(dst, z, shrink*t, g.Lambda)
		} else {
			g.Norm.Prox(dst, z, shrink*t*g.Lambda, nil)
		}
	}
}

// answer returns the sparse primal point and the dual point of the last step, and
// whether that step took the fit to be exact.
func (s *splitting) answer() (beta, u []float64, exact bool) {
	if s.variant == Primal {
		return s.cols.split, s.rows.slope, linsolve.Norm(s.rows.split) == 0
	}
	return s.cols.slope, s.rows.split, linsolve.Norm(s.rows.slope) == 0
}

// step is one iteration of the paper's algorithm boxes.
func (s *splitting) step() {
	s.solveLinear()
	for _, c := range [...]*constraint{&s.rows, &s.cols} {
		penalty := s.zeta * c.weight
		c.solveSplit(s.variant, penalty)
		for i, linear := range c.linear {
			c.multiplier[i] += s.rho * penalty * (linear - c.split[i])
		}
	}
	s.iterations++
	if s.iterations == s.nextBalance {
		s.balance()
	}
}

// solveLinear minimises the augmented Lagrangian over β (pADMM) or u (dADMM).
func (s *splitting) solveLinear() {
	rows, cols, b := &s.rows, &s.cols, s.system.x.view.B
	a, c := cols.argument, rows.argument
	combine(a, 1, cols.split, -1/(s.zeta*cols.weight), cols.multiplier)
	combine(c, rows.weight, rows.split, -1/s.zeta, rows.multiplier)
	if s.variant == Dual {
		blas.Axpy(-1/s.zeta, b, c)
		s.system.solve(rows.linear, cols.linear, a, c)
		blas.Scale(-1, cols.linear)
		return
	}
	blas.Axpy(1, b, c)
	s.system.solve(rows.linear, cols.linear, a, c)
	blas.Axpy(1, a, cols.linear)
	combine(rows.linear, 1, c, -s.system.kappa, rows.linear)
	blas.Axpy(-1, b, rows.linear)
}

// solveSplit minimises the augmented Lagrangian over the split variable. The dual
// problem has the conjugate term, whose prox follows from Moreau's identity.
func (c *constraint) solveSplit(variant Variant, penalty float64) {
	c.split, c.previous = c.previous, c.split
	if variant == Primal {
		combine(c.argument, 1, c.linear, 1/penalty, c.multiplier)
		c.prox(c.split, c.argument, 1/penalty)
		for i, linear := range c.linear {
			c.slope[i] = c.multiplier[i] + penalty*(linear-c.split[i])
		}
		return
	}
	combine(c.argument, penalty, c.linear, 1, c.multiplier)
	c.prox(c.slope, c.argument, penalty)
	for i, linear := range c.linear {
		c.split[i] = linear + (c.multiplier[i]-c.slope[i])/penalty
	}
}

const (
	// ζ is reconsidered after firstBalance iterations, and then ever more rarely, so
	// that the iteration can settle.
	firstBalance  = 5
	balanceGrowth = 1.2
	// One change of ζ is at most by this factor.
	largestChange = 3.0
)

// balance moves ζ towards equal relative primal and dual residuals.
func (s *splitting) balance() {
	s.nextBalance = max(s.iterations+firstBalance, int(balanceGrowth*float64(s.iterations)))
	var violation, size, movement, force float64 // squares, in the metric of the penalties
	for _, c := range [...]*constraint{&s.rows, &s.cols} {
		for i, split := range c.split {
			off, moved := c.linear[i]-split, split-c.previous[i]
			violation += c.weight * off * off
			movement += c.weight * moved * moved
		}
		size += c.weight * max(blas.Dot(c.split, c.split), blas.Dot(c.linear, c.linear))
		force += blas.Dot(c.multiplier, c.multiplier) / c.weight
	}
	primal, dual := math.Sqrt(violation/size), s.zeta*math.Sqrt(movement/force)
	if change := math.Sqrt(primal / dual); !math.IsNaN(change) {
		s.zeta *= min(max(change, 1/largestChange), largestChange)
	}
}
