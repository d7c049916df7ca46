package npz

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/npy"
	"github.com/sqrtreg/sqrtreg/internal/memory"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// stored is what all of SciPy's layouts have: a shape, and the array "data".
type stored struct {
	arrays
	rows, cols int
	axes       int // 1 for a vector
	data       []float64
	header     *npy.Header // of data
}

var layouts = map[string]func(*stored) (*linalg.Sparse, error){
	"csr": (*stored).fromRows,
	"csc": (*stored).fromColumns,
	"coo": (*stored).fromCoordinates,
	"bsr": (*stored).fromBlocks,
	"dia": (*stored).fromDiagonals,
}

func readSparse(a arrays, sieve *format.Sieve) (*format.Matrix, error) {
	layout, err := a.word("format")
	if err != nil {
		return nil, err
	}
	if layouts[layout] == nil {
		return nil, fmt.Errorf("the sparse format %s is not supported: save the matrix as CSR or CSC", message.Quote(layout))
	}
	shape, err := integers[int](a, "shape", 0, limit.Rows)
	if err != nil {
		return nil, err
	}
	axes := len(shape)
	if axes == 1 { // a vector is one column, as in an .npy file
		shape = append(shape, 1)
		if layout == "csr" {
			layout = "csc"
		}
	}
	if len(shape) != 2 {
		return nil, fmt.Errorf("the sparse array is %d-D, not a matrix: reshape it to two dimensions", len(shape))
	}
	s := &stored{arrays: a, rows: shape[0], cols: shape[1], axes: axes}
	x, err := s.read(layout, sieve)
	if err != nil {
		return nil, err
	}
	if s.header.Dtype == "b1" { // repeated entries were added, but true and true is true
		_, _, values := x.Raw()
		for k, v := range values {
			values[k] = min(v, 1)
		}
	}
	return &format.Matrix{Rows: s.rows, Cols: s.cols, Sparse: x}, nil
}

func (s *stored) read(layout string, sieve *format.Sieve) (x *linalg.Sparse, err error) {
	s.header, err = s.describe("data")
	if err != nil {
		return nil, err
	}
	entries := s.header.Rows * s.header.Cols
	if err := limit.CheckSparse(int64(s.rows), int64(s.cols), entries); err != nil {
		return nil, err
	}
	if sieve != nil && slices.Contains(siftable, layout) {
		return s.sift(layout, int(entries), sieve)
	}
	copies := 2.0 // as stored, and by columns
	if layout == "csc" {
		copies = 1
	}
	const entryBytes = 12
	what := fmt.Sprintf("a %d × %d matrix of %d entries", s.rows, s.cols, entries)
	if err := memory.Check(copies*entryBytes*float64(entries), what, "save it as CSC, which needs the least, or use fewer rows or columns"); err != nil {
		return nil, err
	}
	s.data, err = readArray[float64](s.arrays, "data", func([]float64) error { return nil })
	if err != nil {
		return nil, err
	}
	return layouts[layout](s)
}

// compressed reads the index of so many entries, kept in lines (rows or columns)
// of the given length. Line k has the entries from starts[k] up to starts[k+1].
func (s *stored) compressed(lines, length, entries int) (starts []int, index []int32, err error) {
	starts, err = s.starts(lines, entries)
	if err != nil {
		return nil, nil, err
	}
	index, err = s.index("indices", length, entries)
	if err != nil {
		return nil, nil, err
	}
	return starts, index[:starts[lines]], nil // SciPy may leave spare room at the end
}

func (s *stored) starts(lines, entries int) ([]int, error) {
	starts, err := integers[int](s.arrays, "indptr", 0, entries)
	if err == nil && (len(starts) != lines+1 || starts[0] != 0 || !slices.IsSorted(starts)) {
		err = fmt.Errorf(`array "indptr": it must have %d values that rise from 0`, lines+1)
	}
	return starts, err
}

func (s *stored) index(name string, length, entries int) ([]int32, error) {
	index, err := integers[int32](s.arrays, name, 0, length-1)
	if err == nil && len(index) != entries {
		err = miscounted(name, len(index), entries)
	}
	return index, err
}

func miscounted(name string, values, entries int) error {
	return fmt.Errorf("array %q: it has %s, but there are %d entries", name, message.Count(values, "value"), entries)
}

func (s *stored) fromRows() (*linalg.Sparse, error) {
	starts, colIndex, err := s.compressed(s.rows, s.cols, len(s.data))
	if err != nil {
		return nil, err
	}
	return linalg.SparseFromRows(s.rows, s.cols, starts, colIndex, s.data[:len(colIndex)])
}

func (s *stored) fromColumns() (*linalg.Sparse, error) {
	starts, rowIndex, err := s.compressed(s.cols, s.rows, len(s.data))
	if err != nil {
		return nil, err
	}
	values := s.data[:len(rowIndex)]
	if x, err := linalg.NewSparse(s.rows, s.cols, starts, rowIndex, values); err == nil {
		return x, nil
	}
	// SciPy also allows rows out of order, and repeated ones.
	colIndex := make([]int32, len(rowIndex))
	for j := range s.cols {
		for k := starts[j]; k < starts[j+1]; k++ {
			colIndex[k] = int32(j)
		}
	}
	return linalg.SparseFromTriplets(s.rows, s.cols, rowIndex, colIndex, values)
}

func (s *stored) fromCoordinates() (*linalg.Sparse, error) {
	rowIndex, colIndex := make([]int32, len(s.data)), make([]int32, len(s.data))
	eachRow, eachColumn := s.coordinates(len(s.data))
	if err := eachRow(func(k, i int) { rowIndex[k] = int32(i) }); err != nil {
		return nil, err
	}
	if err := eachColumn(func(k, j int) { colIndex[k] = int32(j) }); err != nil {
		return nil, err
	}
	return linalg.SparseFromTriplets(s.rows, s.cols, rowIndex, colIndex, s.data)
}

// fromBlocks reads compressed rows whose entries are dense blocks: data[k, i, j].
func (s *stored) fromBlocks() (*linalg.Sparse, error) {
	shape := s.header.Shape
	if len(shape) != 3 || s.header.Cols == 0 || int64(s.rows)%shape[1] != 0 || int64(s.cols)%shape[2] != 0 {
		return nil, errors.New(`array "data": it must hold blocks that tile the matrix`)
	}
	blocks, height, width := int(s.header.Rows), int(shape[1]), int(shape[2])
	starts, blockCol, err := s.compressed(s.rows/height, s.cols/width, blocks)
	if err != nil {
		return nil, err
	}
	var entries triplets
	for blockRow := range s.rows / height {
		for k := starts[blockRow]; k < starts[blockRow+1]; k++ {
			for i := range height {
				for j := range width {
					entries.add(blockRow*height+i, int(blockCol[k])*width+j, s.at(k, i, j, height, width))
				}
			}
		}
	}
	return entries.matrix(s.rows, s.cols)
}

// fromDiagonals reads data[k, j], which stands in column j and row j − offsets[k].
func (s *stored) fromDiagonals() (*linalg.Sparse, error) {
	offsets, err := integers[int](s.arrays, "offsets", -limit.Rows, limit.Rows)
	if err != nil {
		return nil, err
	}
	if len(s.header.Shape) != 2 || s.header.Rows != int64(len(offsets)) {
		return nil, errors.New(`array "data": it must have one row for each offset`)
	}
	var entries triplets
	length := int(s.header.Cols)
	for k, offset := range offsets {
		for j := max(offset, 0); j < min(length, s.cols) && j-s.rows < offset; j++ {
			entries.add(j-offset, j, s.at(k, 0, j, 1, length))
		}
	}
	return entries.matrix(s.rows, s.cols)
}

// at returns data[k, i, j], where i runs over height and j over width.
func (s *stored) at(k, i, j, height, width int) float64 {
	if s.header.Order == linalg.ColMajor {
		return s.data[(j*height+i)*int(s.header.Rows)+k]
	}
	return s.data[(k*height+i)*width+j]
}

// triplets collects entries, without the zeros that pad blocks and diagonals.
type triplets struct {
	rowIndex, colIndex []int32
	values             []float64
}

func (t *triplets) add(i, j int, v float64) {
	if v != 0 {
		t.rowIndex, t.colIndex, t.values = append(t.rowIndex, int32(i)), append(t.colIndex, int32(j)), append(t.values, v)
	}
}

func (t *triplets) matrix(rows, cols int) (*linalg.Sparse, error) {
	return linalg.SparseFromTriplets(rows, cols, t.rowIndex, t.colIndex, t.values)
}
