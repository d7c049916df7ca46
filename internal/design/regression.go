package design

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// Regression is a view of X with one response. Any number of them may share a view.
type Regression struct {
	*View
	// B is (I − QQᵀ)·D·y, and Correlations are its products with the columns.
	B, Correlations []float64

	y     []float64
	yMean float64
}

// Prepare checks x and y and measures every column, in one pass over x.
func Prepare(e *blas.Engine, x Source, y []float64, t Transform) (*Regression, error) {
	rows, _ := x.Dims()
	if err := CheckResponse(y, rows); err != nil {
		return nil, err
	}
	v, err := newView(e, x, t)
	if err != nil {
		return nil, err
	}
	r, err := v.withResponse(e, y)
	if err == nil {
		err = v.survey(e, t, r.B, r.Correlations)
	}
	if err != nil {
		return nil, err
	}
	return r.denoised(), nil
}

// Regress pairs the view with another response, in one pass and with no new survey.
func (v *View) Regress(e *blas.Engine, y []float64) (*Regression, error) {
	rows, _ := v.Dims()
	if err := CheckResponse(y, rows); err != nil {
		return nil, err
	}
	r, err := v.withResponse(e, y)
	if err != nil {
		return nil, err
	}
	v.MulTrans(e, r.B, r.Correlations)
	return r.denoised(), nil
}

// CheckResponse requires one finite value a row.
func CheckResponse(y []float64, rows int) error {
	if len(y) != rows {
		return fault.Input("the response has %d values for %d rows", len(y), rows)
	}
	if i := slices.IndexFunc(y, notFinite); i >= 0 {
		return fault.Input("the response is %v at index %d (from 0)", y[i], i)
	}
	return nil
}

func (v *View) withResponse(e *blas.Engine, y []float64) (*Regression, error) {
	r := &Regression{View: v, B: pages.Clone(y), Correlations: pages.Floats(len(v.Norms)), y: y}
	m := v.reduce(e, asRow(r.B))[0]
	if m.norm != 0 && !(m.norm >= smallestNorm && m.norm <= largestNorm) {
		return nil, fault.Input("the response has norm %.3g, outside %g to %g: change its units", m.norm, smallestNorm, largestNorm)
	}
	r.yMean = m.mean
	return r, nil
}

// denoised clears the correlations that are mere rounding error, or λmax would be too.
func (r *Regression) denoised() *Regression {
	noise := ProductError * linsolve.Norm(r.B)
	for j, norm := range r.Norms {
		if math.Abs(r.Correlations[j]) <= noise*norm {
			r.Correlations[j] = 0
		}
	}
	return r
}

// Residual sets dst to Xβ − b, where β is coef on cols and zero elsewhere.
func (r *Regression) Residual(e *blas.Engine, cols []int, coef, dst []float64) {
	r.Mul(e, cols, coef, dst)
	blas.Axpy(-1, r.B, dst)
}
