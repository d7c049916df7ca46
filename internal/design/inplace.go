package design

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// NewSubsetInPlace returns an empty subset that keeps no copy, and reads X for every product. That
// pays only for columns too long for any cache. Unless X is a stored dense matrix, it is NewSubset.
func NewSubsetInPlace(v *View) *Subset {
	switch v.source.(type) {
	case colMajor, rowMajor:
		s := &Subset{store: &inPlace{streamed: streamed{view: v}}, rows: v.rows}
		s.Cache = gram.NewCache(s.store)
		return s
	}
	return NewSubset(v)
}

type inPlace struct {
	streamed
	image []float64
}

func (s *inPlace) mulTrans(e *blas.Engine, u, out []float64) { s.view.Dots(e, s.Numbers, u, out) }

func (s *inPlace) dots(e *blas.Engine, slots []int, u, out []float64) {
	s.view.Dots(e, linsolve.Pick(s.Numbers, slots), u, out)
}

func (s *inPlace) addTo(e *blas.Engine, slots []int, coef, y []float64) {
	s.image = linsolve.Resize(s.image, len(y))
	s.view.Mul(e, linsolve.Pick(s.Numbers, slots), coef, s.image)
	blas.Axpy(1, s.image, y)
}

// addSquares spreads the squared norm evenly over the rows.
func (s *inPlace) addSquares(slot int, weight float64, diagonal []float64) {
	norm := s.view.Norms[s.Numbers[slot]]
	blas.ShiftScale(diagonal, -weight*norm*norm/float64(len(diagonal)), 1)
}

func (s *inPlace) entries(int) int { return s.view.rows }

// gather sets dst to the entries of a slot in some rows, given the same rows of Q.
func (s *inPlace) gather(e *blas.Engine, dst []float64, slot int, rows []int, free blas.Matrix) {
	v, j := s.view, s.Numbers[slot]
	clear(dst)
	AddColumnsAt(e, v.source, []int{j}, []float64{1}, rows, dst)
	blas.ShiftScale(dst, v.meanOf(j), v.Scale(j))
	for k := 0; k < len(rows) && v.root != nil; k++ {
		dst[k] *= v.root[rows[k]]
	}
	for f := range v.free {
		blas.Axpy(-v.loadings.Row(f)[j]*v.Scale(j), free.Row(free.Rows-len(v.free)+f), dst)
	}
}
