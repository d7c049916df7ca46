package design

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Compressor replaces k columns of a tall view and its response by the
// triangular factor R of their Gram matrix. Since ‖Xβ − b‖ = ‖R·(β, −1)‖, the
// problem keeps its solution and has only k + 1 rows. The columns are streamed,
// never copied. A Gram matrix squares the rounding error, so the answer must be
// checked on the view itself.
type Compressor struct {
	view    *View
	columns []int // in the order of gram
	gram    blas.Matrix

	factor linsolve.Cholesky
	store  denseStore
	subset Subset
}

const (
	// firstJitter is added to the diagonal, relatively, so that equal columns can be
	// factored. It is of the size of the Gram matrix's own rounding error.
	firstJitter, lastJitter = 1e-14, 1e-9
)

// NewCompressor returns a Compressor of v.
func NewCompressor(v *View) *Compressor { return &Compressor{view: v} }

// Compress returns the compressed columns, valid until the next call, or nil if
// rounding error is in the way.
func (c *Compressor) Compress(e *blas.Engine, columns []int) *Subset {
	c.extend(e, columns, c.keep(columns))
	k := len(columns)
	if !c.factorise(e) {
		return nil
	}
	r := c.factor.Factor()
	linsolve.Mirror(r, 0, k+1)
	t := linsolve.Reshape(&c.store.t, k+1, k+1)
	for j := range k + 1 {
		copy(t.Row(j), r.Row(j)[:j+1])
		clear(t.Row(j)[j+1:])
	}
	c.store.truncate(k)

	s := &c.subset
	s.B, s.store, s.columns, s.gram, s.known = t.Row(k), &c.store, columns, c.gram, k
	s.slot, s.owner = linsolve.Resize(s.slot, k), linsolve.Resize(s.owner, k)
	for slot, j := range c.columns {
		position, _ := slices.BinarySearch(columns, j)
		s.slot[position], s.owner[slot] = slot, position
	}
	return s
}

// keep drops the products of the columns that leave, and returns how many stay.
func (c *Compressor) keep(columns []int) int {
	var from []int
	for slot, j := range c.columns {
		if _, stays := slices.BinarySearch(columns, j); stays {
			c.columns[len(from)] = j
			from = append(from, slot)
		}
	}
	c.columns = c.columns[:len(from)]
	for i, slot := range from {
		row, old := c.gram.Row(i), c.gram.Row(slot)
		for j, other := range from {
			row[j] = old[other]
		}
	}
	return len(from)
}

// extend appends the new columns, and streams the rows once for their products.
func (c *Compressor) extend(e *blas.Engine, columns []int, kept int) {
	old := slices.Sorted(slices.Values(c.columns))
	for _, j := range columns {
		if _, found := slices.BinarySearch(old, j); !found {
			c.columns = append(c.columns, j)
		}
	}
	k, rows := len(columns), len(c.view.B)
	if k == kept {
		return
	}
	linsolve.Reserve(&c.gram, k, kept)
	sumOverPanels(e, rows, k, c.gram.Slice(0, k, kept, k), func(w *blas.Engine, i0, i1 int, sum blas.Matrix) {
		space := borrow()
		defer spaces.Put(space)
		panel := linsolve.Reshape(space, k, i1-i0)
		c.view.Gather(w, panel, c.columns, i0)
		addCross(w, panel, 1, sum)
	})
	linsolve.Mirror(c.gram, kept, k)
}

func (c *Compressor) factorise(e *blas.Engine) bool {
	k := len(c.columns)
	for jitter := firstJitter; jitter <= lastJitter; jitter *= 30 {
		c.factor.Reset()
		a := c.factor.Border(k + 1)
		for i, j := range c.columns {
			row := a.Row(i)
			copy(row[i:k], c.gram.Row(i)[i:k])
			row[i] = row[i]*(1+jitter) + smallestNorm*smallestNorm
			row[k] = c.view.Correlations[j]
		}
		a.Row(k)[k] = blas.Dot(c.view.B, c.view.B) * (1 + jitter)
		if c.factor.Extend(e, k+1) {
			return true
		}
	}
	return false
}
