package propose

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Sparse holds the columns of a System, each as a sparse vector less Q times its
// offsets. Q has orthonormal columns, to which b and the System's columns are orthogonal:
// that is how a column is centred without filling it in. No product needs Q itself.
type Sparse struct {
	b           []float64
	columns     []sparseColumn
	spareRows   []int32
	spareValues []float64
	// The residual is sum − Q·along.
	sum, along []float64

	// These are on the support. inverse is that of the diagonal of G + shift·I.
	packed  packed
	offsets blas.Matrix // one row for each column of Q
	inverse []float64
}

// blockEntries is how much room for columns is taken at a time.
const blockEntries = 1 << 13

type sparseColumn struct {
	rows            []int32
	values, offsets []float64
	squares         float64
}

// NewSparse returns no columns yet, for a response and the number of columns of Q.
func NewSparse(b []float64, offsets int) *Sparse {
	return &Sparse{b: b, sum: make([]float64, len(b)), along: make([]float64, offsets)}
}

// Len returns the number of columns.
func (s *Sparse) Len() int { return len(s.columns) }

// Append adds a column of some norm.
func (s *Sparse) Append(rows []int32, values, offsets []float64, norm float64) {
	// Sweeps read the columns in order, so they are copied next to one another.
	if len(rows) > len(s.spareRows) || len(values)+len(offsets) > len(s.spareValues) {
		size := max(len(values)+len(offsets), blockEntries)
		s.spareRows, s.spareValues = make([]int32, size), make([]float64, size)
	}
	n, all := copy(s.spareRows, rows), len(values)+len(offsets)
	copy(s.spareValues, values)
	copy(s.spareValues[n:], offsets)
	s.columns = append(s.columns, sparseColumn{s.spareRows[:n], s.spareValues[:n], s.spareValues[n:all], norm * norm})
	s.spareRows, s.spareValues = s.spareRows[n:], s.spareValues[all:]
}

func (c *sparseColumn) dot(sum, along []float64) float64 {
	product := linsolve.SparseDot(c.rows, c.values, sum)
	for k, offset := range c.offsets {
		product -= offset * along[k]
	}
	return product
}

func (c *sparseColumn) addTo(coef float64, sum, along []float64) {
	linsolve.SparseAxpy(coef, c.rows, c.values, sum)
	for k, offset := range c.offsets {
		along[k] += coef * offset
	}
}

func (s *Sparse) load(_ *blas.Engine, at Point) float64 {
	copy(s.sum, s.b)
	blas.Scale(-1, s.sum)
	clear(s.along)
	for k, slot := range at.Slots {
		s.move(slot, at.Values[k])
	}
	return blas.Dot(s.sum, s.sum) - blas.Dot(s.along, s.along)
}

func (s *Sparse) pull(slot int) float64 { return -s.columns[slot].dot(s.sum, s.along) }

func (s *Sparse) move(slot int, step float64) { s.columns[slot].addTo(step, s.sum, s.along) }

func (s *Sparse) focus(_ *blas.Engine, support []int, shift float64) {
	s.packed.pack(s.columns, support, len(s.b))
	s.inverse = linsolve.Resize(s.inverse, len(support))
	offsets := linsolve.Reshape(&s.offsets, len(s.along), len(support))
	for k, slot := range support {
		s.inverse[k] = 1 / (s.columns[slot].squares + shift)
		for i, offset := range s.columns[slot].offsets {
			offsets.Row(i)[k] = offset
		}
	}
}

func (s *Sparse) apply(e *blas.Engine, dst, x []float64) {
	s.packed.apply(e, dst, x)
	for i := range s.offsets.Rows {
		blas.Axpy(-blas.Dot(s.offsets.Row(i), x), s.offsets.Row(i), dst)
	}
}

func (s *Sparse) precondition(_ *blas.Engine, dst, x []float64) { blas.Mul(dst, x, s.inverse) }
