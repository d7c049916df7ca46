package design

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// Restore turns coefficients on the view's columns, which increase, into a model in
// the user's units. It fits the unpenalised columns and the intercept to what is left
// of y, and returns the nonzero coefficients by increasing column. Of unpenalised
// columns that depend on one another, the first ones get the weight.
func (r *Regression) Restore(e *blas.Engine, cols []int, coef []float64) (intercept float64, support []int, values []float64) {
	unscaled := r.unscaled(cols, coef)
	var fitted []float64
	if len(r.free) > 0 {
		left, x := pages.Clone(r.y), make([]float64, r.rows)
		r.centre(left)
		for k, j := range cols {
			r.source.fill(asRow(x), []int{j}, 0)
			r.centre(x)
			blas.Axpy(-unscaled[k], x, left)
		}
		fitted = r.basis.Fit(e, left)[r.basis.Len()-len(r.free):]
	}
	support, values = linsolve.Merge(cols, unscaled, r.free, fitted)
	intercept = r.yMean
	for k, j := range support {
		intercept -= r.meanOf(j) * values[k]
	}
	return intercept, support, values
}

// Redundant counts the unpenalised columns that depend on earlier ones or the intercept.
func (v *View) Redundant() int { return v.redundant }

// Spread returns the weighted root mean square of column j, in the user's units,
// after centring.
func (v *View) Spread(j int) float64 {
	norm := v.Norms[j] / v.Scale(j)
	if len(v.free) > 0 {
		x := make([]float64, v.rows)
		v.source.fill(asRow(x), []int{j}, 0)
		v.centre(x)
		norm = linsolve.SafeNorm(x)
	}
	return norm / math.Sqrt(v.Total)
}
