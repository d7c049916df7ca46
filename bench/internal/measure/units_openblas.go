//go:build openblas

package measure

import (
	"time"

	gonum "gonum.org/v1/gonum/blas"
	"gonum.org/v1/netlib/blas/netlib"

	"github.com/sqrtreg/sqrtreg/blas"
)

// OpenBLAS's threads spin for less than this after a call, and would slow the next timing.
const spinTime = 150 * time.Millisecond

// libraryPassTime times v = A·u on OpenBLAS's own threads. No engine may be open.
func (t Timer) libraryPassTime(a blas.Matrix, u, v []float64) float64 {
	defer time.Sleep(spinTime)
	return t.timeKernel(func() {
		netlib.Implementation{}.Dgemv(gonum.NoTrans, a.Rows, a.Cols, 1, a.Data, a.Stride, u, 1, 0, v, 1)
	})
}

// libraryGramTime does the same for gram = A·Aᵀ.
func (t Timer) libraryGramTime(a, gram blas.Matrix) float64 {
	defer time.Sleep(spinTime)
	return t.timeKernel(func() {
		netlib.Implementation{}.Dsyrk(gonum.Upper, gonum.NoTrans, a.Rows, a.Cols, 1, a.Data, a.Stride, 0, gram.Data, gram.Stride)
	})
}
