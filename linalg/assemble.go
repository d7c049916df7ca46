package linalg

import (
	"slices"
	"sort"

	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// A Sparse is assembled by a counting sort on the column: allocate, place each
// entry, finish. Until finish, colStart[j+1] is the next free place of column j.

func allocate(rows, cols int, colIndex []int32) (*Sparse, error) {
	start := make([]int, cols+1)
	for k, j := range colIndex {
		if j < 0 || int(j) >= cols {
			return nil, fault.Input("entry %d has column index %d, outside 0 to %d", k, j, cols-1)
		}
		start[j+1]++
	}
	total := 0
	for j, count := range start {
		start[j] = total
		total += count
	}
	return &Sparse{rows, cols, start, make([]int32, total), make([]float64, total)}, nil
}

func (s *Sparse) place(i, j int32, value float64) {
	k := s.colStart[j+1]
	s.rowIndex[k], s.values[k] = i, value
	s.colStart[j+1]++
}

// finish sorts each column by row and adds repeated entries.
func (s *Sparse) finish() {
	from, kept := 0, 0
	for j := range s.cols {
		to := s.colStart[j+1]
		if !slices.IsSorted(s.rowIndex[from:to]) {
			sort.Stable(byRow{s.rowIndex[from:to], s.values[from:to]})
		}
		for k := from; k < to; k++ {
			if k > from && s.rowIndex[k] == s.rowIndex[kept-1] {
				s.values[kept-1] += s.values[k]
				continue
			}
			s.rowIndex[kept], s.values[kept] = s.rowIndex[k], s.values[k]
			kept++
		}
		from, s.colStart[j+1] = to, kept
	}
	s.rowIndex, s.values = s.rowIndex[:kept], s.values[:kept]
}

type byRow struct {
	rows   []int32
	values []float64
}

func (c byRow) Len() int           { return len(c.rows) }
func (c byRow) Less(a, b int) bool { return c.rows[a] < c.rows[b] }
func (c byRow) Swap(a, b int) {
	c.rows[a], c.rows[b] = c.rows[b], c.rows[a]
	c.values[a], c.values[b] = c.values[b], c.values[a]
}
