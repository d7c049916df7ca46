package npz

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// siftable are the layouts whose arrays can be gone through without being held.
var siftable = []string{"csr", "csc", "coo"}

// sift returns the matrix with only the entries that a sieve keeps. The columns come first, and
// mark the entries for which the other arrays are read.
func (s *stored) sift(layout string, entries int, sieve *format.Sieve) (_ *linalg.Sparse, err error) {
	eachRow, eachColumn := s.coordinates(entries)
	switch layout {
	case "csr":
		eachRow, eachColumn, err = s.byLines(s.rows, s.cols, entries)
	case "csc":
		eachColumn, eachRow, err = s.byLines(s.cols, s.rows, entries)
	}
	if err != nil {
		return nil, err
	}
	var kept triplets
	var marked marks
	if err := eachColumn(func(k, j int) {
		if sieve.Keeps(j) {
			marked.add(k)
			kept.colIndex = append(kept.colIndex, int32(j))
		}
	}); err != nil {
		return nil, err
	}
	if count := len(kept.colIndex); count > 0 {
		kept.rowIndex, kept.values = make([]int32, 0, count), make([]float64, 0, count)
		err = cmp.Or(eachRow(func(k, i int) {
			if marked.has(k) {
				kept.rowIndex = append(kept.rowIndex, int32(i))
			}
		}), s.scan("data", func(first int, run []float64) error {
			for k, v := range run {
				if marked.has(first + k) {
					kept.values = append(kept.values, v)
				}
			}
			return nil
		}))
	}
	if err != nil {
		return nil, err
	}
	return kept.matrix(s.rows, s.cols)
}

// marks has a bit for each entry.
type marks []uint64

func (m *marks) add(k int) {
	for k/64 >= len(*m) {
		*m = append(*m, 0)
	}
	(*m)[k/64] |= 1 << (k % 64)
}

func (m *marks) has(k int) bool { return k/64 < len(*m) && (*m)[k/64]>>(k%64)&1 == 1 }

// walk gives the number of each entry to visit, with its row or its column.
type walk func(visit func(entry, index int)) error

// listed walks an array with an index below length for each entry. Only the first so many are in use.
func (s *stored) listed(name string, length, entries, used int) walk {
	return func(visit func(entry, index int)) error {
		h, err := s.describe(name)
		if err != nil {
			return err
		}
		if count := int(h.Rows * h.Cols); count != entries {
			return miscounted(name, count, entries)
		}
		return s.scan(name, func(first int, run []float64) error {
			if err := checkIntegers(run, 0, length-1); err != nil {
				return err
			}
			for k, v := range run[:min(max(used-first, 0), len(run))] {
				visit(first+k, int(v))
			}
			return nil
		})
	}
}

// byLines walks a compressed layout: the line of each entry, and its place in the line.
func (s *stored) byLines(lines, length, entries int) (eachLine, eachPlace walk, err error) {
	starts, err := s.starts(lines, entries)
	if err != nil {
		return nil, nil, err
	}
	return func(visit func(entry, index int)) error {
		for line := range lines {
			for k := starts[line]; k < starts[line+1]; k++ {
				visit(k, line)
			}
		}
		return nil
	}, s.listed("indices", length, entries, starts[lines]), nil
}

// coordinates walks the rows and the columns of a COO matrix, which SciPy stores as two arrays or as one.
func (s *stored) coordinates(entries int) (eachRow, eachColumn walk) {
	if s.has("coords") {
		return s.axis(0, s.rows, entries), s.axis(1, s.cols, entries)
	}
	return s.listed("row", s.rows, entries, entries), s.listed("col", s.cols, entries, entries)
}

// axis walks coords[axis, :]. A vector has no second axis, and its entries are all in column 0.
func (s *stored) axis(axis, length, entries int) walk {
	return func(visit func(entry, index int)) error {
		h, err := s.describe("coords")
		if err != nil {
			return err
		}
		axes := s.axes
		if !slices.Equal(h.Shape, []int64{int64(axes), int64(entries)}) {
			return fmt.Errorf(`array "coords": its shape is %v, but there are %d axes and %d entries`, h.Shape, axes, entries)
		}
		for k := 0; axis == axes && k < entries; k++ {
			visit(k, 0)
		}
		return s.scan("coords", func(first int, run []float64) error {
			for k := range run {
				along, entry := (first+k)/entries, (first+k)%entries
				if h.Order == linalg.ColMajor {
					along, entry = (first+k)%axes, (first+k)/axes
				}
				if along != axis {
					continue
				}
				if err := checkIntegers(run[k:k+1], 0, length-1); err != nil {
					return err
				}
				visit(entry, int(run[k]))
			}
			return nil
		})
	}
}
