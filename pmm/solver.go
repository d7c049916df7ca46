package pmm

import (
	"cmp"
	"context"
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/pages"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// Solve solves one problem. Nil settings are the defaults. If it stops early it
// returns the best iterate together with an error that wraps [ErrStopped].
func Solve(ctx context.Context, p Problem, settings *Settings) (*Result, error) {
	s, err := NewSolver(p, settings)
	if err != nil {
		return nil, err
	}
	return s.Solve(ctx, p.Penalty, p.Lambda)
}

// Solver solves a sequence of problems that differ only in the penalty and λ,
// such as a path. Each starts from the last one's convex solution, and reuses
// what is known about X. A Solver is not safe for concurrent use.
type Solver struct {
	view     *design.View
	settings Settings
	terms    objective.Function // σ₀ and τ₀

	// Between solves, current is where the last stage I ended, and lambda its λ.
	// During stage II, convex keeps that point.
	current, convex iterate
	lambda          float64

	spare []float64 // room for a trial residual

	screen     screen
	restricted restricted
	subset     *design.Subset
	compressor *design.Compressor // nil once it has proved too coarse
	promised   float64            // the error of the last compressed solve, until it is checked
}

// NewSolver checks p.X and p.B and measures the columns, in one pass. It does not
// use p.Penalty or p.Lambda. Neither X nor B may change while the Solver is in use.
func NewSolver(p Problem, settings *Settings) (*Solver, error) {
	if err := cmp.Or(settings.check(), p.checkTerms()); err != nil {
		return nil, err
	}
	chosen := settings.withDefaults()
	e := blas.New(chosen.Threads)
	defer e.Close()
	view, err := design.Plain(e, p.X, p.B)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(checkStart(chosen.Start, len(view.Norms)), p.checkTau(linsolve.Norm(view.B))); err != nil {
		return nil, err
	}
	s := &Solver{
		view: view, settings: chosen, terms: objective.Function{Sigma: p.Sigma0, Tau: p.Tau0},
		subset: design.NewSubset(view),
	}
	if !s.subset.Sparse() {
		s.compressor = design.NewCompressor(view)
	}
	s.screen.start(view)
	for j, b := range chosen.Start {
		if b != 0 && view.Norms[j] > 0 {
			s.current.columns, s.current.Beta = append(s.current.columns, j), append(s.current.Beta, b)
		}
	}
	s.current.R, s.current.U = pages.Floats(len(view.B)), pages.Floats(len(view.B))
	s.refresh(e, &s.current)
	return s, nil
}

// refresh computes the residual from X itself, and takes u from it.
func (s *Solver) refresh(e *blas.Engine, it *iterate) {
	s.refreshResidual(e, it)
	s.terms.LossGradient(it.U, it.R)
}

func (s *Solver) refreshResidual(e *blas.Engine, it *iterate) {
	support, values := it.nonzeros()
	it.R = linsolve.Resize(it.R, len(s.view.B))
	s.view.Residual(e, support, values, it.R)
}

// stageOneTolerance is the paper's: stage II needs only a good start.
const stageOneTolerance = 1e-4

// Solve is Algorithm PMM for one penalty (nil is the ℓ1 norm) and one λ. It
// returns what the function [Solve] does.
func (s *Solver) Solve(ctx context.Context, penalty sparsecore.Norm, lambda float64) (*Result, error) {
	if ctx == nil || s.view == nil {
		return nil, fault.Input("Solve needs a context, and a Solver from NewSolver")
	}
	if penalty == nil {
		penalty = sparsecore.L1(nil)
	}
	if err := checkPenalty(penalty, lambda, len(s.view.Norms)); err != nil {
		return nil, err
	}
	run := s.newRun(ctx)
	defer run.close()
	g := s.terms.With(penalty)
	g.Lambda = lambda
	tolerance := s.settings.Tolerance

	// Stage I leaves out q.
	stageOne := stageGoal{tolerance, true}
	convex := g
	if g.Folded != nil {
		stageOne, convex = stageGoal{max(tolerance, stageOneTolerance), false}, g.With(g.Folded.Convex())
	}
	s.warmStart(run, convex)
	c, status := s.minimise(run, convex, stageOne)
	s.lambda = lambda

	// Stage II linearises q at each iterate.
	if g.Folded != nil {
		s.convex.copyFrom(&s.current)
		defer func() { s.current, s.convex = s.convex, s.current }()
		c, status = s.minimise(run, g, stageGoal{tolerance, true})
	}
	result := s.result(run, g, c, status)
	return result, result.err(run.ctx, tolerance)
}

// warmStart makes the last convex solution a valid start for g.
func (s *Solver) warmStart(run *run, g objective.Function) {
	it := &s.current
	if len(it.Beta) > 0 && s.zeroIsOptimal(g) { // coming from elsewhere could leave tiny coefficients
		it.columns, it.Beta, it.exact = nil, nil, false
		s.refresh(run.e, it)
	}
	it.moveTo(s.wholeBlocks(g.Norm, it.columns))
	if math.IsInf(g.Restrict(it.columns).Norm.Value(it.Beta), 1) { // it breaks β ≥ 0
		for k, b := range it.Beta {
			it.Beta[k] = max(b, 0)
		}
		it.exact = false
		s.refresh(run.e, it)
	}
	if it.exact && g.Lambda < s.lambda && g.Sigma == 0 {
		// An exact fit stays optimal as λ falls, with u in proportion to λ.
		blas.Scale(g.Lambda/s.lambda, it.U)
	}
}

// zeroIsOptimal reports whether λ ≥ λmax, where that may be news.
func (s *Solver) zeroIsOptimal(g objective.Function) bool {
	if g.Lambda < s.lambda {
		return false
	}
	bNorm := linsolve.Norm(s.view.B)
	return bNorm == 0 || g.Norm.Dual(s.view.Correlations)/bNorm*(1+g.Tau*bNorm) <= g.Lambda
}

func (s *Solver) result(run *run, g objective.Function, c certificate, status Status) *Result {
	r := &Result{
		Status: status, Objective: c.value, Gap: c.reported, Stationarity: math.NaN(), KKT: c.kkt,
		ResidualNorm: linsolve.Norm(s.current.R), Dual: pages.Clone(s.current.U),
		Iterations: run.iterations, NewtonSteps: run.newtonSteps, Passes: s.screen.passes,
		Columns: len(s.view.Norms),
	}
	if g.Folded != nil {
		r.Gap, r.Stationarity = r.Stationarity, r.Gap
	}
	r.Support, r.Coefficients = s.current.nonzeros()
	s.screen.passes = 0
	return r
}
