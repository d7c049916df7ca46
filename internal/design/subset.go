package design

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Subset is a compact copy of some columns of a view, with the cache of their
// products. Its methods number the columns from 0, in the view's order.
type Subset struct {
	*gram.Cache
	store   store
	rows    int
	sparse  bool
	product []float64
}

// NewSubset returns an empty subset of v.
func NewSubset(v *View) *Subset {
	s := &Subset{store: &denseStore{view: v}, rows: v.rows}
	if source, ok := v.source.(sparseSource); ok {
		s.store, s.sparse = newSparseStore(v, source), true
	}
	s.Cache = gram.NewCache(s.store)
	return s
}

// Dims returns the numbers of rows and columns.
func (s *Subset) Dims() (rows, cols int) { return s.rows, s.Len() }

// Dots sets out[k] to the product of column cols[k] with u.
func (s *Subset) Dots(e *blas.Engine, cols []int, u, out []float64) {
	if len(cols) < s.Len() {
		s.store.dots(e, s.Slots(cols), u, out)
		return
	}
	s.product = linsolve.Resize(s.product, len(cols))
	s.store.mulTrans(e, u, s.product)
	for k, j := range cols {
		out[k] = s.product[s.Slot(j)]
	}
}

// AddColumns adds coef[k] times column cols[k] to y.
func (s *Subset) AddColumns(e *blas.Engine, cols []int, coef, y []float64) {
	s.store.addTo(e, s.Slots(cols), coef, y)
}

// AddSquares adds about weight times the squared entries of column j to diagonal.
func (s *Subset) AddSquares(j int, weight float64, diagonal []float64) {
	s.store.addSquares(s.Slot(j), weight, diagonal)
}

// Cost returns the multiplications in one product with these columns, and in
// bringing the cache up to them, and whether they are those of sparse vectors.
func (s *Subset) Cost(cols []int) (product, cache float64, sparse bool) {
	missing, missingEntries := 0.0, 0.0
	for _, j := range cols {
		entries := float64(s.store.entries(s.Slot(j)))
		product += entries
		if s.Slot(j) >= s.Known() {
			missing++
			missingEntries += entries
		}
	}
	return product, missingEntries * (float64(s.Known()) + missing/2), s.sparse
}

// AddSlots adds coef[k] times the column in slots[k] to y.
func (s *Subset) AddSlots(e *blas.Engine, slots []int, coef, y []float64) {
	if len(slots) > 0 {
		s.store.addTo(e, slots, coef, y)
	}
}

// SlotDots sets out to the product of u with the column in each slot.
func (s *Subset) SlotDots(e *blas.Engine, u, out []float64) { s.store.mulTrans(e, u, out) }

// Entries returns the number of values that it stores.
func (s *Subset) Entries() int {
	if s.sparse {
		return s.store.(*sparseStore).total
	}
	return s.rows * s.Len()
}

// SparseColumn returns the column in a slot of a sparse subset: the values in some rows,
// less Q times the offsets.
func (s *Subset) SparseColumn(slot int) (rows []int32, values, offsets []float64) {
	c := s.store.(*sparseStore).columns[slot]
	return c.rows, c.values, c.offsets
}
