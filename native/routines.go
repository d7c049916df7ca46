//go:build openblas

package native

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/netlib/blas/netlib"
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
	// A matrix of minStreamed entries is taken to come from memory, and rows of
	// minStreamedCols repay a call for each group of them.
	minStreamed     = 1 << 16
	minStreamedCols = 64
	// Beyond maxStackCols each call takes a buffer, under a lock that the threads
	// contend for. It takes a larger group, and rows of minLongCols, to repay that.
	maxStackCols, minLongCols = 224, 384
	// OpenBLAS's gemv reads smallGroup rows side by side.
	smallGroup, largeGroup = 4, 32
)

// groupRows returns the number of rows of an m × n matrix that go to gemv at once.
func groupRows(m, n int) int {
	switch {
	case m*n < minStreamed || n < minStreamedCols:
		return m
	case n <= maxStackCols:
		return smallGroup
	case n < minLongCols:
		return m
	}
	return min(m, largeGroup)
}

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
	streams := groupRows(m, n)
	groups := m / max(streams, 1)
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
