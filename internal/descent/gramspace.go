package descent

import (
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

	// factor is that of G + shift·I. Its keys are the slots of an epoch, unless that is −1.
	factor linsolve.Updated
	shift  float64
	epoch  int

	support, fresh []int
	wide           []float64
}

const (
	// A factor is kept while the shift is within this ratio of its own.
	shiftDrift = 1.5
	// Removing more than one column in so many costs more than a new factor.
	removalRatio = 24
)

// open copies the products among some slots, since those are a small part of all.
func (g *gramSpace) open(e *blas.Engine, t *driver.Task, slots []int) *driver.System {
	whole := g.set.Gram(e, &t.G.Norm)
	if slots != nil || g.epoch != g.set.Epoch {
		g.factor.Clear()
	}
	g.s, g.epoch = whole, g.set.Epoch
	if slots != nil {
		g.s, g.epoch = partOf(&g.part, whole, slots), -1
		linsolve.Reshape(&g.part.Gram, len(slots), len(slots))
		for k, slot := range slots {
			row, products := g.part.Gram.Row(k), whole.Gram.Row(slot)
			for i, other := range slots[:len(row)] {
				row[i] = products[other]
			}
		}
	}
	g.correlations, g.wide = linsolve.Resize(g.correlations, len(g.s.Norms)), linsolve.Resize(g.wide, len(g.s.Norms))
	return g.s
}

func (g *gramSpace) load(e *blas.Engine, support []int, values []float64) float64 {
	return g.s.Correlate(e, g.correlations, support, values)
}

func (g *gramSpace) correlation(k int) float64 { return g.correlations[k] }

func (g *gramSpace) move(k int, step float64) { blas.Axpy(-step, g.s.Gram.Row(k), g.correlations) }

func (g *gramSpace) focus(e *blas.Engine, support []int, shift float64) {
	f := &g.factor
	g.support, g.fresh = support, g.fresh[:0]
	for _, k := range support {
		if f.Position(k) < 0 {
			g.fresh = append(g.fresh, k)
		}
	}
	leaving := f.Size() - (len(support) - len(g.fresh))
	if leaving*removalRatio > f.Size() || shift > shiftDrift*g.shift || g.shift > shiftDrift*shift {
		f.Clear()
		g.shift, g.fresh = shift, append(g.fresh[:0], support...)
	} else if leaving > 0 {
		f.Retain(func(k int) bool {
			_, stays := slices.BinarySearch(support, k)
			return stays
		})
	}
	rank := g.s.Rank
	if g.shift > 0 {
		rank = len(support)
	}
	f.AddIndependent(e, g.s.Gram, g.shift, rank, g.fresh)
}

func (g *gramSpace) apply(e *blas.Engine, dst, x []float64) {
	clear(g.wide)
	e.AddRows(g.s.Gram, g.support, x, g.wide)
	for i, k := range g.support {
		dst[i] = g.wide[k]
	}
}

func (g *gramSpace) precondition(e *blas.Engine, dst, x []float64) {
	g.factor.Solve(e, g.support, dst, x)
}
