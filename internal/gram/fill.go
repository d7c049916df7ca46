package gram

import "github.com/sqrtreg/sqrtreg/blas"

// Gram fills dst with the upper part of the last dst.Cols columns of the Gram
// matrix of cols, each column times its scale unless scale is nil. The earlier
// entries of cols are from an earlier call, or −1 for a column of zeros.
func (c *Cache) Gram(e *blas.Engine, dst blas.Matrix, cols []int, scale []float64) {
	old := len(cols) - dst.Cols
	c.learn(e, cols[old:])
	g := &c.filling
	g.cache, g.dst, g.cols, g.scale, g.slots = c, dst, cols, scale, c.Slots(cols[old:])
	if g.task == nil {
		g.task = g.fillRows
	}
	g.height = len(cols)
	if len(cols)*dst.Cols > fillGrain {
		g.height = fillGrain/dst.Cols + 1
	}
	e.Run((len(cols)+g.height-1)/max(g.height, 1), g.task)
}

// fillGrain is the number of entries that repays handing a task to a thread.
const fillGrain = 1 << 15

// filling is a call of Gram under way, kept so that threads need no new closure.
type filling struct {
	cache       *Cache
	dst         blas.Matrix
	cols, slots []int
	scale       []float64
	height      int
	task        func(*blas.Engine, int, int)
}

func (g *filling) fillRows(_ *blas.Engine, _, part int) {
	old := len(g.cols) - g.dst.Cols
	from, to := part*g.height, min((part+1)*g.height, len(g.cols))
	for i := from; i < to; i++ {
		first := max(i-old, 0)
		out := g.dst.Row(i)[first:]
		if g.cols[i] < 0 {
			clear(out)
			continue
		}
		products := g.cache.products.Row(g.cache.slot[g.cols[i]])
		for k, slot := range g.slots[first:][:len(out)] {
			out[k] = products[slot]
		}
		if g.scale != nil {
			blas.Mul(out, out, g.scale[old+first:])
			blas.Scale(g.scale[i], out)
		}
	}
}
