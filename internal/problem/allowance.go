package problem

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// Allowance returns what may add to the error of an answer, to first order, because the solver's
// columns are not quite the user's: through the rounding of stand-ins, if original is not nil,
// and that of the projection.
func (p *Problem) Allowance(e *blas.Engine, original *Original, lambda float64, a *objective.Answer, f *Fit) float64 {
	var cancelled []float64
	if p.regression != nil {
		cancelled = p.regression.Cancelled()
	}
	if a.Objective == 0 || original == nil && cancelled == nil {
		return 0
	}
	var r Rounding
	if original != nil {
		r = original.Rounding
	}
	// A product xⱼᵀu moves with xⱼ, and is measured against λ.
	moves, share := slices.Clone(p.Norms), r.Columns
	if a.Concave {
		share += r.Stretch
	}
	blas.Scale(share, moves)
	if cancelled != nil {
		blas.Axpy(r.Columns+gram.Unit, cancelled, moves)
	}
	reach := 0.0
	if lambda > 0 {
		p.dropHeldAtZero(e, a, moves)
		reach = p.Spec.Norm.Dual(moves) / lambda
	}
	if a.Concave || original == nil { // stationarity is measured beyond the rounding error of the residual
		return reach
	}
	// The residual moves by at most r.Columns times the sizes of its terms: those of Xβ, and y.
	size := 0.0
	for k, j := range f.Support {
		size += math.Abs(f.Values[k]) * p.Spread(j) * math.Sqrt(p.Rows)
	}
	return 2*(r.Columns*(2*size+f.Residual)/a.Objective+r.Stretch) + reach
}

// dropHeldAtZero clears the moves of the columns that β ≥ 0 holds at zero however they move.
func (p *Problem) dropHeldAtZero(e *blas.Engine, a *objective.Answer, moves []float64) {
	if !p.Spec.Positive || a.Dual == nil && p.Exact(a.ResidualNorm) {
		return
	}
	data, err := p.Regression(e)
	if err != nil {
		return
	}
	u := a.Dual
	if u == nil { // only its direction matters
		u = make([]float64, len(data.B))
		data.Residual(e, a.Support, a.Coefficients, u)
	}
	products, length := make([]float64, len(moves)), linsolve.Norm(u)
	data.MulTrans(e, u, products)
	for j, product := range products {
		if _, used := slices.BinarySearch(a.Support, j); !used && product > length*(moves[j]+design.ProductError*p.Norms[j]) {
			moves[j] = 0
		}
	}
}
