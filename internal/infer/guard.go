package infer

import (
	"context"
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Controls says how a column gets its controls.
type Controls int

// Selection drops controls whose effects are small one by one, and their sum may bias an
// estimate. On tall data Guarded is Selected unless All gives a different estimate.
const (
	Guarded Controls = iota
	Selected
	All
)

const (
	// tallFrom is the number of rows a column from which least squares on all columns loses little.
	tallFrom = 10
	// tolerated is the difference, in standard errors, that the guard lets pass.
	tolerated = 0.5
)

func (s *study) isTall(columns int) bool { return s.Given.Total >= tallFrom*float64(columns) }

// leastSquares is the fit of the response on every column.
type leastSquares struct {
	columns []int
	// coefficients has one for each column of X. It is nil if they could not be found.
	coefficients []float64
	// factored is nil where a factor would be too dear. Conjugate gradients then left this residual.
	factored *shared
	residual []float64
}

// affordsFactor reports that the QR factorisation of so many columns takes some seconds at most.
func (s *study) affordsFactor(columns int) bool {
	const mostProducts, passesOverRows = 1 << 32, 8
	n := float64(columns)
	perColumn := s.space.x.Entries() + passesOverRows*float64(len(s.space.b)) + n*n
	return s.space.frame.Rows > 0 || s.space.x.Sparse() && n*perColumn <= mostProducts
}

func (s *study) fitAll(ctx context.Context, e *blas.Engine, columns []int) *leastSquares {
	fit := &leastSquares{columns: columns}
	if s.affordsFactor(len(columns)) {
		fit.factored = s.newShared(ctx, e, columns)
		span := fit.factored.span
		fit.coefficients = make([]float64, len(s.Data.Norms))
		for k, coefficient := range span.solve(span.fitted) {
			fit.coefficients[span.independent[k].column] = coefficient
		}
		return fit
	}
	products := make([]float64, len(s.Data.Norms))
	s.space.x.MulTrans(e, s.space.b, products)
	fit.coefficients, fit.residual = s.solveNormal(ctx, e, products)
	if fit.coefficients != nil {
		blas.Scale(-1, fit.residual)
		blas.Axpy(1, s.space.b, fit.residual)
	}
	return fit
}

// solveNormal returns a t with XᵀX·t = b, and X·t, by conjugate gradients. It returns nil if they
// do not settle, as where no t exists.
func (s *study) solveNormal(ctx context.Context, e *blas.Engine, b []float64) (t, combined []float64) {
	const accuracy, mostSteps = 1e-11, 1000
	system := &normalSystem{s.space, e, linsolve.Positions(len(b)), make([]float64, len(s.space.b))}
	t, settled := conjugateGradients(ctx, system, b, accuracy*linsolve.Norm(b), mostSteps)
	if !settled {
		return nil, nil
	}
	s.space.combine(e, system.columns, t, system.combined)
	return t, system.combined
}

// normalSystem is XᵀX.
type normalSystem struct {
	*space
	e        *blas.Engine
	columns  []int
	combined []float64
}

func (n *normalSystem) Apply(dst, t []float64) {
	n.combine(n.e, n.columns, t, n.combined)
	n.x.MulTrans(n.e, n.combined, dst)
}

// guard returns an estimate on selected controls, or that on all columns if the two differ.
func (t *estimator) guard(ctx context.Context, e *blas.Engine, selected Estimate) Estimate {
	j := selected.Column
	if t.all.coefficients != nil && math.Abs(t.Given.Scale(j)*t.all.coefficients[j]-selected.Value) <= tolerated*selected.SE {
		return selected
	}
	if onAll := t.estimateOnAll(ctx, e, j); onAll.Obstacle == "" {
		return onAll
	}
	selected.unchecked = true
	return selected
}

// estimateOnAll takes every column as a control. Conjugate gradients give no leverages and no
// rank, so every column then counts against df.
func (t *estimator) estimateOnAll(ctx context.Context, e *blas.Engine, j int) (estimate Estimate) {
	if t.all.factored != nil {
		estimate = t.estimate(ctx, e, t.all.factored, &neighbours{column: j})
		estimate.OnAll = true
		return estimate
	}
	var w []float64
	if t.all.coefficients != nil {
		unit := make([]float64, len(t.all.coefficients))
		unit[j] = 1
		_, w = t.solveNormal(ctx, e, unit)
	}
	switch controls := without(t.all.columns, j); {
	case len(t.all.columns) >= t.freedom():
		estimate = notEstimable(j, controls, "its controls use up all the rows")
	case w == nil:
		estimate = notEstimable(j, controls, "the other columns are too close to dependent on it or on one another")
	default:
		estimate = t.conclude(j, controls, t.all.coefficients[j], rowFit{w: w, residual: t.all.residual, rank: len(t.all.columns)})
	}
	estimate.OnAll = true
	return estimate
}
