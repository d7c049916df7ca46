package blas

//go:generate go run -C asm ./amd64 -out ../micro_amd64.s
//go:generate go run -C asm ./arm64 -out ../micro_arm64.s

// microKernels are the innermost loops, for one instruction set. They check
// nothing, and all of them add to their output unless they say otherwise.
type microKernels struct {
	name string

	dot        func(x, y []float64) float64
	axpy       func(alpha float64, x, y []float64)
	shiftScale func(x []float64, shift, scale float64)
	mul        func(dst, x, y []float64)
	rot        func(x, y []float64, c, s float64)

	gemv, gemvTrans        func(alpha float64, a Matrix, x, y []float64)
	dotRows, addRows       func(alpha float64, a Matrix, rows []int, x, y []float64)
	rowMoments, colMoments func(a Matrix, w, u, sums, squares, dots []float64)

	// These read float32, and compute in float64. widen sets dst to x.
	widen                      func(dst []float64, x []float32)
	gemv32, gemvTrans32        func(alpha float64, a matrix32, x, y []float64)
	dotRows32                  func(alpha float64, a matrix32, rows []int, x, y []float64)
	rowMoments32, colMoments32 func(a matrix32, w, u, sums, squares, dots []float64)

	// outerTile reads B(l, j) at b[l*ldb+j]. dotTile reads it at b[j*ldb+l], and
	// needs aStep = 1.
	outerTile, dotTile tile
	// solveTile overwrites B with R⁻ᵀB, for at most outerTile.rows rows.
	solveTile func(r []float64, ldr int, b []float64, ldb, rows, cols int)
	// transpose sets dst[j*ldd+i] = a[i*lda+j] for i < lineFloats and an even cols.
	transpose func(dst []float64, ldd int, a []float64, lda, cols int)
	// gather sets dst[k*ldd+i] = a[i*lda+cols[k]] for i < lineFloats.
	gather func(dst []float64, ldd int, a []float64, lda int, cols []int)
}

// tile is a product whose sums stay in registers, and its largest shape.
type tile struct {
	rows, cols int
	// add computes c[i*ldc+j] += alpha·Σ a[i*aRow+l*aStep]·B(l, j), over l < depth,
	// for i < rows and i + skip ≤ j < cols. The three sizes are positive.
	// Meanwhile it prefetches next[l*aStep], for a later tile.
	add func(alpha float64, depth int, a []float64, aRow, aStep int, b []float64, ldb int, c []float64, ldc, rows, cols, skip int, next *float64)
}

// micro is the fastest set that this processor can run.
var micro = runnable()[0]
