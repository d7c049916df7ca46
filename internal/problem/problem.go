package problem

import (
	"context"
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/internal/stats"
)

// Data are rows with their response. Weights may be nil.
type Data struct {
	X          design.Source
	Y, Weights []float64
	// Original is nil unless these rows stand in for others.
	Original *Original
}

// Facts describe a problem.
type Facts struct {
	// Rows counts the rows of positive weight, or adds up weights that are counts.
	Rows float64
	// BNorm is the norm of what the intercept and the unpenalised columns leave of y.
	// Under Huber's loss it and the Variance are measured as σ̂ is.
	BNorm, LambdaMax float64
	Variance         float64 // of y
	// Redundant counts the unpenalised columns that depend on earlier ones or the intercept.
	Redundant int
	// Unfinished reports that the context ended before all unpenalised columns were taken in.
	Unfinished bool
	// Tied reports that under Huber's loss most rows fit exactly with no penalised column. Their
	// scale is then zero from the start, and no sign of an exact fit.
	Tied bool
}

// ExactBelow is the share of ‖b‖ below which a residual counts as zero.
const ExactBelow = 1e-6

// Exact reports that a residual of this norm counts as zero.
func (f *Facts) Exact(residual float64) bool { return residual <= ExactBelow*f.BNorm && !f.Tied }

// Problem is a spec on one weighting of the rows: all of them, or the training rows of
// a fold. Whatever it estimates comes from those rows alone.
type Problem struct {
	Facts
	Spec *Spec
	// Data makes its weights anew at each call.
	Data func() Data
	// Norms and Correlations are those of the solver's columns.
	Norms, Correlations []float64
	// Normal is nil unless the problem was made from sums.
	Normal *gram.Normal
	// Spent is the work that it took to make the problem, beyond a pass.
	Spent objective.Work

	robust     *robust            // nil under the plain loss, and if no row has a residual to shift
	regression *design.Regression // nil until it is needed, if there is a Normal
	selected   *design.Selection  // of the last refit
	factor     linsolve.Cholesky
}

// New checks and measures the data, in one pass. The member may be nil.
func New(ctx context.Context, e *blas.Engine, spec *Spec, data Data, member *design.Member) (*Problem, error) {
	r, err := spec.prepare(e, data, member, ctx.Err)
	if err != nil {
		return nil, err
	}
	p := &Problem{Spec: spec, Data: func() Data { return data }, Norms: r.Norms, Correlations: r.Correlations, regression: r}
	p.Facts = Facts{
		Rows: r.Total, BNorm: linsolve.Norm(r.B), Variance: stats.Variance(data.Y, data.Weights), Redundant: r.Redundant(), Unfinished: r.Unfinished,
	}
	if spec.Huber > 0 && p.BNorm > 0 {
		p.useHuber(ctx, e)
	}
	return p, p.findLambdaMax()
}

func (s *Spec) prepare(e *blas.Engine, data Data, member *design.Member, stop func() error) (*design.Regression, error) {
	return design.Prepare(e, data.X, data.Y, design.Transform{
		Weights: data.Weights, Counts: s.Counts, Intercept: s.Intercept, Standardize: s.Standardize, Factors: s.viewFactors, Member: member,
		Stop: stop,
	})
}

func (p *Problem) findLambdaMax() error {
	if p.BNorm > 0 {
		p.LambdaMax = p.Spec.Norm.Dual(p.Correlations) / p.BNorm
	}
	if !(p.LambdaMax >= 0 && p.LambdaMax <= math.MaxFloat64) {
		return fault.Input("the dual norm of the penalty %s gives λmax = %v", p.Spec.Shape.Name, p.LambdaMax)
	}
	return nil
}

// Summed is a set of rows by their sums, which the problem overwrites.
type Summed struct {
	Sums *gram.Sums
	// Weight is the sum of the weights.
	Weight   float64
	Constant func(column int) bool
	Data     func() Data
}

// FromSums returns the problem without reading its rows, or nil if the sums will not do.
func FromSums(spec *Spec, s Summed) *Problem {
	p := &Problem{Spec: spec, Data: s.Data, Facts: Facts{Rows: float64(s.Sums.Count)}}
	if spec.Counts {
		p.Rows = s.Weight
	}
	p.Normal = gram.NewNormal(s.Sums, gram.Scaling{
		Intercept: spec.Intercept, Standardize: spec.Standardize, Factors: spec.viewFactors, Total: p.Rows, Constant: s.Constant,
	})
	if p.Normal == nil || !p.Normal.Significant() {
		return nil
	}
	p.Norms, p.Correlations, p.BNorm = p.Normal.Norms, p.Normal.Correlations, math.Sqrt(p.Normal.Squares)
	if spread := p.Normal.Spreads[spec.Columns]; spec.Intercept {
		p.Variance = spread * spread
	} else {
		data := s.Data()
		p.Variance = stats.Variance(data.Y, data.Weights)
	}
	if p.findLambdaMax() != nil {
		return nil
	}
	return p
}

// Regression returns the problem on its rows. For one made from sums, the first call
// takes a pass.
func (p *Problem) Regression(e *blas.Engine) (_ *design.Regression, err error) {
	if p.regression == nil {
		p.regression, err = p.Spec.prepare(e, p.Data(), nil, nil)
	}
	return p.regression, err
}

// ForDriver returns the problem as one of so many that go along a grid side by side, or for 0 as a single fit.
func (p *Problem) ForDriver(grids int) *driver.Data {
	if p.Normal != nil {
		return driver.OnSums(p.Normal, grids, p.Regression)
	}
	data := driver.OnRows(p.regression, grids)
	data.BNorm, data.Correlations, data.Shifts = p.BNorm, p.Correlations, p.robust != nil
	return data
}

// Function returns the objective under a penalty, which may be bent, and a λ.
func (p *Problem) Function(norm penalty.Norm, lambda float64) (objective.Function, error) {
	g := objective.Function{Norm: norm, Lambda: lambda}
	if p.BNorm > 0 {
		g.Sigma = p.Spec.Ridge / p.BNorm
	}
	if p.robust != nil {
		g.Huber = &p.robust.Huber
	}
	return g, g.CheckLambda()
}
