package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// Sparse is a matrix in compressed sparse columns. Each side may be up to
// 2³¹ − 1; the number of entries is limited by memory alone.
type Sparse struct {
	rows, cols int
	colStart   []int
	rowIndex   []int32
	values     []float64
}

// NewSparse wraps compressed columns without copying them. Column j holds the
// entries colStart[j] to colStart[j+1] − 1, with row indices that increase.
func NewSparse(rows, cols int, colStart []int, rowIndex []int32, values []float64) (*Sparse, error) {
	if err := checkEntries(rows, cols, len(rowIndex), len(values)); err != nil {
		return nil, err
	}
	if err := checkStarts("colStart", colStart, cols, len(values)); err != nil {
		return nil, err
	}
	for j := range cols {
		previous := int32(-1)
		for _, i := range rowIndex[colStart[j]:colStart[j+1]] {
			if i < 0 || int(i) >= rows {
				return nil, fault.Input("column %d has row index %d, outside 0 to %d", j, i, rows-1)
			}
			if i <= previous {
				return nil, fault.Input("column %d has row index %d after %d; they must increase", j, i, previous)
			}
			previous = i
		}
	}
	return &Sparse{rows, cols, colStart, rowIndex, values}, nil
}

// SparseFromRows copies compressed rows: row i holds the entries rowStart[i]
// to rowStart[i+1] − 1, in any order. Repeated entries are added.
func SparseFromRows(rows, cols int, rowStart []int, colIndex []int32, values []float64) (*Sparse, error) {
	if err := checkEntries(rows, cols, len(colIndex), len(values)); err != nil {
		return nil, err
	}
	if err := checkStarts("rowStart", rowStart, rows, len(values)); err != nil {
		return nil, err
	}
	s, err := allocate(rows, cols, colIndex)
	if err != nil {
		return nil, err
	}
	for i := range rows {
		for k := rowStart[i]; k < rowStart[i+1]; k++ {
			s.place(int32(i), colIndex[k], values[k])
		}
	}
	s.finish()
	return s, nil
}

// SparseFromTriplets copies the entries (rowIndex[k], colIndex[k], values[k]),
// given in any order. Repeated entries are added.
func SparseFromTriplets(rows, cols int, rowIndex, colIndex []int32, values []float64) (*Sparse, error) {
	for _, indices := range [][]int32{rowIndex, colIndex} {
		if err := checkEntries(rows, cols, len(indices), len(values)); err != nil {
			return nil, err
		}
	}
	s, err := allocate(rows, cols, colIndex)
	if err != nil {
		return nil, err
	}
	for k, i := range rowIndex {
		if i < 0 || int(i) >= rows {
			return nil, fault.Input("entry %d has row index %d, outside 0 to %d", k, i, rows-1)
		}
		s.place(i, colIndex[k], values[k])
	}
	s.finish()
	return s, nil
}

// Dims returns the numbers of rows and columns.
func (s *Sparse) Dims() (rows, cols int) { return s.rows, s.cols }

// At returns the entry in row i and column j.
func (s *Sparse) At(i, j int) float64 {
	checkIndex(i, j, s.rows, s.cols)
	start := s.colStart[j]
	if k, found := slices.BinarySearch(s.rowIndex[start:s.colStart[j+1]], int32(i)); found {
		return s.values[start+k]
	}
	return 0
}

// T returns the transpose, without a copy.
func (s *Sparse) T() mat.Matrix { return mat.Transpose{Matrix: s} }

// Raw returns the arguments of [NewSparse], which the matrix shares.
func (s *Sparse) Raw() (colStart []int, rowIndex []int32, values []float64) {
	return s.colStart, s.rowIndex, s.values
}

// DoNonZero calls fn for each stored entry, column by column.
func (s *Sparse) DoNonZero(fn func(i, j int, v float64)) {
	for j := range s.cols {
		for k := s.colStart[j]; k < s.colStart[j+1]; k++ {
			fn(int(s.rowIndex[k]), j, s.values[k])
		}
	}
}

func checkEntries(rows, cols, indices, values int) error {
	if min(rows, cols) < 0 || max(rows, cols) >= math.MaxInt32 {
		return fault.Input("size %d × %d is outside 0 to %d a side", rows, cols, math.MaxInt32-1)
	}
	if indices != values {
		return fault.Input("%d indices for %d values", indices, values)
	}
	return nil
}

func checkStarts(name string, start []int, count, entries int) error {
	if len(start) != count+1 {
		return fault.Input("%s has length %d, want %d", name, len(start), count+1)
	}
	if start[0] != 0 || start[count] != entries {
		return fault.Input("%s runs from %d to %d, want 0 to %d", name, start[0], start[count], entries)
	}
	for k := range count {
		if start[k] > start[k+1] {
			return fault.Input("%s decreases at position %d", name, k+1)
		}
	}
	return nil
}
