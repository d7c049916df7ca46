//go:build openblas

package native

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/netlib/blas/netlib"
	"gonum.org/v1/netlib/lapack/lapacke"
)

var cblas netlib.Implementation

func op(trans bool) blas.Transpose {
	if trans {
		return blas.Trans
	}
	return blas.NoTrans
}

// inner is the number of columns of op(A).
func inner(trans bool, a blas64.General) int {
	if trans {
		return a.Rows
	}
	return a.Cols
}

const (
	// streams is the number of rows that OpenBLAS's gemv reads side by side.
	streams = 4
	// A matrix of minStreamed entries is taken to come from memory, and rows of
	// minStreamedCols repay a call for each group of them.
	minStreamed     = 1 << 16
	minStreamedCols = 64
	// Beyond maxStackCols each call takes a buffer, under a lock that the threads
	// contend for. It takes rows of minLongCols to repay that.
	maxStackCols, minLongCols = 224, 2048
)

// Gemv computes y += alpha·op(A)·x.
//
// Neighbouring rows make short interleaved streams, which hardware prefetches
// badly. So a large matrix goes in groups of rows that lie far apart, each row
// continuing where one of the last group ended.
func Gemv(trans bool, alpha float64, a blas64.General, x, y []float64) {
	defer leave(enter())
	m, n := a.Rows, a.Cols
	rows := func(first, count, gap int) {
		if trans {
			cblas.Dgemv(blas.Trans, count, n, alpha, a.Data[first*a.Stride:], gap*a.Stride, x[first:], gap, 1, y, 1)
		} else {
			cblas.Dgemv(blas.NoTrans, count, n, alpha, a.Data[first*a.Stride:], gap*a.Stride, x, 1, 1, y[first:], gap)
		}
	}
	groups := 0
	if m*n >= minStreamed && n >= minStreamedCols && (n <= maxStackCols || n >= minLongCols) {
		groups = m / streams
	}
	for first := range groups {
		rows(first, streams, groups)
	}
	if done := groups * streams; done < m {
		rows(done, m-done, 1)
	}
}

// Gemm computes C += alpha·op(A)·op(B).
func Gemm(transA, transB bool, alpha float64, a, b, c blas64.General) {
	defer leave(enter())
	cblas.Dgemm(op(transA), op(transB), c.Rows, c.Cols, inner(transA, a), alpha, a.Data, a.Stride, b.Data, b.Stride, 1, c.Data, c.Stride)
}

// Syrk computes the upper triangle of C += alpha·op(A)·op(A)ᵀ.
func Syrk(trans bool, alpha float64, a, c blas64.General) {
	defer leave(enter())
	cblas.Dsyrk(blas.Upper, op(trans), c.Rows, inner(trans, a), alpha, a.Data, a.Stride, 1, c.Data, c.Stride)
}

// Potrf overwrites the upper triangle of A with its Cholesky factor. It reports
// false at a pivot that is not positive, but may pass one that is NaN.
func Potrf(a blas64.General) bool {
	defer leave(enter())
	return lapacke.Dpotrf('U', a.Rows, a.Data, a.Stride)
}

// Trsv computes x = op(R)⁻¹x for an upper triangle R.
func Trsv(trans bool, r blas64.General, x []float64) {
	defer leave(enter())
	cblas.Dtrsv(blas.Upper, op(trans), blas.NonUnit, r.Rows, r.Data, r.Stride, x, 1)
}

// Trsm computes B = R⁻ᵀB for an upper triangle R.
func Trsm(r, b blas64.General) {
	defer leave(enter())
	cblas.Dtrsm(blas.Left, blas.Upper, blas.Trans, blas.NonUnit, b.Rows, b.Cols, 1, r.Data, r.Stride, b.Data, b.Stride)
}
