package pmm

import (
	"cmp"
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// method is what one solve hands on to the next: the iterate, and what is known of X.
type method struct {
	data   *design.Regression
	limits objective.Limits

	// Between solves, current is where the last stage I ended, and lambda its λ.
	// During stage II, convex keeps that point.
	current, convex iterate
	lambda          float64

	// These hold nothing between the calls of any two methods.
	spare   []float64 // one value a row
	scratch []float64 // one value a column

	screen     screen
	restricted restricted
	subset     *design.Subset
	compressor *design.Compressor // nil once it has proved too coarse
	claimed    float64            // the distance of the last compressed solve, until it is checked
}

const defaultMaxIterations = 2000

func newMethod(data *design.Regression, limits objective.Limits) *method {
	limits.MaxIterations = cmp.Or(limits.MaxIterations, defaultMaxIterations)
	s := &method{data: data, limits: limits, subset: design.NewSubset(data.View), scratch: pages.Floats(len(data.Norms))}
	if !data.Sparse() {
		s.compressor = design.NewCompressor(data)
	}
	s.screen.start(data)
	return s
}

// warmStart makes a given point, or else the last convex solution, a valid start for g.
func (s *method) warmStart(run *run, g objective.Function, from *objective.Start) {
	it := &s.current
	if from != nil {
		it.columns, it.Beta, it.exact = nil, nil, false
		for k, j := range from.Support {
			if s.data.Norms[j] > 0 {
				it.columns, it.Beta = append(it.columns, j), append(it.Beta, from.Coefficients[k])
			}
		}
	}
	if from != nil || it.U == nil {
		s.refresh(run.e, g, it)
	}
	if len(it.Beta) > 0 && s.zeroIsOptimal(g) { // coming from elsewhere could leave tiny coefficients
		it.columns, it.Beta, it.exact = nil, nil, false
		s.refresh(run.e, g, it)
	}
	it.moveTo(s.wholeBlocks(g.Norm, it.columns))
	if math.IsInf(g.Restrict(it.columns).Norm.Value(it.Beta), 1) { // it breaks β ≥ 0
		for k, b := range it.Beta {
			it.Beta[k] = max(b, 0)
		}
		it.exact = false
		s.refresh(run.e, g, it)
	}
	if it.exact && g.Lambda < s.lambda && g.Sigma == 0 {
		// An exact fit stays optimal as λ falls, with u in proportion to λ.
		blas.Scale(g.Lambda/s.lambda, it.U)
	}
}

// zeroIsOptimal reports whether λ ≥ λmax, where that may be news.
func (s *method) zeroIsOptimal(g objective.Function) bool {
	if g.Lambda < s.lambda {
		return false
	}
	bNorm := linsolve.Norm(s.data.B)
	return bNorm == 0 || objective.NearLambdaMax*g.Norm.Dual(s.data.Correlations)/bNorm*(1+g.Tau*bNorm) <= g.Lambda
}

// refresh computes the residual from X itself, and takes u from it.
func (s *method) refresh(e *blas.Engine, g objective.Function, it *iterate) {
	s.refreshResidual(e, it)
	it.U = linsolve.Resize(it.U, len(it.R))
	g.LossGradient(it.U, it.R)
}

func (s *method) refreshResidual(e *blas.Engine, it *iterate) {
	support, values := it.nonzeros()
	it.R = linsolve.Resize(it.R, len(s.data.B))
	s.data.Residual(e, support, values, it.R)
}

func (s *method) answer(run *run, g objective.Function) *objective.Answer {
	a := &objective.Answer{
		Work:   objective.Work{Iterations: run.iterations, NewtonSteps: run.newtonSteps, Passes: s.screen.passes},
		Status: run.status, Objective: run.certificate.value, Error: run.certificate.reported, KKT: run.certificate.kkt,
		Concave: g.Norm.Concave != nil, ResidualNorm: linsolve.Norm(s.current.R), Dual: s.current.U,
	}
	a.Support, a.Coefficients = s.current.nonzeros()
	s.screen.passes = 0
	return a
}
