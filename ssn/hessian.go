package ssn

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// hessian is the Newton matrix H = a·I + BBᵀ. With the prox's Jacobian written
// as PPᵀ, B is X·P/√σ followed by the column √d·w, where d = 1/(τ²‖w‖³) if c > 0
// and 0 otherwise. This one form serves every norm.
type hessian struct {
	*dual
	// X and w are the dual's, but under Huber's loss they are those of the box.
	X     Matrix
	w     []float64
	a     float64
	rootD float64
	// active lists the columns of X that P touches, and place is its inverse.
	active, place []int
	// scale is 1/√σ for each column of P.
	scale []float64
	// selection reports that P only picks columns, as it does for the ℓ1 norm.
	selection bool
	// largest estimates the largest diagonal entry of BᵀB.
	largest  float64
	onActive []float64
}

// update reads the Jacobian at the current point.
func (h *hessian) update() {
	n := len(h.beta)
	h.place, h.active = linsolve.Resize(h.place, n), linsolve.Resize(h.active, n)[:0]
	for j := range h.place {
		h.place[j] = -1
	}
	h.scale = linsolve.Resize(h.scale, h.jacobian.Len())
	h.selection, h.largest, h.rootD = true, 0, 0
	h.X, h.w = h.dual.X, h.dual.w
	switch {
	case h.box != nil:
		h.X, h.w = h.box, h.box.inner
		if length := linsolve.Norm(h.w); h.c > 0 && length > 0 {
			h.largest = (1 - h.c) / h.Tau
			h.rootD = math.Sqrt(h.largest) / length
		}
	case h.c > 0:
		h.rootD = 1 / (h.Tau * h.wNorm * math.Sqrt(h.wNorm))
		h.largest = 1 / (h.Tau * h.Tau * h.wNorm)
	}
	for k := range h.scale {
		index, value := h.jacobian.Column(k)
		h.selection = h.selection && len(index) == 1 && value[0] == 1 && h.place[index[0]] < 0
		h.scale[k] = 0
		for _, j := range index {
			if h.place[j] < 0 {
				h.place[j], h.active = len(h.active), append(h.active, j)
			}
			h.scale[k] = 1 / math.Sqrt(h.Sigma[j])
			h.largest = max(h.largest, h.ColumnNorms[j]*h.ColumnNorms[j]/h.Sigma[j])
		}
	}
	h.onActive = linsolve.Resize(h.onActive, n)[:len(h.active)]
}

// rank returns the number of columns of B.
func (h *hessian) rank() int { return len(h.scale) + 1 }

// contract sets dst, from entry first on, to (P/√σ)ᵀ·x, for x on the active columns.
func (h *hessian) contract(dst, x []float64, first int) {
	if h.selection {
		blas.Mul(dst[first:len(x)], x[first:], h.scale[first:])
		return
	}
	for k := first; k < len(h.scale); k++ {
		index, value := h.jacobian.Column(k)
		sum := 0.0
		for i, j := range index {
			sum += value[i] * x[h.place[j]]
		}
		dst[k] = h.scale[k] * sum
	}
}

// mulTransB sets dst to Bᵀx.
func (h *hessian) mulTransB(dst, x []float64) {
	h.X.Dots(h.e, h.active, x, h.onActive)
	h.contract(dst, h.onActive, 0)
	dst[len(h.scale)] = h.rootD * blas.Dot(h.w, x)
}

// addB adds B·t to dst.
func (h *hessian) addB(dst, t []float64) {
	clear(h.onActive)
	for k, scale := range h.scale {
		index, value := h.jacobian.Column(k)
		for i, j := range index {
			h.onActive[h.place[j]] += value[i] * scale * t[k]
		}
	}
	h.X.AddColumns(h.e, h.active, h.onActive, dst)
	blas.Axpy(h.rootD*t[len(h.scale)], h.w, dst)
}

// expand finishes Woodbury's identity: given t = (a·I + BᵀB)⁻¹Bᵀg, which it
// overwrites, it sets dst to H⁻¹g = (g − B·t)/a.
func (h *hessian) expand(dst, g, t []float64) {
	copy(dst, g)
	blas.Scale(-1, t)
	h.addB(dst, t)
	blas.Scale(1/h.a, dst)
}
