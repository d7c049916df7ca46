package ssn

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// method is one way to solve a Newton system.
type method interface {
	// cost estimates the time of solve, in multiplications of a matrix product.
	cost(h *hessian) float64
	// solve sets dst to H⁻¹g. It reports false if H is not positive definite in
	// floating point.
	solve(h *hessian, dst, g []float64) bool
}

const (
	// A multiplication is this many times slower in a matrix-vector product, which
	// waits for memory, and in a sparse one, than in a matrix product.
	vectorCost, sparseCost = 6, 30
	// columnCost is that of the few proximal maps in a line search, for one column.
	columnCost = 1000
	// conditionFloor keeps a above the rounding error of BBᵀ.
	conditionFloor = 1e-13
	maxRetries     = 6
)

// H is singular for c = 0. Keeping a above damping·‖∇φ‖/‖u‖ bounds the step by a
// multiple of ‖u‖, and vanishes at the solution.
const leastDamping = 0.2

type newton struct {
	hessian   hessian
	woodbury  woodbury
	square    square
	iterative iterative
	step      []float64
	damping   float64
	entries   float64 // of X
	work      float64 // the estimated cost of the steps so far
}

func (n *newton) start(d *dual) {
	n.hessian.dual, n.work, n.damping = d, 0, leastDamping
	n.entries, _, _ = d.X.Cost(d.all)
	n.woodbury.forget()
	n.step = linsolve.Resize(n.step, len(d.u))
}

// direction solves H·Δu = −∇φ by the cheapest method.
func (n *newton) direction() ([]float64, bool) {
	h := &n.hessian
	h.update()
	h.a = max(h.c/h.Tau, n.damping*h.gradientNorm/max(linsolve.Norm(h.u), roundoff), conditionFloor*h.largest)
	best, cost := n.cheapest()
	n.work += cost + vectorCost*n.entries + columnCost*float64(len(h.beta))
	for range maxRetries {
		if n.solve(best) && blas.Dot(n.step, h.gradient) > 0 {
			blas.Scale(-1, n.step)
			return n.step, true
		}
		n.woodbury.forget()
		h.a *= 100
	}
	return nil, false
}

// adapt takes the length of the last step. A short one has met a kink of which H knew nothing,
// as when clusters of SLOPE split, and the next direction is to be less bold. Where P only
// picks columns, a steady a is worth more, since it lets the factor be updated.
func (n *newton) adapt(length float64) {
	const short, mostRise = 0.2, 10
	if length < short && !n.hessian.selection {
		n.damping *= min(math.Sqrt(short/length), mostRise)
	} else {
		n.damping = max(n.damping/2, leastDamping)
	}
}

// solve sets the step to H⁻¹∇φ.
func (n *newton) solve(m method) bool {
	h := &n.hessian
	if h.box == nil {
		return m.solve(h, n.step, h.gradient)
	}
	defer n.woodbury.forget()
	return h.box.solve(m, h, n.step, h.gradient)
}

func (n *newton) cheapest() (best method, least float64) {
	for _, m := range [...]method{&n.woodbury, &n.square, &n.iterative} {
		if cost := m.cost(&n.hessian); best == nil || cost < least {
			best, least = m, cost
		}
	}
	return best, least
}

// costs returns the time of one product with the active columns, and of
// extending the Gram cache to them.
func (h *hessian) costs() (product, gram float64) {
	product, gram, sparse := h.X.Cost(h.active)
	if sparse {
		return sparseCost * product, sparseCost * gram
	}
	return vectorCost * product, gram
}

// choleskyCost allows for a factorisation running at half a product's speed.
func choleskyCost(order int) float64 {
	n := float64(order)
	return n*n*n/3 + 2*vectorCost*n*n
}
