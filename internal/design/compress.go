package design

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Compressor replaces k columns of a tall regression and its response by the
// triangular factor R of their Gram matrix. Since ‖Xβ − b‖ = ‖R·(β, −1)‖, the
// problem keeps its solution and has only k + 1 rows. The columns are streamed,
// never copied. A Gram matrix squares the rounding error, so the answer must be
// checked on the regression itself.
type Compressor struct {
	*gram.Cache
	data   *Regression
	root   gram.Root
	store  denseStore
	subset Subset
}

// NewCompressor returns a Compressor of data.
func NewCompressor(data *Regression) *Compressor {
	return &Compressor{data: data, Cache: NewStreamedCache(data.View)}
}

// NewStreamedCache returns a cache that reads the view again for new products, and keeps no copy.
func NewStreamedCache(v *View) *gram.Cache { return gram.NewCache(&streamed{view: v}) }

// Compress returns the compressed columns and response, valid until the next call,
// or nil if rounding error is in the way.
func (c *Compressor) Compress(e *blas.Engine, columns []int) (x *Subset, b []float64) {
	c.Select(e, columns)
	k := len(columns)
	correlations := make([]float64, k)
	for slot := range correlations {
		correlations[slot] = c.data.Correlations[c.Column(slot)]
	}
	t, ok := c.root.Of(e, c.All(e), correlations, blas.Dot(c.data.B, c.data.B))
	if !ok {
		return nil, nil
	}
	c.store.t = t.Slice(0, k, 0, k+1)
	c.subset.Cache, c.subset.store, c.subset.rows = c.Cache, &c.store, k+1
	return &c.subset, t.Row(k)
}

// streamed is a store that keeps only the numbers of its columns.
type streamed struct {
	view    *View
	columns []int
}

func (s *streamed) Append(_ *blas.Engine, cols []int) { s.columns = append(s.columns, cols...) }
func (s *streamed) Swap(i, j int)                     { s.columns[i], s.columns[j] = s.columns[j], s.columns[i] }
func (s *streamed) Truncate(count int)                { s.columns = s.columns[:count] }

func (s *streamed) Cross(e *blas.Engine, products blas.Matrix, from, to int) {
	sumOverPanels(e, s.view.rows, to, products.Slice(0, to, from, to), func(w *blas.Engine, i0, i1 int, sum blas.Matrix) {
		space := borrow()
		defer spaces.Put(space)
		panel := linsolve.Reshape(space, to, i1-i0)
		s.view.Gather(w, panel, s.columns[:to], i0)
		addCross(w, panel, 1, sum)
	})
}

// FromNormal returns a regression with a row for each column, and one more, that has the
// given normal equations. It returns nil if rounding error is in the way.
func FromNormal(e *blas.Engine, g *gram.Normal) *Regression {
	t, ok := new(gram.Root).Of(e, g.Products, g.Correlations, g.Squares)
	if !ok {
		return nil
	}
	n := len(g.Norms)
	for j, norm := range g.Norms {
		if norm == 0 {
			clear(t.Row(j))
		}
	}
	data, _ := Prepare(e, colMajor{t.Slice(0, n, 0, n+1)}, t.Row(n), Transform{}) // nil if it is out of range
	return data
}
