// Package blas32 is the module's own way to the float32 kernels of package blas, which does not
// export them. They widen each entry as they load it, and compute in float64.
//
// Package blas sets the two variables as it is initialised, so they are ready for whoever has an engine.
package blas32

// Matrix is a blas.Matrix of float32.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float32
}

// Kernels are an engine's methods of the same names, for float32. Gemv has alpha = 1.
type Kernels interface {
	Gemv(trans bool, a Matrix, x []float64, beta float64, y []float64)
	DotRows(a Matrix, rows []int, x, out []float64)
	Moments(trans bool, a Matrix, w, u, sums, squares, dots []float64)
}

// Engine is a *blas.Engine, which this package lies too low to name.
type Engine interface{ Threads() int }

var (
	// On returns the kernels that run on an engine's threads.
	On func(Engine) Kernels
	// Widen sets the first len(x) entries of dst to x.
	Widen func(dst []float64, x []float32)
)
