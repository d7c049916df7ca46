package blas_test

import (
	"fmt"

	"github.com/sqrtreg/sqrtreg/blas"
)

// Least squares by the normal equations: factor XᵀX = RᵀR, and solve with R twice.
func Example() {
	e := blas.New(0)
	defer e.Close()
	x := blas.Matrix{Rows: 3, Cols: 2, Stride: 2, Data: []float64{1, 0, 1, 1, 1, 2}}
	y := []float64{1, 3, 5}

	r, beta := blas.Matrix{Rows: 2, Cols: 2, Stride: 2, Data: make([]float64, 4)}, make([]float64, 2)
	e.Syrk(true, 1, x, 0, r)
	e.Gemv(true, 1, x, y, 0, beta)
	if e.Cholesky(r) {
		e.Trsv(true, r, beta)
		e.Trsv(false, r, beta)
	}
	fmt.Printf("%.2f\n", beta)
	// Output: [1.00 2.00]
}
