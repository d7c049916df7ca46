package admm

import (
	"context"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// matrix is X during one solve. It counts the passes over it.
type matrix struct {
	ctx    context.Context
	e      *blas.Engine
	view   *design.Regression
	passes float64
	all    []int
}

func (x *matrix) allColumns() []int {
	for j := len(x.all); j < len(x.view.Norms); j++ {
		x.all = append(x.all, j)
	}
	return x.all
}

// residual sets dst to Xβ − b, where β is coef on cols.
func (x *matrix) residual(dst []float64, cols []int, coef []float64) {
	x.view.Residual(x.e, cols, coef, dst)
	x.passes += float64(len(cols)) / float64(len(x.view.Norms))
}

// mul sets dst to Xβ.
func (x *matrix) mul(dst, beta []float64) {
	x.view.Mul(x.e, x.allColumns(), beta, dst)
	x.passes++
}

// mulTrans sets dst to Xᵀu.
func (x *matrix) mulTrans(dst, u []float64) {
	x.view.MulTrans(x.e, u, dst)
	x.passes++
}

// gramSlab rows or columns at a time are enough for syrk to run at full speed.
const gramSlab = 512

// gram sets the upper triangle of dst to XXᵀ if wide, and otherwise to XᵀX. It
// gives up when the context ends.
func (x *matrix) gram(dst blas.Matrix, wide bool) {
	m, n := x.view.Dims()
	length := m
	if wide {
		length = n
	}
	var slab blas.Matrix
	for from, keep := 0, 0.0; from < length && x.ctx.Err() == nil; from, keep = from+gramSlab, 1 {
		size := min(gramSlab, length-from)
		if wide {
			x.view.Gather(x.e, linsolve.Reshape(&slab, size, m), x.allColumns()[from:from+size], 0)
		} else {
			x.view.Gather(x.e, linsolve.Reshape(&slab, n, size), x.allColumns(), from)
		}
		x.e.Syrk(wide, 1, slab, keep, dst)
	}
	x.passes++
}
