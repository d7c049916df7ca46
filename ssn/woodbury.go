package ssn

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// woodbury factors the small matrix a·I + BᵀB, from the Gram cache. While P only
// picks columns and a is steady, it updates the last factor instead: between two
// Newton steps few columns come or go.
type woodbury struct {
	factor linsolve.Updated
	// a is the value in a factor whose keys are columns of X. It is 0 if the factor cannot be updated.
	a float64
	// keys holds the key of each column of B.
	keys, fresh []int

	gram blas.Matrix
	t    []float64
}

const (
	// A factor is kept while a is within these ratios of its own. True curvature
	// must be close, since Newton's method then converges at that rate. Damping
	// need only be of the right size.
	curvatureDrift = 1.1
	dampingDrift   = 10.0
	// gramShare spreads the cost of new Gram entries over the steps that use them.
	gramShare = 0.1
	// A factor of lower order is as quickly made anew.
	minUpdate = 100
)

func (w *woodbury) forget() { w.a = 0 }

func (w *woodbury) cost(h *hessian) float64 {
	product, gram := h.costs()
	cost := gramShare*gram + 3*product + min(choleskyCost(h.rank()), w.updateCost(h))
	if !h.selection {
		cost += sparseCost * float64(len(h.active)) * float64(h.rank())
	}
	return cost
}

// updateCost is +Inf if the factor cannot be updated.
func (w *woodbury) updateCost(h *hessian) float64 {
	drift := dampingDrift
	if h.a == h.c/h.Tau {
		drift = curvatureDrift
	}
	if !h.selection || w.factor.Size() < minUpdate || h.a > drift*w.a || w.a > drift*h.a {
		return math.Inf(1)
	}
	n := float64(len(w.factor.Keys))
	cost, added := 2*vectorCost*n*n, float64(len(h.active))
	for position, j := range w.factor.Keys {
		switch {
		case j < 0:
		case h.place[j] < 0:
			below := n - float64(position)
			cost += 2*vectorCost*below*below + sparseCost*n
		default:
			added--
		}
	}
	return cost + added*(n+added)*(n+added)
}

func (w *woodbury) solve(h *hessian, dst, g []float64) bool {
	if !w.prepare(h) {
		return false
	}
	last := max(len(h.beta), h.rank()) // a key that no other column of B has
	w.keys = append(w.keys, last)
	w.t = linsolve.Resize(w.t, h.rank())
	if h.rootD > 0 {
		// The column √d·w changes at every step, so it borders the factor for this solve only.
		h.mulTransB(w.t, h.w)
		blas.Scale(h.rootD, w.t)
		w.t[h.rank()-1] += h.a
		border := w.factor.Open(last)
		for i, value := range w.factor.Arrange(w.keys, w.t) {
			border.Row(i)[0] = value
		}
		if !w.factor.Close(h.e) {
			return false
		}
		defer w.factor.Remove(last)
	}
	h.mulTransB(w.t, g)
	w.factor.Solve(h.e, w.keys, w.t, w.t)
	h.expand(dst, g, w.t)
	return true
}

// prepare factors a·I + BᵀB without B's last column. It may keep an earlier a.
func (w *woodbury) prepare(h *hessian) bool {
	w.keys = linsolve.Resize(w.keys, max(len(h.beta), h.rank())+1)[:0]
	switch {
	case !h.selection:
		w.forget()
		w.factor.Clear()
		return w.factorGeneral(h)
	case w.updateCost(h) < choleskyCost(h.rank()):
		h.a = w.a
	default:
		w.a = h.a
		w.factor.Clear()
	}
	return w.update(h)
}

// update deletes the columns that left and appends those that came.
func (w *woodbury) update(h *hessian) bool {
	w.keys = append(w.keys, h.active...)
	w.factor.Retain(func(j int) bool { return h.place[j] >= 0 })
	w.fresh = linsolve.Resize(w.fresh, len(h.beta))[:0]
	for _, j := range h.active {
		if w.factor.Position(j) < 0 {
			w.fresh = append(w.fresh, j)
		}
	}
	if len(w.fresh) >= minUpdate {
		// Small coefficients are the ones that leave, and late positions are cheap to delete.
		slices.SortFunc(w.fresh, h.byEffect)
	}
	border := w.factor.Open(w.fresh...)
	h.X.Gram(h.e, border, w.factor.Keys, w.factor.Arrange(h.active, h.scale))
	old := border.Rows - border.Cols
	for k := range w.fresh {
		border.Row(old + k)[k] += h.a
	}
	return w.factor.Close(h.e)
}

func (h *hessian) byEffect(i, j int) int {
	if math.Abs(h.beta[i])*h.ColumnNorms[i] > math.Abs(h.beta[j])*h.ColumnNorms[j] {
		return -1
	}
	return 1
}

// factorGeneral forms PᵀGP for any P.
func (w *woodbury) factorGeneral(h *hessian) bool {
	n := len(h.active)
	gram := linsolve.Reshape(&w.gram, n, n)
	h.X.Gram(h.e, gram, h.active, nil)
	linsolve.Mirror(gram, 0, n)
	for k := range h.scale {
		w.keys = append(w.keys, k)
	}
	a := w.factor.Open(w.keys...)
	for k, scale := range h.scale {
		clear(h.onActive)
		index, value := h.jacobian.Column(k)
		for i, j := range index {
			blas.Axpy(scale*value[i], gram.Row(h.place[j]), h.onActive)
		}
		h.contract(a.Row(k), h.onActive, k)
		a.Row(k)[k] += h.a
	}
	return w.factor.Close(h.e)
}
