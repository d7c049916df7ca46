package design

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// sparseStore keeps each column as a sparse vector minus Q times its offsets, so
// that centring fills nothing in.
type sparseStore struct {
	view    *View
	source  sparseSource
	columns []sparseColumn
	total   int       // entries in all columns
	along   []float64 // scratch, one value for each vector of Q

	// The product under way, kept here so that threads need no new closure.
	slots               []int
	u, out              []float64
	parts, first        int
	products, spread    blas.Matrix
	dotsTask, crossTask func(*blas.Engine, int, int)
}

type sparseColumn struct {
	sparseVector
	offsets []float64
}

func newSparseStore(view *View, source sparseSource) *sparseStore {
	s := &sparseStore{view: view, source: source, along: make([]float64, view.basis.Len())}
	s.dotsTask, s.crossTask = s.dotsPart, s.crossPart
	return s
}

func (s *sparseStore) Append(e *blas.Engine, cols []int) {
	for k, x := range s.source.columns(cols) {
		c := s.copyColumn(e, cols[k], x)
		s.columns, s.total = append(s.columns, c), s.total+len(c.rows)
	}
}

// copyColumn takes column j of the source.
func (s *sparseStore) copyColumn(e *blas.Engine, j int, x sparseVector) sparseColumn {
	v := s.view
	c := sparseColumn{x, make([]float64, len(s.along))}
	if v.scale == nil {
		return c
	}
	if v.cancels(j) || 2*len(c.rows) > v.rows { // centring a full column later would cost digits
		c.rows, c.values = make([]int32, v.rows), make([]float64, v.rows)
		for i := range c.rows {
			c.rows[i] = int32(i)
		}
		v.fill(e, asRow(c.values), []int{j}, 0)
		return c
	}
	c.values = slices.Clone(c.values)
	if v.root != nil {
		for k, i := range c.rows {
			c.values[k] *= v.root[i]
		}
	}
	blas.Scale(v.scale[j], c.values)
	v.offsets(j, c.offsets)
	return c
}

// offsets sets o to the coordinates in Q that the view takes from its column j.
func (v *View) offsets(j int, o []float64) {
	if v.mean != nil {
		o[0] = v.mean[j] * v.scale[j] * math.Sqrt(v.Total)
	}
	for f := range v.free {
		o[len(o)-len(v.free)+f] = v.loadings.Row(f)[j] * v.scale[j]
	}
}

func (s *sparseStore) Swap(i, j int) { s.columns[i], s.columns[j] = s.columns[j], s.columns[i] }

func (s *sparseStore) Truncate(count int) {
	for _, c := range s.columns[count:] {
		s.total -= len(c.rows)
	}
	s.columns = slices.Delete(s.columns, count, len(s.columns))
}

func (s *sparseStore) mulTrans(e *blas.Engine, u, out []float64) { s.dots(e, nil, u, out) }

// dots takes nil slots for all.
func (s *sparseStore) dots(e *blas.Engine, slots []int, u, out []float64) {
	if len(out) == 0 {
		return
	}
	if len(s.along) > 0 {
		e.Gemv(false, 1, s.view.basis.Vectors(), u, 0, s.along)
	}
	s.slots, s.u, s.out = slots, u, out
	s.parts = min(1+s.total/len(s.columns)*len(out)/sparseGrain, len(out))
	e.Run(s.parts, s.dotsTask)
}

func (s *sparseStore) dotsPart(_ *blas.Engine, _, part int) {
	from, to := tile(part, len(s.out), tiles(len(s.out), s.parts))
	for k := from; k < to; k++ {
		slot := k
		if s.slots != nil {
			slot = s.slots[k]
		}
		s.out[k] = s.columns[slot].product(s.u, s.along)
	}
}

// product returns the column's product with u, given along = Qᵀu.
func (c *sparseColumn) product(u, along []float64) float64 {
	sum := c.dot(u)
	for k, offset := range c.offsets {
		sum -= offset * along[k]
	}
	return sum
}

func (s *sparseStore) addTo(e *blas.Engine, slots []int, coef, y []float64) {
	clear(s.along)
	for k, slot := range slots {
		c := &s.columns[slot]
		c.addTo(coef[k], y)
		for f, offset := range c.offsets {
			s.along[f] += coef[k] * offset
		}
	}
	if len(s.along) > 0 {
		e.Gemv(true, -1, s.view.basis.Vectors(), s.along, 1, y)
	}
}

func (s *sparseStore) Cross(e *blas.Engine, products blas.Matrix, from, to int) {
	s.products, s.first = products, from
	linsolve.Reshape(&s.spread, e.Threads(), s.view.rows)
	e.Run(to-from, s.crossTask)
}

// crossPart spreads one new column into a dense vector. Being orthogonal to Q, it
// needs only the sparse part of the other columns.
func (s *sparseStore) crossPart(w *blas.Engine, worker, part int) {
	j, x := s.first+part, s.spread.Row(worker)
	clear(x)
	s.columns[j].addTo(1, x)
	if len(s.along) > 0 {
		w.Gemv(true, -1, s.view.basis.Vectors(), s.columns[j].offsets, 1, x)
	}
	for i := range j + 1 {
		s.products.Row(i)[j] = s.columns[i].dot(x)
	}
}

func (s *sparseStore) addSquares(slot int, weight float64, diagonal []float64) {
	c := s.columns[slot]
	for k, i := range c.rows {
		diagonal[i] += weight * c.values[k] * c.values[k]
	}
}

func (s *sparseStore) entries(slot int) int { return len(s.columns[slot].rows) + len(s.along) }
