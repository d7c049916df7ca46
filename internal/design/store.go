package design

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// store keeps copies of a view's columns in numbered slots.
type store interface {
	gram.Store
	// mulTrans sets out to the product of every slot with u.
	mulTrans(e *blas.Engine, u, out []float64)
	picker
	// addSquares adds weight times the squared entries of a slot to diagonal.
	// It may be approximate.
	addSquares(slot int, weight float64, diagonal []float64)
	// entries returns the numbers stored for a slot.
	entries(slot int) int
}

type denseStore struct {
	view *View
	colMajor
}

func (s *denseStore) Append(e *blas.Engine, cols []int) {
	old, m := s.t.Rows, s.view.rows
	data := pages.Grow(s.t.Data[:old*m], len(cols)*m)
	s.t = blas.Matrix{Rows: old + len(cols), Cols: m, Stride: m, Data: data[:(old+len(cols))*m]}
	s.view.Gather(e, s.t.Slice(old, s.t.Rows, 0, m), cols, 0)
}

func (s *denseStore) Swap(i, j int) {
	var buffer [256]float64
	for x, y := s.t.Row(i), s.t.Row(j); len(x) > 0; {
		n := copy(buffer[:], x)
		copy(x[:n], y)
		copy(y, buffer[:n])
		x, y = x[n:], y[n:]
	}
}

func (s *denseStore) Truncate(count int) { s.t.Rows = count }

func (s *denseStore) mulTrans(e *blas.Engine, u, out []float64) { e.Gemv(false, 1, s.t, u, 0, out) }

func (s *denseStore) Cross(e *blas.Engine, products blas.Matrix, from, to int) {
	addCross(e, s.t.Slice(0, to, 0, s.t.Cols), 0, products.Slice(0, to, from, to))
}

// addCross sets the upper part of dst to beta times itself plus the products of the
// rows of t with its last dst.Cols rows.
func addCross(e *blas.Engine, t blas.Matrix, beta float64, dst blas.Matrix) {
	old := t.Rows - dst.Cols
	fresh := t.Slice(old, t.Rows, 0, t.Cols)
	e.Gemm(false, true, 1, t.Slice(0, old, 0, t.Cols), fresh, beta, dst.Slice(0, old, 0, dst.Cols))
	e.Syrk(false, 1, fresh, beta, dst.Slice(old, t.Rows, 0, dst.Cols))
}

func (s *denseStore) addSquares(slot int, weight float64, diagonal []float64) {
	for i, x := range s.t.Row(slot) {
		diagonal[i] += weight * x * x
	}
}

func (s *denseStore) entries(int) int { return s.t.Cols }
