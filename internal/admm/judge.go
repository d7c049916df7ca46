package admm

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// judge measures iterates on all columns, as PMM measures its own.
type judge struct {
	x       *matrix
	g       objective.Function
	point   objective.Point
	scratch [2][]float64
}

func newJudge(x *matrix, g objective.Function) *judge {
	m, n := x.view.Dims()
	return &judge{
		x: x, g: g,
		point:   objective.Point{R: make([]float64, m), V: make([]float64, n)},
		scratch: [2][]float64{make([]float64, n), make([]float64, n)},
	}
}

// certify takes the better of two dual points: ADMM's own, and the gradient of the
// loss, which is of no use for an exact fit. Any dual point gives a valid gap, but
// stationarity is measured at that gradient wherever it exists.
func (j *judge) certify(beta, u []float64, exact bool) *objective.Answer {
	r := objective.Answer{Start: *objective.StartAt(beta), Concave: j.g.Norm.Concave != nil}
	j.point.Beta = beta
	j.x.residual(j.point.R, r.Support, r.Coefficients)
	r.Objective, r.ResidualNorm = j.g.Value(beta, j.point.R), linsolve.Norm(j.point.R)

	gradient := make([]float64, len(u))
	j.g.LossGradient(gradient, j.point.R)
	fromResidual := j.withDual(r, gradient)
	if r.Concave && !exact {
		return fromResidual
	}
	if own := j.withDual(r, slices.Clone(u)); worstMeasure(own) < worstMeasure(fromResidual) {
		return own
	}
	return fromResidual
}

func (j *judge) withDual(r objective.Answer, u []float64) *objective.Answer {
	p := &j.point
	r.Dual, p.U = u, u
	j.x.mulTrans(p.V, u)
	blas.Scale(-1, p.V)
	r.Error = j.g.Error(p, j.x.view.B, r.Objective, j.scratch[0])
	r.KKT = j.g.KKT(p, j.x.allColumns(), j.scratch[0], blas.Dot(p.V, p.V), j.scratch[1])
	return &r
}

// worstMeasure is what must fall below the tolerance.
func worstMeasure(r *objective.Answer) float64 { return max(r.Error, r.KKT) }
