package ssn

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// iterative runs conjugate gradients, with a diagonal preconditioner, on the
// smaller of H and a·I + BᵀB.
type iterative struct {
	h  *hessian
	cg linsolve.CG
	// recent is the number of steps that the last solve took.
	recent int

	inverse, right, t, between []float64
}

const (
	// The paper's inexact Newton rule, made free of units: the relative residual
	// must be below min(forcing, (‖∇φ‖/‖b‖)^½).
	forcing    = 0.05
	maxCGSteps = 1000
)

// usualCGSteps is the least that a solve is expected to take.
const usualCGSteps = 50

func (it *iterative) cost(h *hessian) float64 {
	product, _ := h.costs()
	const vectors = 10 // the vector operations of a step
	step := 2*product + vectors*vectorCost*float64(len(h.u)+h.rank())
	if it.recent >= maxCGSteps {
		step *= 10 // it did not converge, and a poor direction costs Newton steps
	}
	return float64(max(usualCGSteps, it.recent)) * step
}

func (it *iterative) reduced() bool { return it.h.rank() < len(it.h.u) }

// Apply multiplies by the matrix in use.
func (it *iterative) Apply(dst, x []float64) {
	if it.reduced() {
		clear(it.between)
		it.h.addB(it.between, x)
		it.h.mulTransB(dst, it.between)
	} else {
		it.h.mulTransB(it.between, x)
		clear(dst)
		it.h.addB(dst, it.between)
	}
	blas.Axpy(it.h.a, x, dst)
}

func (it *iterative) solve(h *hessian, dst, g []float64) bool {
	it.h = h
	tolerance := h.gradientNorm * min(forcing, math.Sqrt(h.gradientNorm/linsolve.Norm(h.B)))
	it.between = linsolve.Resize(it.between, max(len(g), h.rank()))
	it.precondition()
	if !it.reduced() {
		it.recent = it.cg.Solve(it, dst, g, it.inverse, tolerance, maxCGSteps)
		return true
	}
	it.right, it.t = linsolve.Resize(it.right, h.rank()), linsolve.Resize(it.t, h.rank())
	h.mulTransB(it.right, g)
	// A residual ρ in the small system leaves B·ρ/a in the large one.
	it.recent = it.cg.Solve(it, it.t, it.right, it.inverse, tolerance*h.a/math.Sqrt(h.largest+h.a), maxCGSteps)
	h.expand(dst, g, it.t)
	return true
}

// precondition inverts the diagonal, leaving out products of different columns of X.
func (it *iterative) precondition() {
	h, reduced := it.h, it.reduced()
	it.inverse = linsolve.Resize(it.inverse, min(len(h.u), h.rank()))
	diagonal := it.inverse
	clear(diagonal)
	for k, scale := range h.scale {
		index, value := h.jacobian.Column(k)
		for i, j := range index {
			weight := scale * value[i] * scale * value[i]
			if reduced {
				diagonal[k] += weight * h.ColumnNorms[j] * h.ColumnNorms[j]
			} else {
				h.X.AddSquares(j, weight, diagonal)
			}
		}
	}
	if h.box != nil && !reduced {
		h.box.scale(diagonal, h.box.root*h.box.root)
	}
	for i, w := range h.w {
		if reduced {
			i = len(h.scale)
		}
		diagonal[i] += h.rootD * w * h.rootD * w
	}
	for i, d := range diagonal {
		it.inverse[i] = 1 / (d + h.a)
	}
}
