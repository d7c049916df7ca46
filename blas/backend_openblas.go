//go:build openblas

package blas

import (
	"math"

	"github.com/sqrtreg/sqrtreg/native"
)

var backend kernels = openBLAS{maxIndex: math.MaxInt32}

// openBLAS is the back end of the build tag openblas. OpenBLAS counts in 32
// bits, so a part that still spans more than maxIndex entries goes to Go.
type openBLAS struct {
	maxIndex int
	fallback goKernels
}

func (openBLAS) name() string   { return "openblas" }
func (openBLAS) kernel() string { return native.Core() }
func (openBLAS) open()          { native.Hold() }
func (openBLAS) close()         { native.Release() }

func (o openBLAS) fits(a Matrix) bool { return int64(a.Rows)*int64(a.Stride) <= int64(o.maxIndex) }

func (o openBLAS) gemv(trans bool, alpha float64, a Matrix, x, y []float64) {
	if !o.fits(a) {
		o.fallback.gemv(trans, alpha, a, x, y)
		return
	}
	native.Gemv(trans, a.Rows, a.Cols, alpha, a.Data, a.Stride, x, y)
}

func (o openBLAS) gemm(work *scratch, transA, transB bool, alpha float64, a, b, c Matrix) {
	if !o.fits(a) || !o.fits(b) || !o.fits(c) {
		o.fallback.gemm(work, transA, transB, alpha, a, b, c)
		return
	}
	_, k := a.dims(transA)
	native.Gemm(transA, transB, c.Rows, c.Cols, k, alpha, a.Data, a.Stride, b.Data, b.Stride, c.Data, c.Stride)
}

func (o openBLAS) syrk(work *scratch, trans bool, alpha float64, a, c Matrix) {
	if !o.fits(a) || !o.fits(c) {
		o.fallback.syrk(work, trans, alpha, a, c)
		return
	}
	n, k := a.dims(trans)
	native.Syrk(trans, n, k, alpha, a.Data, a.Stride, c.Data, c.Stride)
}

// potrfOrder is small because LAPACKE transposes a row-major matrix to a copy and
// back, and netlib offers no other order. The steps between blocks need no copy.
func (openBLAS) potrfOrder() int { return 2 * narrowPanelRows }

func (o openBLAS) potrf(a Matrix) bool {
	if !o.fits(a) {
		return o.fallback.potrf(a)
	}
	ok := native.Potrf(a.Rows, a.Data, a.Stride)
	for i := range a.Rows {
		ok = ok && usablePivot(a.Data[i*a.Stride+i])
	}
	return ok
}

func (o openBLAS) trsv(trans bool, r Matrix, x []float64) {
	if !o.fits(r) {
		o.fallback.trsv(trans, r, x)
		return
	}
	native.Trsv(trans, r.Data, r.Stride, x)
}

func (o openBLAS) trsm(r, b Matrix) {
	if !o.fits(r) || !o.fits(b) {
		o.fallback.trsm(r, b)
		return
	}
	native.Trsm(b.Rows, b.Cols, r.Data, r.Stride, b.Data, b.Stride)
}
