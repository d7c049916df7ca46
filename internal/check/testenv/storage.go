package testenv

import (
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/linalg"
)

// Storage is one way to hold a matrix.
type Storage struct {
	Name string
	// Single reports that Of rounds the entries to float32.
	Single bool
	// Of returns a copy of x.
	Of func(x *mat.Dense) mat.Matrix
}

// Storages lists every kind of stored matrix that the solver tells apart.
func Storages() []Storage {
	return []Storage{
		{"gonum", false, func(x *mat.Dense) mat.Matrix { return mat.DenseCopyOf(x) }},
		{"transposed", false, func(x *mat.Dense) mat.Matrix { return mat.DenseCopyOf(x.T()).T() }},
		{"strided", false, strided},
		{"row-major", false, func(x *mat.Dense) mat.Matrix { return dense(x, linalg.RowMajor) }},
		{"col-major", false, func(x *mat.Dense) mat.Matrix { return dense(x, linalg.ColMajor) }},
		{"row-major32", true, func(x *mat.Dense) mat.Matrix { return dense32(x, linalg.RowMajor) }},
		{"col-major32", true, func(x *mat.Dense) mat.Matrix { return dense32(x, linalg.ColMajor) }},
		{"sparse", false, func(x *mat.Dense) mat.Matrix { return Sparse(x) }},
		{"batched", false, func(x *mat.Dense) mat.Matrix { return &Batched{Matrix: mat.DenseCopyOf(x)} }},
		{"opaque", false, func(x *mat.Dense) mat.Matrix { return struct{ mat.Matrix }{mat.DenseCopyOf(x)} }},
	}
}

// RoundToSingle rounds x in place, so that every Storage holds the same values.
func RoundToSingle(x *mat.Dense) {
	x.Apply(func(_, _ int, v float64) float64 { return float64(float32(v)) }, x)
}

// Sparse returns the nonzeros of x.
func Sparse(x mat.Matrix) *linalg.Sparse {
	m, n := x.Dims()
	start, rows, values := make([]int, n+1), []int32{}, []float64{}
	for j := range n {
		for i := range m {
			if v := x.At(i, j); v != 0 {
				rows, values = append(rows, int32(i)), append(values, v)
			}
		}
		start[j+1] = len(values)
	}
	return Must(linalg.NewSparse(m, n, start, rows, values))
}

// Must unwraps a call that cannot fail unless the test itself is wrong.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// strided embeds x in a border of large values, which a stray read would pick up.
func strided(x *mat.Dense) mat.Matrix {
	m, n := x.Dims()
	frame := mat.NewDense(m+2, n+3, nil)
	frame.Apply(func(_, _ int, _ float64) float64 { return 1e30 }, frame)
	inner := frame.Slice(1, m+1, 2, n+2).(*mat.Dense)
	inner.Copy(x)
	return inner
}

func entries(x *mat.Dense, order linalg.Order) []float64 {
	if order == linalg.ColMajor {
		return mat.DenseCopyOf(x.T()).RawMatrix().Data
	}
	return mat.DenseCopyOf(x).RawMatrix().Data
}

func dense(x *mat.Dense, order linalg.Order) mat.Matrix {
	m, n := x.Dims()
	return Must(linalg.NewDense(m, n, order, entries(x, order)))
}

func dense32(x *mat.Dense, order linalg.Order) mat.Matrix {
	m, n := x.Dims()
	single := make([]float32, m*n)
	for k, v := range entries(x, order) {
		single[k] = float32(v)
	}
	return Must(linalg.NewDense32(m, n, order, single))
}
