package descent

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// gramSpace keeps the correlations c − Gβ of every coordinate, and preconditions by a factor of G.
type gramSpace struct {
	set          *driver.Set
	s            *driver.System
	part         driver.System
	correlations []float64

	// factor is that of G + H, where each key has the H of the time when it came. shifts has the
	// diagonal of that H. The keys are the slots of an epoch, unless that is −1.
	factor linsolve.Updated
	shifts []float64
	epoch  int

	e              *blas.Engine
	h              *hessian
	support, fresh []int
	// By key, during focus: its position in the support plus 1, and its span.
	places, spans []int
	wide          []float64
}

const (
	// After conjugate gradients have taken more than slowSteps, a key is renewed if its shift has
	// drifted by more than shiftDrift.
	slowSteps, shiftDrift = 3, 1.5
)

// open copies the products among some slots, since those are a small part of all.
func (g *gramSpace) open(e *blas.Engine, t *driver.Task, slots []int) *driver.System {
	whole := g.set.Gram(e, &t.G.Norm)
	if slots != nil || g.epoch != g.set.Epoch {
		g.factor.Clear()
	}
	g.s, g.epoch = whole, g.set.Epoch
	if slots != nil {
		g.s, g.epoch = whole.Part(&g.part, slots), -1
	}
	g.correlations, g.wide = linsolve.Resize(g.correlations, len(g.s.Norms)), linsolve.Resize(g.wide, len(g.s.Norms))
	return g.s
}

func (g *gramSpace) load(e *blas.Engine, support []int, values []float64) float64 {
	return g.s.Correlate(e, g.correlations, support, values)
}

func (g *gramSpace) correlation(k int) float64 { return g.correlations[k] }

func (g *gramSpace) move(k int, step float64) { blas.Axpy(-step, g.s.Gram.Row(k), g.correlations) }

// curvature is Gershgorin's bound.
func (g *gramSpace) curvature(members []int) (bound float64) {
	for _, k := range members {
		sum := 0.0
		for _, other := range members {
			sum += math.Abs(g.s.Gram.Row(k)[other])
		}
		bound = max(bound, sum)
	}
	return bound
}

func (g *gramSpace) focus(e *blas.Engine, support []int, h *hessian) {
	f, n := &g.factor, len(g.s.Norms)
	g.e, g.support, g.h = e, support, h
	g.places, g.spans, g.shifts = linsolve.Padded(g.places[:0], n), linsolve.Resize(g.spans, n), linsolve.Padded(g.shifts, n)
	rank := g.s.Rank
	for b, s := range h.spans {
		for i := s.from; i < s.to; i++ {
			g.places[support[i]], g.spans[support[i]] = i+1, b
		}
		if h.ridge+h.across[b] > 0 {
			rank = len(support)
		}
	}
	// Removing a key costs the square of the positions after it, at the speed of memory.
	const slowdown = 24 // of that, beside a new factor's matrix products
	removals, size := 0.0, float64(len(f.Keys))
	for position, k := range f.Keys {
		if k >= 0 && !g.current(k) {
			removals += slowdown * (size - float64(position)) * (size - float64(position))
		}
	}
	if removals > size*size*size/3 {
		f.Clear()
	}
	f.Retain(g.current)
	g.fresh = g.fresh[:0]
	for _, k := range support {
		if f.Position(k) < 0 {
			g.fresh = append(g.fresh, k)
			g.shifts[k] = -1
		}
	}
	if len(h.spans) < len(support) { // small groups change fastest, and late keys are cheap to renew
		slices.SortStableFunc(g.fresh, func(a, b int) int { return cmp.Compare(h.across[g.spans[a]], h.across[g.spans[b]]) })
	}
	f.AddIndependent(e, g.s.Gram, g.addHessian, rank, g.fresh)
	for _, k := range g.fresh {
		g.shifts[k] = h.ridge + h.across[g.spans[k]]
	}
}

// current reports that a key of the factor is in the support, and that its shift will do.
func (g *gramSpace) current(k int) bool {
	if g.places[k] == 0 {
		return false
	}
	shift, old := g.h.ridge+g.h.across[g.spans[k]], g.shifts[k]
	return g.h.steps <= slowSteps || shift <= shiftDrift*old && old <= shiftDrift*shift
}

// addHessian adds a fresh key's entries of H. It leaves out those with older keys, which belong to
// another H, so that the sum stays positive semidefinite.
func (g *gramSpace) addHessian(k int, column linsolve.Column) {
	h, b := g.h, g.spans[k]
	column.Add(k, h.ridge+h.across[b])
	for i := h.spans[b].from; i < h.spans[b].to; i++ {
		if other := g.support[i]; g.shifts[other] < 0 {
			column.Add(other, -h.across[b]*h.unit[i]*h.unit[g.places[k]-1])
		}
	}
}

func (g *gramSpace) apply(dst, x []float64) {
	clear(g.wide)
	g.e.AddRows(g.s.Gram, g.support, x, g.wide)
	for i, k := range g.support {
		dst[i] = g.wide[k]
	}
}

func (g *gramSpace) Precondition(dst, x []float64) { g.factor.Solve(g.e, g.support, dst, x) }
