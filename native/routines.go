//go:build openblas

package native

import (
	"gonum.org/v1/gonum/blas"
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

// Gemv computes y += alpha·op(A)·x for an m×n matrix A.
//
// Neighbouring rows make short interleaved streams, which hardware prefetches
// badly. So a large matrix goes in groups of rows that lie far apart, each row
// continuing where one of the last group ended.
func Gemv(trans bool, m, n int, alpha float64, a []float64, lda int, x, y []float64) {
	enter()
	defer leave()
	rows := func(first, count, gap int) {
		if trans {
			cblas.Dgemv(blas.Trans, count, n, alpha, a[first*lda:], gap*lda, x[first:], gap, 1, y, 1)
		} else {
			cblas.Dgemv(blas.NoTrans, count, n, alpha, a[first*lda:], gap*lda, x, 1, 1, y[first:], gap)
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

// Gemm computes C += alpha·op(A)·op(B) for an m×n matrix C and inner dimension k.
func Gemm(transA, transB bool, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	enter()
	defer leave()
	cblas.Dgemm(op(transA), op(transB), m, n, k, alpha, a, lda, b, ldb, 1, c, ldc)
}

// Syrk computes the upper triangle of C += alpha·op(A)·op(A)ᵀ for an n×k op(A).
func Syrk(trans bool, n, k int, alpha float64, a []float64, lda int, c []float64, ldc int) {
	enter()
	defer leave()
	cblas.Dsyrk(blas.Upper, op(trans), n, k, alpha, a, lda, 1, c, ldc)
}

// Potrf overwrites the upper triangle of A with its Cholesky factor. It reports
// false at a pivot that is not positive, but may pass one that is NaN.
func Potrf(n int, a []float64, lda int) bool {
	enter()
	defer leave()
	return lapacke.Dpotrf('U', n, a, lda)
}

// Trsv computes x = op(R)⁻¹x for an upper triangle R.
func Trsv(trans bool, r []float64, ldr int, x []float64) {
	enter()
	defer leave()
	cblas.Dtrsv(blas.Upper, op(trans), blas.NonUnit, len(x), r, ldr, x, 1)
}

// Trsm computes B = R⁻ᵀB for an upper triangle R and an n×k matrix B.
func Trsm(n, k int, r []float64, ldr int, b []float64, ldb int) {
	enter()
	defer leave()
	cblas.Dtrsm(blas.Left, blas.Upper, blas.Trans, blas.NonUnit, n, k, 1, r, ldr, b, ldb)
}
