// Package blas holds the dense numerical kernels of the solver.
//
// It has three layers. An [Engine] cuts a call into parts and shares them among
// goroutines. Each part goes to a serial back end: OpenBLAS with the build tag
// openblas, and Go otherwise. The Go back end, and the kernels that BLAS lacks,
// rest on micro-kernels in AVX-512, AVX2, NEON or portable Go, picked at start-up.
//
// Matrices are row-major. Zero sizes are legal, beta = 0 overwrites its output,
// and no call allocates once the scratch space has grown. Calls are cut by
// their shape alone, so results do not depend on the number of threads.
// Sizes that disagree are a fault of the calling code, and panic.
package blas

// Matrix is a row-major view: entry (i, j) is Data[i*Stride+j].
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// Row returns row i, sharing its storage.
func (a Matrix) Row(i int) []float64 {
	if a.Cols == 0 {
		return nil
	}
	start := i * a.Stride
	return a.Data[start : start+a.Cols : start+a.Cols]
}

// Slice returns rows [i0, i1) and columns [j0, j1), sharing their storage.
func (a Matrix) Slice(i0, i1, j0, j1 int) Matrix {
	require(0 <= i0 && i0 <= i1 && i1 <= a.Rows && 0 <= j0 && j0 <= j1 && j1 <= a.Cols, "blas: slice out of range")
	s := Matrix{Rows: i1 - i0, Cols: j1 - j0, Stride: a.Stride}
	if !s.empty() {
		s.Data = a.Data[i0*a.Stride+j0 : (i1-1)*a.Stride+j1]
	}
	return s
}

func (a Matrix) empty() bool { return a.Rows == 0 || a.Cols == 0 }

// dims returns the shape of op(A), which is Aᵀ if trans and A otherwise.
func (a Matrix) dims(trans bool) (rows, cols int) {
	if trans {
		return a.Cols, a.Rows
	}
	return a.Rows, a.Cols
}

// block returns the storage of the given rows and columns of op(A).
func (a Matrix) block(trans bool, rows, cols span) Matrix {
	if trans {
		rows, cols = cols, rows
	}
	return a.Slice(rows.lo, rows.hi, cols.lo, cols.hi)
}

// is reports whether a has the given shape and its storage holds it. Assembly
// and C check no bounds, so every entry point asks this first.
func (a Matrix) is(rows, cols int) bool {
	return a.Rows == rows && a.Cols == cols && holds(len(a.Data), rows, cols, a.Stride)
}

// holds reports whether storage of a length has room for a matrix.
func holds(length, rows, cols, stride int) bool {
	if rows < 0 || cols < 0 {
		return false
	}
	return rows == 0 || cols == 0 || stride >= cols && int64(length) >= int64(rows-1)*int64(stride)+int64(cols)
}

func (a Matrix) valid() bool { return a.is(a.Rows, a.Cols) }

// size is the number of entries, as a float so that products cannot overflow.
func (a Matrix) size() float64 { return float64(a.Rows) * float64(a.Cols) }

func require(ok bool, message string) {
	if !ok {
		panic(message)
	}
}

// inRange reports whether every index lies in [0, n).
func inRange(indices []int, n int) bool {
	for _, i := range indices {
		if uint(i) >= uint(n) {
			return false
		}
	}
	return true
}
