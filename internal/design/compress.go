package design

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Compressor replaces k columns of a tall regression and its response by the
// triangular factor R of their Gram matrix. Since ‖Xβ − b‖ = ‖R·(β, −1)‖, the
// problem keeps its solution and has only k + 1 rows. A Gram matrix squares the
// rounding error, so the answer must be checked on the regression itself.
type Compressor struct {
	root   gram.Root
	store  denseStore
	subset Subset
}

// Compress takes the columns of a cache, their products with b by slot, and bᵀb. It returns the
// compressed columns and response, valid until the next call, or nil if rounding error is in the way.
func (c *Compressor) Compress(e *blas.Engine, cache *gram.Cache, correlations []float64, squares float64) (x *Subset, b []float64) {
	t, ok := c.root.Of(e, cache.All(e), correlations, squares)
	if !ok {
		return nil, nil
	}
	k := cache.Len()
	c.store.t = t.Slice(0, k, 0, k+1)
	c.subset.Cache, c.subset.store, c.subset.rows = cache, &c.store, k+1
	return &c.subset, t.Row(k)
}

// NewStreamedCache returns a cache that reads the view again for new products, and keeps no copy.
func NewStreamedCache(v *View) *gram.Cache { return gram.NewCache(&streamed{view: v}) }

// streamed is a store that keeps only the numbers of its columns.
type streamed struct {
	gram.Numbers
	view *View
}

func (s *streamed) Cross(e *blas.Engine, products blas.Matrix, from, to int) {
	sumOverPanels(e, s.view.rows, to, products.Slice(0, to, from, to), func(w *blas.Engine, i0, i1 int, sum blas.Matrix) {
		space := borrow()
		defer spaces.Put(space)
		panel := linsolve.Reshape(space, to, i1-i0)
		s.view.Gather(w, panel, s.Numbers[:to], i0)
		addCross(w, panel, 1, sum)
	})
}
