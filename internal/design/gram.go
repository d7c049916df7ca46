package design

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Gram fills dst with the upper part of the last dst.Cols columns of the Gram
// matrix of cols, each column times its scale unless scale is nil. The earlier
// entries of cols are from an earlier call, or −1 for a column of zeros.
func (s *Subset) Gram(e *blas.Engine, dst blas.Matrix, cols []int, scale []float64) {
	old := len(cols) - dst.Cols
	s.learn(e, cols[old:])
	g := &s.gathering
	g.subset, g.dst, g.cols, g.scale, g.slots = s, dst, cols, scale, s.slotsOf(cols[old:])
	if g.task == nil {
		g.task = g.fillRows
	}
	if g.height = len(cols); len(cols)*dst.Cols > gatherGrain {
		g.height = tiles(gatherGrain, dst.Cols)
	}
	e.Run(tiles(len(cols), max(g.height, 1)), g.task)
}

// gatherGrain is the number of entries that repays handing a task to a thread.
const gatherGrain = 1 << 15

// gathering is a call of Gram under way, kept so that threads need no new closure.
type gathering struct {
	subset      *Subset
	dst         blas.Matrix
	cols, slots []int
	scale       []float64
	height      int
	task        func(*blas.Engine, int, int)
}

func (g *gathering) fillRows(_ *blas.Engine, _, part int) {
	old := len(g.cols) - g.dst.Cols
	from, to := tile(part, len(g.cols), g.height)
	for i := from; i < to; i++ {
		first := max(i-old, 0)
		out := g.dst.Row(i)[first:]
		if g.cols[i] < 0 {
			clear(out)
			continue
		}
		products := g.subset.gram.Row(g.subset.slot[g.cols[i]])
		for k, slot := range g.slots[first:][:len(out)] {
			out[k] = products[slot]
		}
		if g.scale != nil {
			blas.Mul(out, out, g.scale[old+first:])
			blas.Scale(g.scale[i], out)
		}
	}
}

func (s *Subset) learn(e *blas.Engine, cols []int) {
	from := s.known
	for _, j := range cols {
		if s.slot[j] >= s.known {
			s.swap(s.slot[j], s.known)
			s.known++
		}
	}
	if s.known > from {
		linsolve.Reserve(&s.gram, s.known, from)
		s.store.cross(e, s.gram, from, s.known)
		linsolve.Mirror(s.gram, from, s.known)
	}
}

// moveGram overwrites row and column to with row and column last.
func (s *Subset) moveGram(last, to int) {
	row := s.gram.Row(to)
	copy(row[:last], s.gram.Row(last))
	row[to] = s.gram.Row(last)[last]
	for i, value := range row[:last] {
		s.gram.Data[i*s.gram.Stride+to] = value
	}
}
