//go:build openblas

package native_test

import (
	"fmt"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sqrtreg/sqrtreg/native"
)

// Least squares by the normal equations: XᵀX = RᵀR, then RᵀRβ = Xᵀy.
func Example() {
	native.Hold()
	defer native.Release()

	x := blas64.General{Rows: 3, Cols: 2, Stride: 2, Data: []float64{
		1, 0,
		1, 1,
		1, 2,
	}}
	y := []float64{1, 3, 5}

	r := blas64.General{Rows: 2, Cols: 2, Stride: 2, Data: make([]float64, 4)}
	native.Syrk(true, 1, x, r)
	if !native.Potrf(r) {
		fmt.Println("the columns are dependent")
		return
	}
	beta := make([]float64, 2)
	native.Gemv(true, 1, x, y, beta)
	native.Trsv(true, r, beta)
	native.Trsv(false, r, beta)
	fmt.Printf("%.2f\n", beta)
	// Output: [1.00 2.00]
}
