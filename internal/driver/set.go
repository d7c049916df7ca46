package driver

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
)

// Set is a working set: some columns, and what is known of them. A method sees it as a System
// of normal equations, or as a Matrix. Each column has a position, by increasing number, and a
// slot, by the order of its coming.
type Set struct {
	*Data
	// Epoch changes whenever a column leaves its slot.
	Epoch int

	// cache holds the products. It is that of copies, or else one that keeps no columns.
	cache, uncopied *gram.Cache
	copies          *design.Subset

	system     System
	residual   []float64
	compressor design.Compressor
	compressed Matrix // with a nil X until it is made
	// coarse reports that the Gram matrix has proved too coarse to stand in for the rows.
	coarse bool
}

// Matrix is the columns of a working set by position, with the response.
type Matrix struct {
	X *design.Subset
	B []float64
	// Floor is 0 if these are the rows of the data. Otherwise they are a triangular root of the
	// Gram matrix, which is faithful only while ‖r‖ is above the floor.
	Floor float64
}

const (
	// A working set is compressed if it has tallRatio times more rows than columns.
	tallRatio = 2
	// A copy of columns with more than longColumn rows does not stay in the cache.
	longColumn = 1 << 11
	// Resolved is the least ‖r‖/‖b‖ whose square a Gram matrix gives to ten digits.
	Resolved = 1e-3
)

// NewSet returns an empty working set.
func NewSet(data *Data) *Set { return &Set{Data: data, cache: new(gram.Cache)} }

// Columns returns the members, in increasing order.
func (s *Set) Columns() []int { return s.cache.Columns() }

// Len returns the number of members.
func (s *Set) Len() int { return s.cache.Len() }

// Whole reports that every column is a member.
func (s *Set) Whole() bool { return s.Len() == len(s.Norms) }

// admit adds columns, in increasing order.
func (s *Set) admit(e *blas.Engine, columns []int) {
	if !s.Whole() && (s.Len() == 0 || !contains(s.Columns(), columns)) {
		s.choose(e, linsolve.Union(s.Columns(), columns))
	}
}

// choose makes the members these columns, in increasing order.
func (s *Set) choose(e *blas.Engine, columns []int) {
	cache := s.cacheFor(e, len(columns))
	if cache == s.cache && slices.Equal(columns, s.Columns()) {
		return
	}
	if cache != s.cache || !contains(columns, s.Columns()) {
		s.renumber()
	}
	s.cache, s.compressed = cache, Matrix{}
	cache.Select(e, columns)
}

// empty forgets all that is known of the members.
func (s *Set) empty(e *blas.Engine) {
	if s.Len() > 0 {
		s.cache.Select(e, nil)
	}
	if s.uncopied != s.cache {
		s.uncopied = nil
	}
	s.renumber()
	s.compressed, s.coarse = Matrix{}, false
}

// renumber forgets all that is kept by slot.
func (s *Set) renumber() {
	s.Epoch++
	s.system.Norms = s.system.Norms[:0]
}

// cacheFor decides whether so many columns are copied.
func (s *Set) cacheFor(e *blas.Engine, columns int) *gram.Cache {
	switch {
	case s.sums != nil && (!s.coarse || !s.needRows(e)):
		if s.uncopied == nil || columns == len(s.Norms) && !s.Whole() { // so that the slots are the columns
			s.uncopied = s.sums.NewCache()
		}
		return s.uncopied
	case s.streams(columns):
		if s.uncopied == nil {
			s.uncopied = design.NewStreamedCache(s.rows.View)
		}
		return s.uncopied
	case s.copies == nil && s.Shifts && len(s.rows.B) > longColumn && len(s.rows.B) > tallRatio*len(s.Norms):
		s.copies = design.NewSubsetInPlace(s.rows.View)
	case s.copies == nil:
		s.copies = design.NewSubset(s.rows.View)
	}
	return s.copies.Cache
}

// streams reports that columns are better read again for each new product than copied. A copy
// of long columns leaves the cache and costs fresh pages. Along a grid they are read so often
// that it pays all the same, unless it would be a large part of a large X.
func (s *Set) streams(columns int) bool {
	const largeX = 1 << 22
	rows, cols := s.rows.Dims()
	switch {
	case !s.standsIn(columns):
		return false
	case rows > tallRatio*cols && s.Entries() > largeX && s.Grids > 0:
		return true
	}
	return s.Grids == 0 && rows > longColumn && !s.rows.WorthCopying(columns)
}

// standsIn reports that the Gram matrix of so many columns is to take the place of their rows.
func (s *Set) standsIn(columns int) bool { return !s.Shifts && s.compresses(columns) }

// compresses reports columns that are long beside their number.
func (s *Set) compresses(columns int) bool {
	return !s.coarse && (s.sums != nil || !s.Sparse() && len(s.rows.B) > tallRatio*columns)
}

// Slots returns those of some members, in increasing order of column.
func (s *Set) Slots(columns []int) []int {
	slots, members, position := make([]int, len(columns)), s.Columns(), 0
	for k, j := range columns {
		for members[position] < j {
			position++
		}
		slots[k] = s.cache.Slot(position)
	}
	return slots
}

// Column returns the one in a slot.
func (s *Set) Column(slot int) int { return s.cache.Column(slot) }

// Nonzeros takes one value a slot, and returns those that are not zero, by column.
func (s *Set) Nonzeros(bySlot []float64) objective.Start {
	count := 0
	for _, value := range bySlot {
		if value != 0 {
			count++
		}
	}
	at := objective.Start{Support: make([]int, 0, count), Coefficients: make([]float64, 0, count)}
	for position, j := range s.Columns() {
		if value := bySlot[s.cache.Slot(position)]; value != 0 {
			at.Append(j, value)
		}
	}
	return at
}

// System returns the normal equations, but for the Gram matrix. The weights of the norm must be
// the same at every call.
func (s *Set) System(norm *penalty.Norm) *System {
	system, known := &s.system, len(s.system.Norms)
	system.Gram = blas.Matrix{}
	for _, bySlot := range [...]*[]float64{&system.Initial, &system.Norms, &system.Weights} {
		*bySlot = slices.Grow((*bySlot)[:known], s.Len()-known)
	}
	system.Squares, system.Rank = s.BNorm*s.BNorm, s.Rank
	var weights []float64
	if norm.Separable != nil {
		weights, system.Positive = norm.Separable.Weights()
	}
	for slot := known; slot < s.Len(); slot++ {
		j, weight := s.Column(slot), 1.0
		if weights != nil {
			weight = weights[j]
		}
		system.Initial = append(system.Initial, s.Correlations[j])
		system.Norms = append(system.Norms, s.Norms[j])
		system.Weights = append(system.Weights, weight)
	}
	return system
}

// Gram is System with the Gram matrix.
func (s *Set) Gram(e *blas.Engine, norm *penalty.Norm) *System {
	system := s.System(norm)
	if s.sums != nil && s.Whole() && s.cache == s.uncopied {
		system.Gram = s.sums.Products
	} else {
		system.Gram = s.cache.All(e)
	}
	return system
}

// Correlate sets dst to Xᵀ(b − Xβ) by slot, for a β that has values in some slots. It reads the
// Gram matrix or the columns, whichever takes less time.
func (s *Set) Correlate(e *blas.Engine, norm *penalty.Norm, dst []float64, slots []int, values []float64) {
	if _, onGram := s.CorrelationCost(len(slots)); onGram {
		s.Gram(e, norm).Correlate(e, dst, slots, values)
		return
	}
	s.residual = append(s.residual[:0], s.rows.B...)
	blas.Scale(-1, s.residual)
	s.copies.AddSlots(e, slots, values, s.residual)
	s.copies.SlotDots(e, s.residual, dst)
	blas.Scale(-1, dst)
}

// CorrelationCost returns the time of Correlate for so many values, in dense entries read, and
// whether it reads the Gram matrix.
func (s *Set) CorrelationCost(values int) (cost float64, onGram bool) {
	// The products are yet to be paid for, so they must save a good part of each reading.
	const sparseSlowdown, leastSaving = 8, 1.5
	byGram := float64(values * s.Len())
	if s.copies == nil || s.cache != s.copies.Cache || s.Len() == 0 {
		return byGram, true
	}
	byColumns := float64(s.copies.Entries()) * (1 + float64(values)/float64(s.Len()))
	if s.Sparse() {
		byColumns *= sparseSlowdown
	}
	if leastSaving*byGram < byColumns {
		return byGram, true
	}
	return byColumns, false
}

// SparseColumn returns the one in a slot: the values in some rows, less Q times the offsets.
// Q is orthonormal, and spans the intercept and the unpenalised columns.
func (s *Set) SparseColumn(slot int) (rows []int32, values, offsets []float64) {
	return s.copies.SparseColumn(slot)
}

// Response returns b, and the number of columns of Q.
func (s *Set) Response() (b []float64, offsets int) { return s.rows.B, s.rows.Count - s.rows.Rank() }

// stored counts the values in some sparse members.
func (s *Set) stored(columns []int) (count int) {
	for _, slot := range s.Slots(columns) {
		rows, _, _ := s.SparseColumn(slot)
		count += len(rows)
	}
	return count
}

// Matrix returns the working set in as few rows as will do for a start with this ‖r‖. It
// reports false if the rows cannot be had.
func (s *Set) Matrix(e *blas.Engine, norm *penalty.Norm, residual float64) (Matrix, bool) {
	if s.standsIn(s.Len()) {
		if s.compressed.X == nil && residual >= Resolved*s.BNorm {
			x, b := s.compressor.Compress(e, s.cache, s.System(norm).Initial, s.BNorm*s.BNorm)
			s.compressed = Matrix{x, b, Resolved * s.BNorm}
		}
		if s.compressed.X != nil && residual >= s.compressed.Floor {
			return s.compressed, true
		}
		s.Distrust()
	}
	if !s.needRows(e) {
		return Matrix{}, false
	}
	s.choose(e, s.Columns())
	s.renumber() // a copy orders its slots as their products are asked for
	return Matrix{X: s.copies, B: s.rows.B}, true
}

// Distrust ends the use of compressed rows, and reports whether they were in use.
func (s *Set) Distrust() bool {
	used := s.standsIn(s.Len())
	s.coarse = s.coarse || used
	return used
}

// multiply sets dst to Xβ, from the copies if they have the support.
func (s *Set) multiply(e *blas.Engine, at objective.Start, dst []float64) {
	if s.copies == nil || s.cache != s.copies.Cache || !contains(s.Columns(), at.Support) {
		s.rows.Mul(e, at.Support, at.Coefficients, dst)
		return
	}
	clear(dst)
	s.copies.AddSlots(e, s.Slots(at.Support), at.Coefficients, dst)
}

// contains takes two increasing lists.
func contains(all, some []int) bool {
	for _, j := range all {
		if len(some) > 0 && some[0] == j {
			some = some[1:]
		}
	}
	return len(some) == 0
}
