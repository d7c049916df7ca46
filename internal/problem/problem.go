package problem

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/internal/stats"
)

// Data are rows with their response. Weights may be nil.
type Data struct {
	X          design.Source
	Y, Weights []float64
}

// Facts describe a problem.
type Facts struct {
	// Rows counts the rows of positive weight.
	Rows float64
	// BNorm is the norm of what the intercept and the unpenalised columns leave of y.
	BNorm, LambdaMax float64
	Variance         float64 // of y
	// Redundant counts the unpenalised columns that depend on earlier ones or the intercept.
	Redundant int
}

// ExactBelow is the share of ‖b‖ below which a residual counts as zero.
const ExactBelow = 1e-6

// Exact reports that a residual of this norm counts as zero.
func (f *Facts) Exact(residual float64) bool { return residual <= ExactBelow*f.BNorm }

// Problem is a spec on one weighting of the rows: all of them, or the training rows of
// a fold. Whatever it estimates comes from those rows alone.
type Problem struct {
	Facts
	Spec       *Spec
	Data       Data
	Regression *design.Regression

	selected *design.Selection // of the last refit
}

// New checks and measures the data, in one pass.
func New(e *blas.Engine, spec *Spec, data Data) (*Problem, error) {
	r, err := design.Prepare(e, data.X, data.Y, design.Transform{
		Weights: data.Weights, Intercept: spec.Intercept, Standardize: spec.Standardize, Factors: spec.viewFactors,
	})
	if err != nil {
		return nil, err
	}
	p := &Problem{Spec: spec, Data: data, Regression: r}
	p.Facts = Facts{Rows: r.Total, BNorm: linsolve.Norm(r.B), Variance: stats.Variance(data.Y, data.Weights), Redundant: r.Redundant()}
	if p.BNorm > 0 {
		p.LambdaMax = spec.Norm.Dual(r.Correlations) / p.BNorm
	}
	if !(p.LambdaMax >= 0 && p.LambdaMax <= math.MaxFloat64) {
		return nil, fault.Input("the dual norm of the penalty %s gives λmax = %v", spec.Shape.Name, p.LambdaMax)
	}
	return p, nil
}

// Function returns the objective under a penalty, which may be bent, and a λ.
func (p *Problem) Function(norm penalty.Norm, lambda float64) (objective.Function, error) {
	g := objective.Function{Norm: norm, Lambda: lambda}
	if p.BNorm > 0 {
		g.Sigma = p.Spec.Ridge / p.BNorm
	}
	return g, g.CheckLambda()
}
