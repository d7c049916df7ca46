package infer

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// negligible is the share of a vector's norm below which what is left of it outside a
// subspace counts as zero. Half the digits are then gone.
const negligible = 1e-8

// intercept stands for the constant among the columns.
const intercept = -1

// span is least squares of one response on a growing set of columns, by a QR
// factorisation that reveals the rank. The columns that all estimates share form a base,
// which is factored once. Each estimate then extends it by a few of its own.
type span struct {
	base, own blas.Matrix // the orthonormal vectors of Q, one a row
	// independent[k] gave vector k, and its coordinates are column k of R.
	independent, dependent []member
	residual, leverage     []float64

	inBase  blas.Matrix
	removed []float64
}

// member is a column with its coordinates in Q. Those that are left off are zero.
type member struct {
	column      int
	coordinates []float64
}

func newSpan(response []float64) *span {
	none := blas.Matrix{Cols: len(response), Stride: len(response)}
	return &span{base: none, own: none, residual: slices.Clone(response), leverage: make([]float64, len(response))}
}

// restart makes s an extension of base that has no columns of its own yet.
func (s *span) restart(base *span) {
	s.base, s.own = base.own, blas.Matrix{Cols: base.own.Cols, Stride: base.own.Stride, Data: s.own.Data[:0]}
	s.independent, s.dependent = append(s.independent[:0], base.independent...), append(s.dependent[:0], base.dependent...)
	s.residual, s.leverage = append(s.residual[:0], base.residual...), append(s.leverage[:0], base.leverage...)
}

func (s *span) rank() int { return len(s.independent) }

// add takes in columns, until the span has a rank. It overwrites their entries, the rows of x.
func (s *span) add(e *blas.Engine, columns []int, x blas.Matrix, rank int) {
	norms := make([]float64, len(columns))
	for k := range norms {
		norms[k] = linsolve.Norm(x.Row(k))
	}
	// The base may be large, so it is read once for them all.
	inBase := linsolve.Reshape(&s.inBase, len(columns), s.base.Rows)
	e.Gemm(false, true, 1, x, s.base, 0, inBase)
	e.Gemm(false, false, -1, inBase, s.base, 1, x)
	for k, column := range columns {
		if s.rank() == rank {
			return
		}
		left, coordinates := x.Row(k), make([]float64, s.rank(), s.rank()+1)
		inOwn := coordinates[copy(coordinates, inBase.Row(k)):]
		e.Gemv(false, 1, s.own, left, 0, inOwn)
		e.Gemv(true, -1, s.own, inOwn, 1, left)
		if linsolve.Norm(left) < norms[k]/2 { // where Gram–Schmidt cancels much, a second round restores the digits
			blas.Axpy(1, s.remove(e, left), coordinates)
		}
		if norm := linsolve.Norm(left); norm > negligible*norms[k] {
			blas.Scale(1/norm, left)
			s.grow(member{column, append(coordinates, norm)}, left)
		} else {
			s.dependent = append(s.dependent, member{column, coordinates})
		}
	}
}

// grow appends a vector to Q, and overwrites it.
func (s *span) grow(m member, q []float64) {
	s.own.Rows, s.own.Data, s.independent = s.own.Rows+1, append(s.own.Data, q...), append(s.independent, m)
	blas.Axpy(-blas.Dot(q, s.residual), q, s.residual)
	blas.Mul(q, q, q)
	blas.Axpy(1, q, s.leverage)
}

// remove projects the span out of x. It returns the coordinates removed, until its next call.
func (s *span) remove(e *blas.Engine, x []float64) []float64 {
	s.removed = linsolve.Resize(s.removed, s.rank())
	e.Gemv(false, 1, s.base, x, 0, s.removed[:s.base.Rows])
	e.Gemv(false, 1, s.own, x, 0, s.removed[s.base.Rows:])
	s.addVectors(e, -1, s.removed, x)
	return s.removed
}

// addVectors adds alpha·Q·coordinates to x.
func (s *span) addVectors(e *blas.Engine, alpha float64, coordinates, x []float64) {
	e.Gemv(true, alpha, s.base, coordinates[:s.base.Rows], 1, x)
	e.Gemv(true, alpha, s.own, coordinates[s.base.Rows:], 1, x)
}

// isolate sets w to x̃/‖x̃‖², where x̃ is what the other columns leave of a column x of
// the span: wᵀy is then its coefficient. If they leave nothing, it returns those of which
// x is a combination.
func (s *span) isolate(e *blas.Engine, column int, w []float64) (combined []int, ok bool) {
	is := func(m member) bool { return m.column == column }
	if k := slices.IndexFunc(s.dependent, is); k >= 0 {
		return s.parts(s.dependent[k]), false
	}
	// w = Q·t has product 1 with x and 0 with the others, so Rᵀt is a unit vector.
	at, t := slices.IndexFunc(s.independent, is), make([]float64, s.rank())
	t[at] = 1
	for k := at; k < len(t); k++ {
		r := s.independent[k].coordinates
		t[k] = (t[k] - blas.Dot(r[at:k], t[at:k])) / r[k]
	}
	// A dependent column may stand in for x.
	length := linsolve.Norm(t)
	for _, m := range s.dependent {
		if c := m.coordinates; math.Abs(blas.Dot(c, t[:len(c)])) > negligible*length*linsolve.Norm(c) {
			return append(slices.DeleteFunc(s.parts(m), func(j int) bool { return j == column }), m.column), false
		}
	}
	clear(w)
	s.addVectors(e, 1, t, w)
	return nil, true
}

// parts returns the independent columns of which a dependent one is a combination.
func (s *span) parts(m member) (columns []int) {
	c, norm := slices.Clone(m.coordinates), linsolve.Norm(m.coordinates)
	for k := len(c) - 1; k >= 0; k-- {
		part := s.independent[k]
		coefficient := c[k] / part.coordinates[k]
		blas.Axpy(-coefficient, part.coordinates[:k], c[:k])
		if part.column != intercept && math.Abs(coefficient)*linsolve.Norm(part.coordinates) > negligible*norm {
			columns = append(columns, part.column)
		}
	}
	return columns
}
