package propose

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// gramSpace keeps the pull c − Gβ on every slot, and preconditions by a factor of G.
type gramSpace struct {
	s       *System
	pulls   []float64
	factor  factor
	support []int

	wide, work []float64
	list       []int
	inSupport  []int
}

const (
	// A factor is kept while the shift is within this ratio of its own.
	shiftDrift = 1.5
	// Removing more than one column in so many costs more than a new factor.
	removalRatio = 24
)

func (g *gramSpace) load(e *blas.Engine, at Point) float64 {
	g.pulls = linsolve.Resize(g.pulls, len(g.s.Norms))
	clear(g.pulls)
	e.AddRows(g.s.Products, at.Slots, at.Values, g.pulls)
	blas.Scale(-1, g.pulls)
	blas.Axpy(1, g.s.Correlations, g.pulls)
	squares := g.s.Squares
	for k, slot := range at.Slots {
		squares -= at.Values[k] * (g.s.Correlations[slot] + g.pulls[slot])
	}
	return squares
}

func (g *gramSpace) pull(slot int) float64 { return g.pulls[slot] }

func (g *gramSpace) move(slot int, step float64) { blas.Axpy(-step, g.s.Products.Row(slot), g.pulls) }

func (g *gramSpace) focus(e *blas.Engine, support []int, shift float64) {
	f, n := &g.factor, len(g.s.Norms)
	g.support, f.place, g.inSupport = support, grown(f.place, n, -1), linsolve.Resize(g.inSupport, n)
	clear(g.inSupport)
	for _, slot := range support {
		g.inSupport[slot] = 1
	}
	g.list = g.list[:0]
	for _, slot := range slices.Backward(f.slots) {
		if slot >= 0 && g.inSupport[slot] == 0 {
			g.list = append(g.list, slot)
		}
	}
	if len(g.list)*removalRatio > f.size || shift > shiftDrift*f.shift || f.shift > shiftDrift*shift {
		f.reset(shift)
		g.list = g.list[:0]
	}
	for _, slot := range g.list {
		f.remove(slot)
	}
	g.list = g.list[:0]
	for _, slot := range support {
		if f.place[slot] < 0 {
			g.list = append(g.list, slot)
		}
	}
	f.add(e, g.s, g.list)
}

func (g *gramSpace) apply(e *blas.Engine, dst, x []float64) {
	g.wide = linsolve.Resize(g.wide, len(g.s.Norms))
	clear(g.wide)
	e.AddRows(g.s.Products, g.support, x, g.wide)
	for k, slot := range g.support {
		dst[k] = g.wide[slot]
	}
}

func (g *gramSpace) precondition(e *blas.Engine, dst, x []float64) {
	g.work = g.factor.solve(e, g.support, dst, x, g.work)
}
