package design

import (
	"context"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// batched is a user's own matrix. Each call may be dear, so they are few and large.
type batched struct {
	x      linalg.Batched
	reader *Reader
}

func (b *batched) Dims() (rows, cols int) { return b.x.Dims() }

func (b *batched) moments(_ *blas.Engine, w, u, sums, squares, dots []float64) {
	if w == nil {
		w = filled(len(u), 1)
	}
	if !b.reader.read(func(ctx context.Context) error {
		return b.x.Moments(ctx, w, u, orScratch(sums, len(dots)), squares, dots)
	}) {
		clear(sums)
		clear(squares)
		clear(dots)
	}
}

func (b *batched) mulTrans(_ *blas.Engine, u, out blas.Matrix) {
	b.readInto(out, func(ctx context.Context) error { return b.x.MulTrans(ctx, asDense(u), asDense(out)) })
}

func (b *batched) fill(dst blas.Matrix, cols []int, first int) {
	if len(cols) > 0 {
		dst = dst.Slice(0, len(cols), 0, dst.Cols)
		b.readInto(dst, func(ctx context.Context) error { return b.x.Columns(ctx, cols, first, asDense(dst)) })
	}
}

func (b *batched) readInto(dst blas.Matrix, call func(context.Context) error) {
	if !b.reader.read(call) {
		for k := range dst.Rows {
			clear(dst.Row(k))
		}
	}
}

// pickCost is a guess that prefers one pass to many copies.
func (b *batched) pickCost() float64 { return stridedCost }

// scattered is the same guess.
func (b *batched) scattered() bool { return true }

func asDense(a blas.Matrix) *mat.Dense {
	var d mat.Dense
	d.SetRawMatrix(blas64.General{Rows: a.Rows, Cols: a.Cols, Stride: a.Stride, Data: a.Data})
	return &d
}
