package design

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Subset is a compact copy of some columns of a view. Its methods number them
// from 0, in the view's order. Products of two columns are computed when first
// asked for, and kept while both stay in the subset.
type Subset struct {
	// B is the response that goes with the copy.
	B []float64

	store   store
	sparse  bool
	columns []int // the view's numbers, increasing
	slot    []int // by position in columns
	owner   []int // by slot: the position in columns
	// gram holds all products among the first known slots. Keeping those slots
	// together lets one matrix product extend it.
	gram  blas.Matrix
	known int

	slots     []int
	product   []float64
	gathering gathering
}

// NewSubset returns an empty subset of v.
func NewSubset(v *View) *Subset {
	if source, ok := v.source.(sparseSource); ok {
		return &Subset{B: v.B, store: newSparseStore(v, source), sparse: true}
	}
	return &Subset{B: v.B, store: &denseStore{view: v}}
}

// Dims returns the numbers of rows and columns.
func (s *Subset) Dims() (rows, cols int) { return len(s.B), len(s.columns) }

// Sparse reports whether the copy is sparse.
func (s *Subset) Sparse() bool { return s.sparse }

// Select makes the subset these columns of the view, copying only the new ones.
func (s *Subset) Select(e *blas.Engine, columns []int) {
	count := len(s.columns)
	for slot := count - 1; slot >= 0; slot-- {
		if _, stays := slices.BinarySearch(columns, s.columns[s.owner[slot]]); stays {
			continue
		}
		hole := slot
		if slot < s.known {
			s.known--
			s.moveGram(s.known, slot)
			s.swap(slot, s.known)
			hole = s.known
		}
		count--
		s.swap(hole, count)
	}
	s.store.truncate(count)

	slotOf := slices.Repeat([]int{-1}, len(columns))
	for slot, old := range s.owner[:count] {
		k, _ := slices.BinarySearch(columns, s.columns[old])
		slotOf[k] = slot
	}
	var fresh []int
	s.owner = make([]int, len(columns))
	for k, j := range columns {
		if slotOf[k] < 0 {
			slotOf[k] = count + len(fresh)
			fresh = append(fresh, j)
		}
		s.owner[slotOf[k]] = k
	}
	s.store.add(e, fresh)
	s.columns, s.slot = columns, slotOf
}

func (s *Subset) swap(i, j int) {
	if i == j {
		return
	}
	s.store.swap(i, j)
	s.owner[i], s.owner[j] = s.owner[j], s.owner[i]
	s.slot[s.owner[i]], s.slot[s.owner[j]] = i, j
}

func (s *Subset) slotsOf(cols []int) []int {
	s.slots = linsolve.Resize(s.slots, len(s.columns))[:len(cols)]
	for k, j := range cols {
		s.slots[k] = s.slot[j]
	}
	return s.slots
}

// MulTrans sets out to Xᵀu.
func (s *Subset) MulTrans(e *blas.Engine, u, out []float64) {
	s.product = linsolve.Resize(s.product, len(out))
	s.store.mulTrans(e, u, s.product)
	for k, slot := range s.slot {
		out[k] = s.product[slot]
	}
}

// Dots sets out[k] to the product of column cols[k] with u.
func (s *Subset) Dots(e *blas.Engine, cols []int, u, out []float64) {
	s.store.dots(e, s.slotsOf(cols), u, out)
}

// AddColumns adds coef[k] times column cols[k] to y.
func (s *Subset) AddColumns(e *blas.Engine, cols []int, coef, y []float64) {
	s.store.addTo(e, s.slotsOf(cols), coef, y)
}

// AddSquares adds about weight times the squared entries of column j to diagonal.
func (s *Subset) AddSquares(j int, weight float64, diagonal []float64) {
	s.store.addSquares(s.slot[j], weight, diagonal)
}

// Entries returns the number of values in the copy.
func (s *Subset) Entries() float64 { return float64(s.store.size()) }

// Cost returns the multiplications in one product with these columns, and in
// bringing the Gram cache up to them.
func (s *Subset) Cost(cols []int) (product, gram float64) {
	missing, missingEntries := 0.0, 0.0
	for _, j := range cols {
		entries := float64(s.store.entries(s.slot[j]))
		product += entries
		if s.slot[j] >= s.known {
			missing++
			missingEntries += entries
		}
	}
	return product, missingEntries * (float64(s.known) + missing/2)
}
