package infer

import (
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// negligible is the share of a vector's norm below which what is left of it outside a
// subspace counts as zero. Half the digits are then gone.
const negligible = 1e-8

// span is least squares of the response on a growing set of columns, by a QR
// factorisation that reveals the rank. The columns that all estimates share form a base,
// which is factored once. Each estimate then extends it by a few of its own.
type span struct {
	*space
	// base and own have the orthonormal vectors of Q, one a row. Those of sparse columns would
	// be dense, so they are not stored: Q is then X·R⁻¹.
	base, own blas.Matrix
	// independent[k] gave vector k, and its coordinates are column k of R.
	independent, dependent []member
	// fitted has the coordinates of the response. leverage sums the squares of Q's vectors.
	fitted, residual, leverage []float64

	gathered, inBase blas.Matrix
	removed, product []float64
}

// member is a column with its coordinates in Q. Those that are left off are zero.
type member struct {
	column      int
	coordinates []float64
}

func newSpan(p *space) *span {
	none := blas.Matrix{Cols: len(p.b), Stride: len(p.b)}
	return &span{space: p, base: none, own: none, residual: slices.Clone(p.b), leverage: make([]float64, len(p.b))}
}

// restart makes s an extension of base that has no columns of its own yet.
func (s *span) restart(base *span) {
	s.space, s.base = base.space, base.own
	s.own = blas.Matrix{Cols: base.own.Cols, Stride: base.own.Stride, Data: s.own.Data[:0]}
	s.independent = append(s.independent[:0], base.independent...)
	s.dependent = append(s.dependent[:0], base.dependent...)
	s.fitted = append(s.fitted[:0], base.fitted...)
	s.residual = append(s.residual[:0], base.residual...)
	s.leverage = append(s.leverage[:0], base.leverage...)
}

func (s *span) rank() int { return len(s.independent) }

// extend takes in columns, until the span has a rank or the context ends.
func (s *span) extend(ctx context.Context, e *blas.Engine, columns []int, rank int) {
	atOnce := 24
	if s.x.Sparse() {
		atOnce = 1
	}
	for chunk := range slices.Chunk(columns, atOnce) {
		if s.rank() == rank || ctx.Err() != nil {
			return
		}
		x := linsolve.Reshape(&s.gathered, len(chunk), len(s.b))
		s.gather(e, x, chunk)
		s.add(e, chunk, x, rank)
	}
}

// add overwrites the columns' entries, the rows of x.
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
		if s.x.Sparse() {
			copy(coordinates, s.remove(e, left))
		} else {
			copy(coordinates, inBase.Row(k))
			inOwn := coordinates[s.base.Rows:]
			e.Gemv(false, 1, s.own, left, 0, inOwn)
			e.Gemv(true, -1, s.own, inOwn, 1, left)
		}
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
	if !s.x.Sparse() {
		s.own.Rows++
		s.own.Data = append(s.own.Data, q...)
	}
	along := blas.Dot(q, s.residual)
	s.independent, s.fitted = append(s.independent, m), append(s.fitted, along)
	blas.Axpy(-along, q, s.residual)
	blas.Mul(q, q, q)
	blas.Axpy(1, q, s.leverage)
}

// remove projects the span out of x. It returns the coordinates removed, until its next call.
func (s *span) remove(e *blas.Engine, x []float64) []float64 {
	s.removed = linsolve.Resize(s.removed, s.rank())
	if s.x.Sparse() {
		s.x.Dots(e, s.columns(), x, s.removed)
		s.solveTransposed(s.removed, 0)
	} else {
		e.Gemv(false, 1, s.base, x, 0, s.removed[:s.base.Rows])
		e.Gemv(false, 1, s.own, x, 0, s.removed[s.base.Rows:])
	}
	s.addVectors(e, -1, s.removed, x)
	return s.removed
}

// addVectors adds alpha·Q·coordinates to x.
func (s *span) addVectors(e *blas.Engine, alpha float64, coordinates, x []float64) {
	if s.x.Sparse() {
		s.product = linsolve.Resize(s.product, len(x))
		s.combine(e, s.columns(), s.solve(coordinates), s.product)
		blas.Axpy(alpha, s.product, x)
		return
	}
	e.Gemv(true, alpha, s.base, coordinates[:s.base.Rows], 1, x)
	e.Gemv(true, alpha, s.own, coordinates[s.base.Rows:], 1, x)
}

// columns lists the independent ones.
func (s *span) columns() []int {
	columns := make([]int, s.rank())
	for k, m := range s.independent {
		columns[k] = m.column
	}
	return columns
}

// solve returns R⁻¹·coordinates: the coefficients of the independent columns in a vector.
func (s *span) solve(coordinates []float64) []float64 {
	c := slices.Clone(coordinates)
	for k := len(c) - 1; k >= 0; k-- {
		r := s.independent[k].coordinates
		c[k] /= r[k]
		blas.Axpy(-c[k], r[:k], c[:k])
	}
	return c
}

// solveTransposed overwrites t, which is zero before a position, with R⁻ᵀt.
func (s *span) solveTransposed(t []float64, from int) {
	for k := from; k < len(t); k++ {
		r := s.independent[k].coordinates
		t[k] = (t[k] - blas.Dot(r[from:k], t[from:k])) / r[k]
	}
}

// isolate sets w to x̃/‖x̃‖², where x̃ is what the other columns leave of a column x of
// the span: wᵀy is then its coefficient. If they leave nothing, it returns those of which
// x is a combination.
func (s *span) isolate(e *blas.Engine, column int, w []float64) (combined []int, ok bool) {
	if k := indexOf(s.dependent, column); k >= 0 {
		return s.parts(s.dependent[k]), false
	}
	// w = Q·t has product 1 with x and 0 with the others, so Rᵀt is a unit vector.
	at, t := indexOf(s.independent, column), make([]float64, s.rank())
	t[at] = 1
	s.solveTransposed(t, at)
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

func indexOf(members []member, column int) int {
	return slices.IndexFunc(members, func(m member) bool { return m.column == column })
}

// parts returns the independent columns of which a dependent one is a combination.
func (s *span) parts(m member) (columns []int) {
	norm := linsolve.Norm(m.coordinates)
	for k, coefficient := range s.solve(m.coordinates) {
		if part := s.independent[k]; math.Abs(coefficient)*linsolve.Norm(part.coordinates) > negligible*norm {
			columns = append(columns, part.column)
		}
	}
	return columns
}

// correlation returns that of two members, in size.
func correlation(a, b member) float64 {
	shared := min(len(a.coordinates), len(b.coordinates))
	return math.Abs(blas.Dot(a.coordinates[:shared], b.coordinates[:shared])) / linsolve.Norm(a.coordinates) / linsolve.Norm(b.coordinates)
}
