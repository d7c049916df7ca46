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
	factor linsolve.Cholesky
	// columns holds the column of X at each position of a factor that can be
	// updated, and −1 where one was deleted. a is the value in that factor.
	columns []int
	a       float64
	// order holds the column of B at each position, or −1.
	order []int

	listed           []int
	gram             blas.Matrix
	t, sorted, scale []float64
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

func (w *woodbury) forget() { w.columns = w.columns[:0] }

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
	if !h.selection || len(w.columns) < minUpdate || h.a > drift*w.a || w.a > drift*h.a {
		return math.Inf(1)
	}
	n := float64(len(w.columns))
	cost, added := 2*vectorCost*n*n, float64(len(h.active))
	for position, j := range w.columns {
		switch {
		case j < 0:
			cost += vectorCost * n * 10 // a hole slows every later solve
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
	w.t = linsolve.Resize(w.t, h.rank())
	last, n := h.rank()-1, len(w.order)
	w.sorted = linsolve.Resize(w.sorted, n+1)
	if h.rootD > 0 {
		// The column √d·w changes at every step, so it borders the factor for this solve only.
		h.mulTransB(w.t, h.w)
		blas.Scale(h.rootD, w.t)
		w.t[last] += h.a
		border := w.factor.Border(1)
		for i, value := range w.arrange() {
			border.Row(i)[0] = value
		}
		if !w.factor.Extend(h.e, 1) {
			return false
		}
		defer w.factor.Truncate(1)
	}
	h.mulTransB(w.t, g)
	w.factor.Solve(h.e, w.arrange()[:w.factor.Len()])
	for position, k := range w.order {
		if k >= 0 {
			w.t[k] = w.sorted[position]
		}
	}
	w.t[last] = w.sorted[n]
	h.expand(dst, g, w.t)
	return true
}

// arrange returns t in the order of the factor.
func (w *woodbury) arrange() []float64 {
	for position, k := range w.order {
		w.sorted[position] = 0
		if k >= 0 {
			w.sorted[position] = w.t[k]
		}
	}
	w.sorted[len(w.order)] = w.t[len(w.t)-1]
	return w.sorted
}

// prepare factors a·I + BᵀB without B's last column. It may keep an earlier a.
func (w *woodbury) prepare(h *hessian) bool {
	if w.updateCost(h) < choleskyCost(h.rank()) {
		h.a = w.a
		return w.update(h)
	}
	w.forget()
	w.factor.Reset()
	if h.selection {
		w.a = h.a
		return w.update(h)
	}
	return w.factorGeneral(h)
}

// update deletes the columns that left and appends those that came.
func (w *woodbury) update(h *hessian) bool {
	w.listed = linsolve.Resize(w.listed, len(h.beta))[:len(h.active)]
	clear(w.listed)
	for position, j := range slices.Backward(w.columns) {
		switch {
		case j < 0:
		case h.place[j] >= 0:
			w.listed[h.place[j]] = 1
		case position == len(w.columns)-1:
			w.factor.Truncate(1)
			w.columns = w.columns[:position]
		default:
			w.factor.Delete(position)
			w.columns[position] = -1
		}
	}
	old := len(w.columns)
	for k, j := range h.active {
		if w.listed[k] == 0 {
			w.columns = append(w.columns, j)
		}
	}
	fresh := w.columns[old:]
	if len(fresh) >= minUpdate {
		// Small coefficients are the ones that leave, and late positions are cheap to delete.
		slices.SortFunc(fresh, h.byEffect)
	}

	w.order, w.scale = linsolve.Resize(w.order, len(w.columns)), linsolve.Resize(w.scale, len(w.columns))
	for position, j := range w.columns {
		w.order[position], w.scale[position] = -1, 0
		if j >= 0 {
			w.order[position], w.scale[position] = h.place[j], h.scale[h.place[j]]
		}
	}
	border := w.factor.Border(len(fresh))
	h.X.Gram(h.e, border, w.columns, w.scale)
	for k := range fresh {
		border.Row(old + k)[k] += h.a
	}
	return w.factor.Extend(h.e, len(fresh))
}

func (h *hessian) byEffect(i, j int) int {
	if math.Abs(h.beta[i])*h.ColumnNorms[i] > math.Abs(h.beta[j])*h.ColumnNorms[j] {
		return -1
	}
	return 1
}

// factorGeneral forms PᵀGP for any P.
func (w *woodbury) factorGeneral(h *hessian) bool {
	r, n := len(h.scale), len(h.active)
	gram := linsolve.Reshape(&w.gram, n, n)
	h.X.Gram(h.e, gram, h.active, nil)
	linsolve.Mirror(gram, 0, n)
	a := w.factor.Border(r)
	w.order = linsolve.Resize(w.order, r)
	for k, scale := range h.scale {
		w.order[k] = k
		clear(h.onActive)
		index, value := h.jacobian.Column(k)
		for i, j := range index {
			blas.Axpy(scale*value[i], gram.Row(h.place[j]), h.onActive)
		}
		h.contract(a.Row(k), h.onActive, k)
		a.Row(k)[k] += h.a
	}
	return w.factor.Extend(h.e, r)
}
