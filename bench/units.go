package main

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// This file times the kernels that serve as units: a pass, XᵀX and a Cholesky factor.

const passTimeNote = "A pass time is one threaded product Xᵀu over the stored X: " +
	"in the OpenBLAS build the faster of sqrtreg's threads and OpenBLAS's own."

// columnsOf returns a column-major matrix as the kernels see it: a column in each row.
func columnsOf(x *linalg.Dense) blas.Matrix {
	rows, cols := x.Dims()
	_, values := x.Raw()
	return blas.Matrix{Rows: cols, Cols: rows, Stride: rows, Data: values}
}

// gramTime times XᵀX for a column-major X, by the faster kind of threads.
func (s *session) gramTime(x *linalg.Dense) float64 {
	a := columnsOf(x)
	gram := blas.Matrix{Rows: a.Rows, Cols: a.Rows, Stride: a.Rows, Data: make([]float64, a.Rows*a.Rows)}
	return min(s.timeOnEngine(func(e *blas.Engine) { e.Syrk(false, 1, a, 0, gram) }), s.libraryGramTime(a, gram))
}

func (s *session) timeOnEngine(call func(*blas.Engine)) float64 {
	e := blas.New(0)
	defer e.Close()
	return s.timeKernel(func() { call(e) })
}

// passTime times one product Xᵀu with a column-major X.
func (s *session) passTime(x *linalg.Dense) float64 {
	a := columnsOf(x)
	u, v := slices.Repeat([]float64{1}, a.Cols), make([]float64, a.Rows)
	return min(s.timeOnEngine(func(e *blas.Engine) { e.Gemv(false, 1, a, u, 0, v) }), s.libraryPassTime(a, u, v))
}

// sparsePassTime times one product Xᵀu, with the columns dealt out in equal parts.
func (s *session) sparsePassTime(x *linalg.Sparse, u []float64) float64 {
	const parts = 64
	starts, rows, values := x.Raw()
	v := make([]float64, len(starts)-1)
	return s.timeOnEngine(func(e *blas.Engine) {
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

// choleskyTime factors I + 11ᵀ, less the time to write it down again.
func (s *session) choleskyTime(order int) float64 {
	original := slices.Repeat([]float64{1}, order*order)
	for i := range order {
		original[i*order+i]++
	}
	a := blas.Matrix{Rows: order, Cols: order, Stride: order, Data: slices.Clone(original)}
	return s.timeOnEngine(func(e *blas.Engine) {
		copy(a.Data, original)
		e.Cholesky(a)
	}) - s.timeKernel(func() { copy(a.Data, original) })
}
