// Package linsolve solves the linear systems that the solver meets: by a
// Cholesky factor that can be updated, by conjugate gradients, and by QR.
package linsolve

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// Norm returns ‖x‖₂.
func Norm(x []float64) float64 { return math.Sqrt(blas.Dot(x, x)) }

// Resize returns s with length n and any content, reusing its memory if it can.
func Resize[T int | float64](s []T, n int) []T {
	if n > cap(s) {
		return pages.Make[T](n, max(n, cap(s)+cap(s)/2))
	}
	return s[:n]
}

// Reshape makes a rows × cols with any content, reusing its memory if it can.
func Reshape(a *blas.Matrix, rows, cols int) blas.Matrix {
	*a = blas.Matrix{Rows: rows, Cols: cols, Stride: max(cols, 1), Data: Resize(a.Data, rows*max(cols, 1))}
	return *a
}

// A small matrix at least doubles when it grows, since fresh memory costs more than its entries.
const doubledUpTo = 512

// Reserve makes the square matrix a at least of order n, and keeps its leading
// block of order kept. Its stride avoids the cache conflicts of a power of two.
func Reserve(a *blas.Matrix, n, kept int) {
	if n <= a.Rows {
		return
	}
	n = (max(n+n/4, min(2*a.Rows, doubledUpTo))+15)&^15 + 8
	grown := blas.Matrix{Rows: n, Cols: n, Stride: n, Data: pages.Floats(n * n)}
	for i := range kept {
		copy(grown.Row(i), a.Row(i)[:kept])
	}
	*a = grown
}

// Mirror copies the upper part of columns from to to − 1 into the lower triangle.
func Mirror(a blas.Matrix, from, to int) {
	const tile = 32
	for i0 := 0; i0 < to; i0 += tile {
		for j := max(from, i0); j < to; j++ {
			row := a.Row(j)
			for i := i0; i < min(i0+tile, j); i++ {
				row[i] = a.Data[i*a.Stride+j]
			}
		}
	}
}
