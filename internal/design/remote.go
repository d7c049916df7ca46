package design

import (
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// Remote is a Batched whose columns are dear to copy, since other processes hold them. It
// does there what the solver would otherwise do on copies. A [Share] is the other end.
type Remote interface {
	linalg.Batched
	Layout() Layout
	// Dots sets out[k] to the product of column columns[k] with u.
	Dots(columns []int, u, out []float64) error
	// AddColumns adds coef[k] times column columns[k] to y.
	AddColumns(columns []int, coef, y []float64) error
	// ScoreNorms is that of a [View], for the columns as they are.
	ScoreNorms(u []float64, group []int, groups int, out []float64) error
	// SparseColumns is called only if the layout is sparse.
	SparseColumns(columns []int, dst []SparseColumn) error
}

// Layout tells the solver what a matrix costs. Entries and PickCost are those of a [View].
type Layout struct {
	Sparse            bool
	Entries, PickCost float64
}

// SparseColumn has values in some rows, which increase.
type SparseColumn struct {
	Rows   []int32
	Values []float64
}

// Spread sets dst to the column from row first on.
func (c SparseColumn) Spread(dst []float64, first int) {
	clear(dst)
	at, _ := slices.BinarySearch(c.Rows, int32(first))
	for ; at < len(c.Rows) && int(c.Rows[at])-first < len(dst); at++ {
		dst[int(c.Rows[at])-first] = c.Values[at]
	}
}

type remote struct {
	*batched
	far Remote
}

func newRemote(r *Reader, x Remote) Source {
	source := remote{&batched{x: x, reader: r}, x}
	if x.Layout().Sparse {
		return remoteSparse{source}
	}
	return source
}

func (r remote) pickCost() float64 { return r.far.Layout().PickCost }

func (r remote) scattered() bool { return false }

func (r remote) dots(_ *blas.Engine, cols []int, u, out []float64) {
	if len(cols) > 0 {
		r.readInto(asRow(out), func(context.Context) error { return r.far.Dots(cols, u, out) })
	}
}

func (r remote) addTo(_ *blas.Engine, cols []int, coef, y []float64) {
	r.reader.read(func(context.Context) error { return r.far.AddColumns(cols, coef, y) })
}

// scores is View.ScoreNorms before the roots. As in sparseScores, a column of the view is
// D·x − Q·o, and its squares are aᵀa − 2aᵀT·o + oᵀTᵀT·o. Here aᵀa takes one pass where x
// lies, and aᵀT another. Only a column in which these terms cancel is fetched.
func (r remote) scores(e *blas.Engine, v *View, u []float64, group []int, groups int, squares []float64) {
	weighed := slices.Clone(u)
	v.weigh(weighed, 0)
	r.readInto(asRow(squares), func(context.Context) error { return r.far.ScoreNorms(weighed, group, groups, squares) })
	if group == nil {
		group, groups = linsolve.Positions(v.rows), v.rows
	}
	t, cross := v.basisByGroup(e, u, group, groups)
	var spread, products blas.Matrix
	linsolve.Reshape(&spread, t.Cols, v.rows)
	for f := range t.Cols {
		for i, g := range group {
			spread.Row(f)[i] = weighed[i] * t.Row(g)[f]
		}
	}
	linsolve.Reshape(&products, t.Cols, len(squares))
	if t.Cols > 0 {
		r.mulTrans(e, spread, products)
	}
	offsets := make([]float64, t.Cols)
	for j, norm := range squares {
		v.offsets(j, offsets)
		squares[j] = math.Pow(norm*v.Scale(j), 2)
		for f, offset := range offsets {
			squares[j] += offset * (blas.Dot(cross.Row(f), offsets) - 2*v.Scale(j)*products.Row(f)[j])
		}
	}
	x, sums := make([]float64, v.rows), make([]float64, groups)
	for _, j := range v.cancelling {
		v.fill(e, asRow(x), []int{j}, 0)
		clear(sums)
		for i, g := range group {
			sums[g] += x[i] * u[i]
		}
		squares[j] = blas.Dot(sums, sums)
	}
}

type remoteSparse struct{ remote }

func (r remoteSparse) size() int { return int(r.far.Layout().Entries) }

func (r remoteSparse) columns(cols []int) []sparseVector {
	fetched, vectors := make([]SparseColumn, len(cols)), make([]sparseVector, len(cols))
	if r.reader.read(func(context.Context) error { return r.far.SparseColumns(cols, fetched) }) {
		for k, c := range fetched {
			vectors[k] = sparseVector{c.Rows, c.Values}
		}
	}
	return vectors
}

// Share opens the kernels of a Source to the process that holds it for a [Remote].
type Share struct{ Source Source }

// Layout describes the share.
func (s Share) Layout() Layout {
	entries, isSparse := Entries(s.Source)
	return Layout{isSparse, entries, s.Source.pickCost()}
}

// Moments is that of linalg.Batched.
func (s Share) Moments(e *blas.Engine, w, u, sums, squares, dots []float64) {
	s.Source.moments(e, w, u, sums, squares, dots)
}

// MulTrans is that of linalg.Batched.
func (s Share) MulTrans(e *blas.Engine, u, out blas.Matrix) { s.Source.mulTrans(e, u, out) }

// Fill sets row k of dst to column cols[k], from row first on.
func (s Share) Fill(dst blas.Matrix, cols []int, first int) { s.Source.fill(dst, cols, first) }

// Dots is that of a [Remote].
func (s Share) Dots(e *blas.Engine, cols []int, u, out []float64) {
	pickerOf(s.Source).dots(e, cols, u, out)
}

// ScoreNorms is that of a [Remote].
func (s Share) ScoreNorms(e *blas.Engine, u []float64, group []int, groups int) []float64 {
	v, _ := newView(e, s.Source, Transform{}) // only a transform can be refused
	return v.ScoreNorms(e, u, group, groups)
}

// SparseColumn returns a column of a sparse share, without a copy.
func (s Share) SparseColumn(j int) SparseColumn {
	c := s.Source.(sparseSource).columns([]int{j})[0]
	return SparseColumn{c.rows, c.values}
}
