package descent

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// sparseSpace holds each column as a sparse vector less Q times its offsets. Q has orthonormal
// columns, to which b and the centred columns are orthogonal: that is how a column is centred
// without filling it in. No product needs Q itself.
type sparseSpace struct {
	set  *driver.Set
	part driver.System
	b    []float64
	// copies are by slot, in an epoch, and columns by coordinate.
	copies, columns []sparseColumn
	epoch           int
	spareRows       []int32
	spareValues     []float64
	// The residual is sum − Q·along.
	sum, along []float64

	// These are on the support. inverse is that of the diagonal of G + H, but for the groups' terms in eeᵀ.
	e       *blas.Engine
	h       *hessian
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

func (s *sparseSpace) open(_ *blas.Engine, t *driver.Task, slots []int) *driver.System {
	whole := s.set.System(&t.G.Norm)
	b, offsets := s.set.Response()
	s.b, s.sum, s.along = b, linsolve.Resize(s.sum, len(b)), linsolve.Resize(s.along, offsets)
	if s.epoch != s.set.Epoch {
		s.copies, s.epoch = s.copies[:0], s.set.Epoch
	}
	for slot := len(s.copies); slot < s.set.Len(); slot++ {
		s.copy(slot, whole.Norms[slot])
	}
	if slots == nil {
		s.columns = s.copies
		return whole
	}
	s.columns = make([]sparseColumn, len(slots))
	for k, slot := range slots {
		s.columns[k] = s.copies[slot]
	}
	return whole.Part(&s.part, slots)
}

// copy puts a column next to the one before, since sweeps read them in order.
func (s *sparseSpace) copy(slot int, norm float64) {
	rows, values, offsets := s.set.SparseColumn(slot)
	n, all := len(rows), len(values)+len(offsets)
	if n > len(s.spareRows) || all > len(s.spareValues) {
		size := max(all, blockEntries)
		s.spareRows, s.spareValues = make([]int32, size), make([]float64, size)
	}
	copy(s.spareRows, rows)
	copy(s.spareValues, values)
	copy(s.spareValues[n:], offsets)
	s.copies = append(s.copies, sparseColumn{s.spareRows[:n], s.spareValues[:n], s.spareValues[n:all], norm * norm})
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

func (s *sparseSpace) load(_ *blas.Engine, support []int, values []float64) float64 {
	copy(s.sum, s.b)
	blas.Scale(-1, s.sum)
	clear(s.along)
	for i, k := range support {
		s.move(k, values[i])
	}
	return blas.Dot(s.sum, s.sum) - blas.Dot(s.along, s.along)
}

func (s *sparseSpace) correlation(k int) float64 { return -s.columns[k].dot(s.sum, s.along) }

func (s *sparseSpace) move(k int, step float64) { s.columns[k].addTo(step, s.sum, s.along) }

// curvature is the trace.
func (s *sparseSpace) curvature(members []int) (bound float64) {
	for _, k := range members {
		bound += s.columns[k].squares
	}
	return bound
}

func (s *sparseSpace) focus(e *blas.Engine, support []int, h *hessian) {
	s.e, s.h = e, h
	s.packed.pack(s.columns, support, len(s.b))
	s.inverse = linsolve.Resize(s.inverse, len(support))
	offsets := linsolve.Reshape(&s.offsets, len(s.along), len(support))
	for b, span := range h.spans {
		for i := span.from; i < span.to; i++ {
			column := &s.columns[support[i]]
			s.inverse[i] = 1 / (column.squares + h.ridge + h.across[b])
			for q, offset := range column.offsets {
				offsets.Row(q)[i] = offset
			}
		}
	}
}

func (s *sparseSpace) apply(dst, x []float64) {
	s.packed.apply(s.e, dst, x)
	for i := range s.offsets.Rows {
		blas.Axpy(-blas.Dot(s.offsets.Row(i), x), s.offsets.Row(i), dst)
	}
}

// Precondition inverts H plus the diagonal of G, a group's term −across·eeᵀ by Sherman and Morrison's formula.
func (s *sparseSpace) Precondition(dst, x []float64) {
	blas.Mul(dst, x, s.inverse)
	if len(s.h.spans) == len(x) {
		return
	}
	for b, span := range s.h.spans {
		across, unit := s.h.across[b], s.h.unit
		radial, left := 0.0, 1.0
		for i := span.from; i < span.to; i++ {
			radial += unit[i] * dst[i]
			left -= across * unit[i] * unit[i] * s.inverse[i]
		}
		for i := span.from; i < span.to; i++ {
			dst[i] += across * radial / max(left, driver.Roundoff) * unit[i] * s.inverse[i]
		}
	}
}
