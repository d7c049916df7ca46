package problem

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// Allowance returns what may add to the error of an answer, to first order, because the solver's
// columns are not quite the user's: through the rounding of stand-ins, if original is not nil,
// and that of the projection.
func (p *Problem) Allowance(e *blas.Engine, original *Original, lambda float64, a *objective.Answer, f *Fit) float64 {
	return p.movedColumns(e, original, lambda, a, f) + p.cancellingTerms(a, f)
}

// cancellingTerms is for unpenalised columns so alike that their terms in Xβ are far larger than y.
// The projection on them then moves the residual by the rounding of those terms, of which
// the solver sees nothing.
func (p *Problem) cancellingTerms(a *objective.Answer, f *Fit) float64 {
	const farLarger = 100
	if len(a.Support) == 0 || len(f.Support) < len(a.Support)+2 || p.Spec.Factors == nil {
		return 0
	}
	size := 0.0 // as a root mean square
	for k, j := range f.Support {
		if p.Spec.Factors[j] == 0 {
			size += math.Abs(f.Values[k]) * p.Spread(j)
		}
	}
	if !(size > farLarger*math.Sqrt(p.Variance)) {
		return 0
	}
	return gram.Unit * size * math.Sqrt(p.Rows) / a.Objective
}

func (p *Problem) movedColumns(e *blas.Engine, original *Original, lambda float64, a *objective.Answer, f *Fit) float64 {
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
		reach = p.reach(e, lambda, a, moves)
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

// reach returns how far columns that move so much could take Xᵀu past the conditions of a solution,
// over λ. Where that might matter, it allows for the room that each unused column has to spare.
func (p *Problem) reach(e *blas.Engine, lambda float64, a *objective.Answer, moves []float64) float64 {
	const immaterial = 1e-10
	norm := p.Spec.Norm
	reach := norm.Dual(moves) / lambda
	if reach <= immaterial || a.Dual == nil && (p.Exact(a.ResidualNorm) || p.robust != nil) {
		return reach
	}
	data, err := p.Regression(e)
	if err != nil {
		return reach
	}
	u := a.Dual
	if u == nil {
		u = make([]float64, len(data.B))
		data.Residual(e, a.Support, a.Coefficients, u)
		blas.Scale(1/linsolve.Norm(u), u)
	}
	v, used := make([]float64, len(moves)), make([]float64, len(moves))
	data.MulTrans(e, u, v)
	blas.Scale(-1, v)
	for k, j := range a.Support {
		v[j] -= p.Spec.Ridge / p.BNorm * a.Coefficients[k]
		used[j] = moves[j]
	}
	before := max(norm.Dual(v), lambda)
	for j, move := range moves {
		v[j] = objective.Widen(v[j], move)
	}
	return min(reach, max(norm.Dual(used), norm.Dual(v)-before)/lambda)
}
