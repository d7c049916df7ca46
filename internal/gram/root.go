package gram

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Root is the work space of a square root of a Gram matrix.
type Root struct {
	factor linsolve.Cholesky
	t      blas.Matrix
}

const (
	// firstJitter is added to the diagonal, relatively, so that equal columns can be
	// factored. It is of the size of the Gram matrix's own rounding error.
	firstJitter, lastJitter = 1e-14, 1e-9
	// leastPivot lets a column of zeros be factored.
	leastPivot = 1e-150
)

// Of takes XᵀX, Xᵀb and bᵀb for k columns, and returns k + 1 vectors of length
// k + 1, one a row, with the same products: the columns, then the response. They are
// valid until the next call. It reports false if rounding error is in the way.
func (r *Root) Of(e *blas.Engine, products blas.Matrix, correlations []float64, squares float64) (blas.Matrix, bool) {
	k := len(correlations)
	for jitter := firstJitter; jitter <= lastJitter; jitter *= 30 {
		r.factor.Reset()
		a := r.factor.Border(k + 1)
		for i, correlation := range correlations {
			row := a.Row(i)
			copy(row[i:k], products.Row(i)[i:k])
			row[i], row[k] = row[i]*(1+jitter)+leastPivot, correlation
		}
		a.Row(k)[k] = squares * (1 + jitter)
		if !r.factor.Extend(e, k+1) {
			continue
		}
		linsolve.Mirror(a, 0, k+1)
		t := linsolve.Reshape(&r.t, k+1, k+1)
		for j := range k + 1 {
			copy(t.Row(j), a.Row(j)[:j+1])
			clear(t.Row(j)[j+1:])
		}
		return t, true
	}
	return blas.Matrix{}, false
}
