package design

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// Restore turns coefficients on the view's columns into a model in the user's
// units. It fits the unpenalised columns and the intercept to what is left of y,
// and returns the nonzero coefficients by increasing column. Of unpenalised
// columns that depend on one another, the first ones get the weight.
func (v *View) Restore(e *blas.Engine, cols []int, coef []float64) (intercept float64, support []int, values []float64) {
	byColumn := map[int]float64{}
	unscaled := v.unscaled(cols, coef)
	for k, j := range cols {
		byColumn[j] = unscaled[k]
	}
	left := pages.Clone(v.y)
	intercept = v.centre(left).mean
	if len(v.free) > 0 {
		x := make([]float64, len(left))
		for k, j := range cols {
			v.source.fill(asRow(x), []int{j}, 0)
			v.centre(x)
			blas.Axpy(-unscaled[k], x, left)
		}
		for k, c := range v.basis.Fit(e, left)[v.basis.Len()-len(v.free):] {
			byColumn[v.free[k]] = c
		}
	}
	for j, c := range byColumn {
		if c != 0 {
			support = append(support, j)
		}
	}
	slices.Sort(support)
	for _, j := range support {
		values = append(values, byColumn[j])
		intercept -= v.meanOf(j) * byColumn[j]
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
		x := make([]float64, len(v.B))
		v.source.fill(asRow(x), []int{j}, 0)
		v.centre(x)
		norm = linsolve.SafeNorm(x)
	}
	return norm / math.Sqrt(float64(v.Count))
}
