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

// Judge is the work space of verdicts on evidence.
type Judge struct {
	point   Point
	r, u, b [1]float64
	space   []float64
	all     []int
}

// Measure takes the evidence to the same functions that judge an iterate of PMM, with
// every doubt counted against it. The answer has the status Converged, or none. Its
// support is left to the caller.
func (j *Judge) Measure(g Function, ev *Evidence, tolerance float64) *Answer {
	// Those functions look at r, u and b only through their products, so one dimension will do.
	// A short u must not be stretched, since the other columns meet the constraint only as it is.
	length := max(ev.Length, 1)
	j.r[0], j.u[0], j.b[0] = ev.Residual, length, -ev.Gain/length
	j.point = Point{Beta: ev.Beta, V: ev.V, R: j.r[:], U: j.u[:]}
	n, b, p := len(ev.Beta), j.b[:], &j.point
	a := &Answer{Objective: g.Value(ev.Beta, p.R), ResidualNorm: ev.Residual, Concave: g.Norm.Concave != nil}
	for len(j.all) < n {
		j.all = append(j.all, len(j.all))
	}
	j.space = linsolve.Resize(j.space, 2*n)
	bound, scratch := j.space[:n], j.space[n:]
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
	a.KKT = g.KKT(p, j.all[:n], bound, squares, scratch) + linsolve.Norm(ev.Doubt)/(1+linsolve.Norm(ev.Beta)+math.Sqrt(squares))
	const residualShare = 0.1 // of the tolerance: ‖r‖ is reported too, as σ̂ and in the objective
	if max(distance, a.Error, a.KKT) <= tolerance && ev.ResidualDoubt <= residualShare*tolerance*a.Objective {
		a.Status = Converged
	}
	return a
}
