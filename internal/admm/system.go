package admm

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// route is a way to solve the linear system of step 1.
type route struct {
	// wide picks κI + XXᵀ over κI + XᵀX. Woodbury's identity turns either into the other.
	wide bool
	// iterative picks conjugate gradients over a Cholesky factor.
	iterative bool
}

const (
	// A factor of this order takes 800 MB.
	largestFactor = 10000
	// A Gram matrix is formed from dense slabs. Sparse data get about a second's flops for it.
	largestSparseGram = 3e10
	// Conjugate gradients start from the last solution and cut its residual by this
	// factor, so their error falls with ADMM's own steps.
	cgReduction = 0.02
	maxCGSteps  = 200
)

func cheapestRoute(view *design.View) route {
	m, n := view.Dims()
	order := min(m, n)
	gramFlops := float64(order) * float64(m) * float64(n)
	return route{
		wide:      m < n,
		iterative: order > largestFactor || gramFlops > largestSparseGram && view.Sparse(),
	}
}

// system solves step 1 of every variant. The matrix does not depend on ζ, so one
// factor serves the whole solve.
type system struct {
	route
	x *matrix
	// kappa is the mean of ‖xⱼ‖². The paper has κ = 1, which ties the speed to the units of X.
	kappa  float64
	factor linsolve.Cholesky

	cg                                linsolve.CG
	last, correction, inverseDiagonal []float64
	between                           []float64 // the first of the two products in Apply
}

func newSystem(x *matrix, r route) *system {
	order, other := x.view.Dims()
	if !r.wide {
		order, other = other, order
	}
	norms := x.view.Norms
	s := &system{route: r, x: x, kappa: blas.Dot(norms, norms) / float64(len(norms))}
	if s.kappa == 0 {
		s.kappa = 1
	}
	if !s.iterative && s.factorise(order) {
		return s
	}
	s.iterative = true
	s.last, s.correction, s.between = make([]float64, order), make([]float64, order), make([]float64, other)
	s.inverseDiagonal = slices.Repeat([]float64{1}, order)
	if !s.wide { // only the columns' norms are known
		for j, norm := range norms {
			s.inverseDiagonal[j] = 1 / (s.kappa + norm*norm)
		}
	}
	return s
}

func (s *system) factorise(order int) bool {
	a := s.factor.Border(order)
	s.x.gram(a, s.wide)
	for i := range order {
		a.Row(i)[i] += s.kappa
	}
	return s.x.ctx.Err() == nil && s.factor.Extend(s.x.e, order)
}

// solve sets u = (κI + XXᵀ)⁻¹(c − Xa) and shift = Xᵀu, in two passes. Then
// β = a + shift is (κI + XᵀX)⁻¹(κa + Xᵀc), and Xβ = c − κu.
func (s *system) solve(u, shift, a, c []float64) {
	if s.wide {
		s.x.mul(u, a)
		combine(u, 1, c, -1, u)
		s.invert(u)
		s.x.mulTrans(shift, u)
		return
	}
	beta := shift
	s.x.mulTrans(beta, c)
	blas.Axpy(s.kappa, a, beta)
	s.invert(beta)
	s.x.mul(u, beta)
	combine(u, 1/s.kappa, c, -1/s.kappa, u)
	blas.Axpy(-1, a, shift)
}

// invert overwrites a right-hand side with the solution.
func (s *system) invert(rhs []float64) {
	if !s.iterative {
		s.factor.Solve(s.x.e, rhs)
		return
	}
	s.Apply(s.correction, s.last)
	blas.Axpy(-1, s.correction, rhs)
	s.cg.Solve(s, s.correction, rhs, s.inverseDiagonal, cgReduction*linsolve.Norm(rhs), maxCGSteps)
	blas.Axpy(1, s.correction, s.last)
	copy(rhs, s.last)
}

// Apply multiplies by the system's matrix. Once the context has ended it gives
// zero, which stops conjugate gradients.
func (s *system) Apply(dst, v []float64) {
	switch {
	case s.x.ctx.Err() != nil:
		clear(dst)
		return
	case s.wide:
		s.x.mulTrans(s.between, v)
		s.x.mul(dst, s.between)
	default:
		s.x.mul(s.between, v)
		s.x.mulTrans(dst, s.between)
	}
	blas.Axpy(s.kappa, v, dst)
}

// combine sets dst to a·x + b·y. It may be x or y.
func combine(dst []float64, a float64, x []float64, b float64, y []float64) {
	for i := range dst {
		dst[i] = a*x[i] + b*y[i]
	}
}
