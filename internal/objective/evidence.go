package objective

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Evidence is what a certificate needs of a point that was found some other way. It is
// on some of the columns: on all others β is zero, and u provably meets the dual constraint.
type Evidence struct {
	// V is −Xᵀu, and each entry may be off by its Doubt.
	Beta, V, Doubt []float64
	// Residual is ‖r‖, to within ResidualDoubt. Unless the fit is exact, u is r/‖r‖.
	Residual, ResidualDoubt float64
	// Length is at least ‖u‖, and Gain at most −⟨u, b⟩.
	Length, Gain float64
}

// Judge measures the evidence by the same functions that judge an iterate of PMM, with
// every doubt counted against it. The answer has the status Converged, or none. Its
// support is left to the caller.
func (g Function) Judge(ev *Evidence, tolerance float64) *Answer {
	// Those functions look at r, u and b only through their products, so one dimension will do.
	n, b := len(ev.Beta), []float64{-ev.Gain / ev.Length}
	p := &Point{Beta: ev.Beta, V: ev.V, R: []float64{ev.Residual}, U: []float64{ev.Length}}
	a := &Answer{Objective: g.Value(ev.Beta, p.R), ResidualNorm: ev.Residual, Concave: g.Norm.Concave != nil}
	space := make([]float64, 2*n)
	bound, scratch := space[:n], space[n:]
	for k, v := range ev.V {
		bound[k] = Worst(v, ev.Doubt[k])
	}
	distance := 0.0
	if a.Concave || g.Sigma > 0 {
		distance = g.Error(p, b, a.Objective, scratch) + g.Norm.Dual(ev.Doubt)/g.Lambda
	}
	if a.Error = distance; !a.Concave {
		a.Error = g.Gap(a.Objective+ev.ResidualDoubt, b, p.U, bound, scratch)
	}
	squares := blas.Dot(ev.V, ev.V)
	a.KKT = g.KKT(p, linsolve.Positions(n), bound, squares, scratch) + linsolve.Norm(ev.Doubt)/(1+linsolve.Norm(ev.Beta)+math.Sqrt(squares))
	if max(distance, a.Error, a.KKT) <= tolerance {
		a.Status = Converged
	}
	return a
}
