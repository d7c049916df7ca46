package admm

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// judge gathers the evidence on iterates, from all columns, and takes it to the certifier.
type judge struct {
	x         *matrix
	g         objective.Function
	r         []float64
	evidence  objective.Evidence
	certifier objective.Certifier
}

func newJudge(x *matrix, g objective.Function) *judge {
	m, n := x.view.Dims()
	return &judge{x: x, g: g, r: make([]float64, m), evidence: objective.Evidence{V: make([]float64, n), Doubt: make([]float64, n)}}
}

// certify takes the better of two dual points: ADMM's own, and the gradient of the
// loss, which is of no use for an exact fit. Any dual point gives a valid gap, but
// stationarity is measured at that gradient wherever it exists.
func (j *judge) certify(beta, u []float64, exact bool) *objective.Answer {
	a := objective.Answer{Start: *objective.StartAt(beta), Route: objective.ADMM, Concave: j.g.Norm.Concave != nil}
	j.x.residual(j.r, a.Support, a.Coefficients)
	a.ResidualNorm = linsolve.Norm(j.r)
	j.evidence.Beta, j.evidence.Objective = beta, j.g.Value(beta, j.r)

	gradient := make([]float64, len(u))
	j.g.LossGradient(gradient, j.r)
	fromResidual := j.withDual(a, gradient)
	if a.Concave && !exact {
		return fromResidual
	}
	if own := j.withDual(a, slices.Clone(u)); worstMeasure(own) < worstMeasure(fromResidual) {
		return own
	}
	return fromResidual
}

func (j *judge) withDual(a objective.Answer, u []float64) *objective.Answer {
	ev := &j.evidence
	j.x.mulTrans(ev.V, u)
	blas.Scale(-1, ev.V)
	ev.Fit, ev.Squares = j.g.Fit(j.r, u, j.x.view.B, 0), blas.Dot(ev.V, ev.V)
	copy(ev.Doubt, j.x.view.Norms)
	blas.Scale(design.ProductError*ev.Length, ev.Doubt)
	a.Dual, a.Verdict = u, j.certifier.Judge(j.g, ev)
	a.KKT = j.certifier.KKT(j.g, ev)
	return &a
}

// worstMeasure is what must fall below the tolerance.
func worstMeasure(a *objective.Answer) float64 { return max(a.Distance, a.KKT) }
