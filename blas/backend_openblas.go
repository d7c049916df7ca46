//go:build openblas

package blas

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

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

func general(a Matrix) blas64.General {
	return blas64.General{Rows: a.Rows, Cols: a.Cols, Stride: a.Stride, Data: a.Data}
}

func (o openBLAS) fits(a Matrix) bool { return int64(a.Rows)*int64(a.Stride) <= int64(o.maxIndex) }

func (o openBLAS) gemv(trans bool, alpha float64, a Matrix, x, y []float64) {
	if !o.fits(a) {
		o.fallback.gemv(trans, alpha, a, x, y)
		return
	}
	native.Gemv(trans, alpha, general(a), x, y)
}

func (o openBLAS) gemm(work *scratch, transA, transB bool, alpha float64, a, b, c Matrix) {
	if !o.fits(a) || !o.fits(b) || !o.fits(c) {
		o.fallback.gemm(work, transA, transB, alpha, a, b, c)
		return
	}
	native.Gemm(transA, transB, alpha, general(a), general(b), general(c))
}

func (o openBLAS) syrk(work *scratch, trans bool, alpha float64, a, c Matrix) {
	if !o.fits(a) || !o.fits(c) {
		o.fallback.syrk(work, trans, alpha, a, c)
		return
	}
	native.Syrk(trans, alpha, general(a), general(c))
}

// OpenBLAS packs both operands of every block, so it wants few blocks. A cut of the depth packs nothing twice.
func (openBLAS) blocking() (minBlock, minAspect int) { return 8 * blockAlign, 2 }

func (o openBLAS) potrf(a Matrix) bool {
	if !o.fits(a) {
		return o.fallback.potrf(a)
	}
	ok := native.Potrf(general(a))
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
	native.Trsv(trans, general(r), x)
}

func (o openBLAS) trsm(r, b Matrix) {
	if !o.fits(r) || !o.fits(b) {
		o.fallback.trsm(r, b)
		return
	}
	native.Trsm(general(r), general(b))
}
