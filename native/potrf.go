//go:build openblas

package native

/*
int LAPACKE_dpotrf_work(int layout, char uplo, int n, double *a, int lda);
*/
import "C"

import "gonum.org/v1/gonum/blas/blas64"

// Potrf overwrites the upper triangle of A with its Cholesky factor. It reports
// false at a pivot that is not positive, but may pass one that is NaN.
//
// The upper triangle by rows is the lower one by columns. netlib offers only the first
// order, for which LAPACKE would transpose A to a copy and back.
func Potrf(a blas64.General) bool {
	const byColumns = 102
	if a.Rows < 1 || a.Stride < a.Rows || len(a.Data) < (a.Rows-1)*a.Stride+a.Rows {
		panic("native: Potrf: sizes disagree")
	}
	defer leave(enter())
	return C.LAPACKE_dpotrf_work(byColumns, 'L', C.int(a.Rows), (*C.double)(&a.Data[0]), C.int(a.Stride)) == 0
}
