package blas

// kernels is a back end: serial routines on operands that are checked and not
// empty. The products add to their output, and work is space for packing.
type kernels interface {
	name() string
	kernel() string

	// open and close bracket the life of each engine.
	open()
	close()

	// gemv computes y += alpha·op(A)·x.
	gemv(trans bool, alpha float64, a Matrix, x, y []float64)
	// gemm computes C += alpha·op(A)·op(B).
	gemm(work *scratch, transA, transB bool, alpha float64, a, b, c Matrix)
	// syrk computes the upper triangle of C += alpha·op(A)·op(A)ᵀ.
	syrk(work *scratch, trans bool, alpha float64, a, c Matrix)
	// blocking returns the least edge to which the output of a product is cut, and the
	// least ratio of depth to edge at which the depth is cut instead.
	blocking() (minBlock, minAspect int)
	// potrf overwrites the upper triangle of A with its Cholesky factor.
	potrf(a Matrix) bool
	// trsv computes x = op(R)⁻¹x.
	trsv(trans bool, r Matrix, x []float64)
	// trsm computes B = R⁻ᵀB.
	trsm(r, b Matrix)
}

// Name returns the back end of this build: "openblas" or "go".
func Name() string { return backend.name() }

// Kernel returns the processor-specific code that the back end runs: OpenBLAS's
// name for the core, or one of "avx512", "avx2", "neon" and "portable".
func Kernel() string { return backend.kernel() }
