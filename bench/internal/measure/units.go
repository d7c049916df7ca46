package measure

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// This file times the kernels that serve as units: a pass, XᵀX and a Cholesky factor.

// PassTimeNote explains that unit.
const PassTimeNote = "A pass time is one threaded product Xᵀu over the stored X: " +
	"in the OpenBLAS build the faster of sqrtreg's threads and OpenBLAS's own."

// ColumnsOf returns a column-major matrix as the kernels see it: a column in each row.
func ColumnsOf(x *linalg.Dense) blas.Matrix {
	rows, cols := x.Dims()
	_, values := x.Raw()
	return blas.Matrix{Rows: cols, Cols: rows, Stride: rows, Data: values}
}

// RandomMatrix returns values in [0, 1), from a generator cheap enough for a gigabyte.
func RandomMatrix(rows, cols int) blas.Matrix {
	source := rand.NewPCG(uint64(rows), uint64(cols))
	data := make([]float64, rows*cols)
	for i := range data {
		data[i] = float64(source.Uint64()>>11) / (1 << 53)
	}
	return blas.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data}
}

// GramTime times XᵀX for a column-major X, by the faster kind of threads.
func (t Timer) GramTime(x *linalg.Dense) float64 {
	a := ColumnsOf(x)
	gram := blas.Matrix{Rows: a.Rows, Cols: a.Rows, Stride: a.Rows, Data: make([]float64, a.Rows*a.Rows)}
	return min(t.KernelTime(func(e *blas.Engine) { e.Syrk(false, 1, a, 0, gram) }), t.libraryGramTime(a, gram))
}

// KernelTime times a call on an engine with all threads.
func (t Timer) KernelTime(call func(*blas.Engine)) float64 {
	e := blas.New(0)
	defer e.Close()
	return t.timeKernel(func() { call(e) })
}

// PassTime times one product Xᵀu with a column-major X.
func (t Timer) PassTime(x *linalg.Dense) float64 {
	a := ColumnsOf(x)
	u, v := slices.Repeat([]float64{1}, a.Cols), make([]float64, a.Rows)
	return min(t.KernelTime(func(e *blas.Engine) { e.Gemv(false, 1, a, u, 0, v) }), t.libraryPassTime(a, u, v))
}

// SparsePassTime times one product Xᵀu, with the columns dealt out in equal parts.
func (t Timer) SparsePassTime(x *linalg.Sparse, u []float64) float64 {
	const parts = 64
	starts, rows, values := x.Raw()
	v := make([]float64, len(starts)-1)
	return t.KernelTime(func(e *blas.Engine) {
		e.Run(parts, func(_ *blas.Engine, _, part int) {
			for j := len(v) * part / parts; j < len(v)*(part+1)/parts; j++ {
				sum := 0.0
				for at := starts[j]; at < starts[j+1]; at++ {
					sum += values[at] * u[rows[at]]
				}
				v[j] = sum
			}
		})
	})
}

// CholeskyTime factors I + 11ᵀ, without the time to write it down again.
func (t Timer) CholeskyTime(order int) float64 {
	original := slices.Repeat([]float64{1}, order*order)
	for i := range order {
		original[i*order+i]++
	}
	a := blas.Matrix{Rows: order, Cols: order, Stride: order, Data: slices.Clone(original)}
	best := time.Duration(math.MaxInt64)
	t.KernelTime(func(e *blas.Engine) {
		copy(a.Data, original)
		began := time.Now()
		e.Cholesky(a)
		best = min(best, time.Since(began))
	})
	return best.Seconds()
}
