package dataset

import (
	"fmt"
	"iter"

	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/internal/memory"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// A store holds the values of a table: numbers, codes of levels, and NaN for gaps.
// It grows by slabs of rows, so that it never copies what it has.
type store struct {
	slots, rows int
	slabs       []slab
	checkedTo   int // the row up to which memory is known to last
}

// A slab holds some rows, column by column.
type slab struct {
	values         []float64
	rows, capacity int
}

func (s *slab) column(slot int) []float64 { return s.values[slot*s.capacity:][:s.rows] }

const (
	valueBytes  = 8
	fewerValues = "take fewer rows, give columns to " + option.Ignore + ", or read it a piece at a time with " + option.Stream
)

// checkRoom refuses so many more rows if memory cannot hold them.
func (s *store) checkRoom(rows int) error {
	what := fmt.Sprintf("a table of %d × %d", rows, s.slots)
	if s.rows > 0 {
		what = fmt.Sprintf("reading on after %d rows of %d columns", s.rows, s.slots)
	}
	return memory.Check(valueBytes*float64(rows)*float64(s.slots), what, fewerValues)
}

// checkGrowth is for a store whose rows are not known ahead. It looks at the memory after every
// stretch of them, and asks for two more, since the heap grows in large steps.
func (s *store) checkGrowth() error {
	const stretchValues = 1 << 23
	if s.rows < s.checkedTo {
		return nil
	}
	stretch := max(stretchValues/max(s.slots, 1), fewestRows)
	s.checkedTo = s.rows + stretch
	if s.rows == 0 {
		return nil
	}
	return s.checkRoom(2 * stretch)
}

// reserve starts a slab with room for so many rows.
func (s *store) reserve(rows int) {
	s.slabs = append(s.slabs, slab{values: pages.Floats(rows * s.slots), capacity: rows})
	if len(s.slabs) == 1 {
		s.checkedTo = max(s.checkedTo, rows)
	}
}

// fewestRows is the height of a wide table's slab, so that a column is copied in runs.
const fewestRows = 32

// addRow returns the place of a new row, whose value for a slot is at slot·step.
func (s *store) addRow() (row []float64, step int) {
	const (
		cachedValues = 1 << 15 // a slab of this size stays in the cache as it fills
		spareShare   = 8       // the unused end of the last slab is at most 1/8 of the rows
	)
	if n := len(s.slabs); n == 0 || s.slabs[n-1].rows == s.slabs[n-1].capacity {
		// An odd step spreads a row over all the sets of the cache.
		s.reserve(min(s.rows/spareShare, max(fewestRows, cachedValues/max(s.slots, 1))) | 1)
	}
	last := &s.slabs[len(s.slabs)-1]
	row = last.values[min(last.rows, len(last.values)):]
	last.rows++
	s.rows++
	return row, last.capacity
}

// runs yields the pieces of a column from top to bottom, each with its first row.
func (s *store) runs(slot int) iter.Seq2[int, []float64] {
	return func(yield func(int, []float64) bool) {
		first := 0
		for k := range s.slabs {
			if !yield(first, s.slabs[k].column(slot)) {
				return
			}
			first += s.slabs[k].rows
		}
	}
}

// values yields a column from top to bottom.
func (t *table) values(c *column) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for first, run := range t.runs(c.slot) {
			for i, v := range run {
				if !yield(first+i, v) {
					return
				}
			}
		}
	}
}

// column returns a copy of a column.
func (t *table) column(c *column) []float64 {
	values := make([]float64, t.rows)
	for first, run := range t.runs(c.slot) {
		copy(values[first:], run)
	}
	return values
}
