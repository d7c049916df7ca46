package design

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

const (
	// The normal equations are trusted if each column keeps this share of its norm
	// outside the earlier ones, and refinement then settles to this share of ‖β‖.
	wellSeparated, refined = 1e-4, 1e-11
	maxRefinements         = 5
)

// Selection is a Subset on which to solve least squares.
type Selection struct {
	*Subset
	b []float64
	// rank is the dimension that the projection leaves. Rounding error alone must
	// not let a column in beyond it.
	rank int
}

// NewSelection returns an empty selection of data's columns.
func NewSelection(data *Regression) *Selection {
	return &Selection{NewSubset(data.View), data.B, data.Rank()}
}

// LeastSquares sets beta, one value for each column of the subset, to a minimiser
// of ‖Xβ − b‖ that is zero off cols. A column that depends on those before it in
// cols gets 0.
func (s *Selection) LeastSquares(e *blas.Engine, cols []int, beta []float64) {
	clear(beta)
	coef, ok := s.byNormalEquations(e, cols)
	if !ok {
		cols, coef = s.byQR(e, cols)
	}
	for k, j := range cols {
		beta[j] = coef[k]
	}
}

func (s *Selection) byNormalEquations(e *blas.Engine, cols []int) ([]float64, bool) {
	if len(cols) == 0 || len(cols) > s.rank {
		return nil, false
	}
	var factor linsolve.Cholesky
	products, norms := factor.Border(len(cols)), make([]float64, len(cols))
	s.Gram(e, products, cols, nil)
	for k := range norms {
		norms[k] = math.Sqrt(products.Row(k)[k])
	}
	if !factor.Extend(e, len(cols)) {
		return nil, false
	}
	for k, norm := range norms {
		if factor.Factor().Row(k)[k] < wellSeparated*norm {
			return nil, false
		}
	}
	coef, step := make([]float64, len(cols)), make([]float64, len(cols))
	for range maxRefinements {
		s.Dots(e, cols, s.residual(e, cols, coef), step)
		factor.Solve(e, step)
		blas.Axpy(-1, step, coef)
		blas.Mul(step, step, norms)
		change := linsolve.Norm(step)
		blas.Mul(step, coef, norms)
		if change <= refined*linsolve.Norm(step) {
			return coef, true
		}
	}
	return nil, false
}

func (s *Selection) byQR(e *blas.Engine, cols []int) (independent []int, coef []float64) {
	var basis linsolve.Basis
	var space blas.Matrix
	for panel := range slices.Chunk(cols, linsolve.Panel) {
		if basis.Len() == s.rank {
			break
		}
		x := linsolve.Reshape(&space, len(panel), len(s.b))
		clear(x.Data)
		for k := range panel {
			s.AddColumns(e, panel[k:k+1], []float64{1}, x.Row(k))
		}
		for _, k := range basis.AddAll(e, x, s.rank) {
			independent = append(independent, panel[k])
		}
	}
	return independent, basis.Fit(e, slices.Clone(s.b))
}

func (s *Selection) residual(e *blas.Engine, cols []int, coef []float64) []float64 {
	r := slices.Clone(s.b)
	blas.Scale(-1, r)
	s.AddColumns(e, cols, coef, r)
	return r
}

// NonNegativeLeastSquares is LeastSquares under β ≥ 0, by the active-set method of
// Lawson and Hanson. It starts from beta, which is positive on cols.
func (s *Selection) NonNegativeLeastSquares(e *blas.Engine, cols []int, beta []float64) {
	free, all := slices.Clone(cols), linsolve.Positions(len(beta))
	gradient, best := make([]float64, len(beta)), math.Inf(1)
	for {
		free = s.descendWithin(e, free, beta)
		r := s.residual(e, all, beta)
		s.Dots(e, all, r, gradient)
		entering := -1
		for _, j := range cols {
			if beta[j] == 0 && gradient[j] < 0 && (entering < 0 || gradient[j] < gradient[entering]) {
				entering = j
			}
		}
		norm := linsolve.Norm(r)
		if entering < 0 || !(norm < best) { // the second ends a cycle at rounding level
			return
		}
		best, free = norm, append(free, entering)
	}
}

// descendWithin moves beta towards least squares on the free columns, dropping
// each that reaches zero on the way, and returns those that are left.
func (s *Selection) descendWithin(e *blas.Engine, free []int, beta []float64) []int {
	target := make([]float64, len(beta))
	for {
		s.LeastSquares(e, free, target)
		length, blocking := 1.0, -1
		for _, j := range free {
			if target[j] < 0 && beta[j] <= length*(beta[j]-target[j]) {
				length, blocking = beta[j]/(beta[j]-target[j]), j
			}
		}
		for _, j := range free {
			beta[j] = max((1-length)*beta[j]+length*target[j], 0)
			if j == blocking {
				beta[j] = 0
			}
		}
		free = slices.DeleteFunc(free, func(j int) bool { return beta[j] == 0 })
		if blocking < 0 {
			return free
		}
	}
}
