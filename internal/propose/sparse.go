package propose

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Sparse holds the columns of a System, each as a sparse vector less Q times its
// offsets. Q has orthonormal columns, to which b and the System's columns are orthogonal:
// that is how a column is centred without filling it in. No product needs Q itself.
type Sparse struct {
	b       []float64
	columns []sparseColumn
	// The residual is sum − Q·along.
	sum, along []float64

	support          []int
	inverse          []float64 // of the diagonal of G + shift·I, on the support
	image, imageOffs []float64
}

type sparseColumn struct {
	rows            []int32
	values, offsets []float64
	squares         float64
}

// NewSparse returns no columns yet, for a response and the number of columns of Q.
func NewSparse(b []float64, offsets int) *Sparse {
	return &Sparse{
		b: b, sum: make([]float64, len(b)), along: make([]float64, offsets),
		image: make([]float64, len(b)), imageOffs: make([]float64, offsets),
	}
}

// Len returns the number of columns.
func (s *Sparse) Len() int { return len(s.columns) }

// Append adds a column of some norm, and keeps its slices.
func (s *Sparse) Append(rows []int32, values, offsets []float64, norm float64) {
	s.columns = append(s.columns, sparseColumn{rows, values, offsets, norm * norm})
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
	s.support, s.inverse = support, linsolve.Resize(s.inverse, len(support))
	for k, slot := range support {
		s.inverse[k] = 1 / (s.columns[slot].squares + shift)
	}
}

func (s *Sparse) apply(_ *blas.Engine, dst, x []float64) {
	clear(s.image)
	clear(s.imageOffs)
	for k, slot := range s.support {
		s.columns[slot].addTo(x[k], s.image, s.imageOffs)
	}
	for k, slot := range s.support {
		dst[k] = s.columns[slot].dot(s.image, s.imageOffs)
	}
}

func (s *Sparse) precondition(_ *blas.Engine, dst, x []float64) { blas.Mul(dst, x, s.inverse) }
