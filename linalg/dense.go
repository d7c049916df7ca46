package linalg

import (
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// Order says how a dense matrix lies in memory.
type Order int

const (
	// RowMajor keeps each row contiguous, as gonum and C do.
	RowMajor Order = iota
	// ColMajor keeps each column contiguous. It is the faster order for wide
	// data, because the solver can then skip columns.
	ColMajor
)

// Dense is a dense matrix of float64.
type Dense struct {
	layout
	data []float64
}

// NewDense wraps data, of length rows·cols, without copying it.
func NewDense(rows, cols int, order Order, data []float64) (*Dense, error) {
	l := layout{rows, cols, order}
	if err := l.check(len(data)); err != nil {
		return nil, err
	}
	return &Dense{l, data}, nil
}

// At returns the entry in row i and column j.
func (d *Dense) At(i, j int) float64 { return d.data[d.offset(i, j)] }

// T returns the transpose, without a copy.
func (d *Dense) T() mat.Matrix { return &Dense{d.transposed(), d.data} }

// Raw returns the storage order and the entries, which the matrix shares.
func (d *Dense) Raw() (Order, []float64) { return d.order, d.data }

// Dense32 is a dense matrix of float32. The solver widens entries as it reads
// them, and computes in float64.
type Dense32 struct {
	layout
	data []float32
}

// NewDense32 wraps data, of length rows·cols, without copying it.
func NewDense32(rows, cols int, order Order, data []float32) (*Dense32, error) {
	l := layout{rows, cols, order}
	if err := l.check(len(data)); err != nil {
		return nil, err
	}
	return &Dense32{l, data}, nil
}

// At returns the entry in row i and column j.
func (d *Dense32) At(i, j int) float64 { return float64(d.data[d.offset(i, j)]) }

// T returns the transpose, without a copy.
func (d *Dense32) T() mat.Matrix { return &Dense32{d.transposed(), d.data} }

// Raw returns the storage order and the entries, which the matrix shares.
func (d *Dense32) Raw() (Order, []float32) { return d.order, d.data }

type layout struct {
	rows, cols int
	order      Order
}

// Dims returns the numbers of rows and columns.
func (l layout) Dims() (rows, cols int) { return l.rows, l.cols }

func (l layout) check(length int) error {
	if l.order != RowMajor && l.order != ColMajor {
		return fault.Input("order %d is neither RowMajor nor ColMajor", l.order)
	}
	if l.rows < 0 || l.cols < 0 {
		return fault.Input("size %d × %d is negative", l.rows, l.cols)
	}
	fits := length == 0
	if l.cols > 0 {
		fits = length%l.cols == 0 && length/l.cols == l.rows // rows·cols could overflow
	}
	if !fits {
		return fault.Input("%d values do not fill %d × %d", length, l.rows, l.cols)
	}
	return nil
}

func (l layout) offset(i, j int) int {
	checkIndex(i, j, l.rows, l.cols)
	if l.order == RowMajor {
		return i*l.cols + j
	}
	return j*l.rows + i
}

func (l layout) transposed() layout {
	return layout{l.cols, l.rows, RowMajor + ColMajor - l.order}
}
