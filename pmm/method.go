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
	// earlier is the convex solution before that, at earlierLambda, which is 0 if there is none.
	earlier       objective.Start
	earlierLambda float64

	// These hold nothing between the calls of any two methods.
	spare   []float64 // one value a row
	scratch []float64 // one value a column

	screen     screen
	proposer   proposer
	restricted restricted
	subset     *design.Subset
	listed     *design.Subset     // a copy of the shortlist
	compressor *design.Compressor // nil once it has proved too coarse
	claimed    float64            // the distance of the last compressed solve, until it is checked
}

const defaultMaxIterations = 2000

func newMethod(data *design.Regression, limits objective.Limits) *method {
	limits.MaxIterations = cmp.Or(limits.MaxIterations, defaultMaxIterations)
	s := &method{data: data, limits: limits, subset: design.NewSubset(data.View), listed: design.NewSubset(data.View), scratch: pages.Floats(len(data.Norms))}
	if !data.Sparse() {
		s.compressor = design.NewCompressor(data)
	}
	s.screen.start(data)
	return s
}

// warmStart makes a given point, or else the last convex solution, a valid start for g.
func (s *method) warmStart(run *run, g objective.Function, from *objective.Start) {
	it := &s.current
	s.proposer.failed, s.proposer.level = false, 0
	if from != nil {
		s.proposer.traced = nil
		it.columns, it.Beta, it.exact, s.lambda = nil, nil, false, 0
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
		it.columns, it.Beta, it.exact, s.proposer.traced = nil, nil, false, nil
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
	s.predict(run.e, g)
}

// predict moves β on along the line through the last two solutions, if that lowers g. It leaves u
// where it is, so that what is known of Xᵀu still holds.
func (s *method) predict(e *blas.Engine, g objective.Function) {
	it, before, beforeLambda := &s.current, s.earlier, s.earlierLambda
	s.earlier.Support, s.earlier.Coefficients = it.nonzeros()
	if s.earlierLambda = s.lambda; it.exact || len(before.Support) == 0 || !(beforeLambda > s.lambda && s.lambda > g.Lambda) {
		return
	}
	next := objective.Extrapolate(before, s.earlier, (s.lambda-g.Lambda)/(beforeLambda-s.lambda))
	trial := iterate{columns: next.Support, Point: objective.Point{Beta: next.Coefficients, R: s.spare}}
	trial.moveTo(it.columns)
	s.refreshResidual(e, &trial)
	if s.spare, g = trial.R, g.Restrict(it.columns); g.Value(trial.Beta, trial.R) < g.Value(it.Beta, it.R) {
		it.Beta, it.R, s.spare = trial.Beta, trial.R, it.R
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
