package sqrtreg

import (
	"math"
	"time"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/admm"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// sample is the problem on one weighting of a study's rows: all of them, or the
// training rows of a fold. Whatever it estimates comes from those rows alone.
type sample struct {
	*study
	weights []float64
	threads int
	fold    int

	view             *design.View
	bNorm, lambdaMax float64
	variance         float64 // of y
	pivotal          float64 // 0 until it is needed

	penalty sparsecore.Norm // nil until the knee scale is known
	knee    float64
	// cutShort records an interruption of the search for the pivotal level or the
	// knee scale. No model that rests on those counts as converged.
	cutShort stops

	solver *pmm.Solver
	start  []float64 // a first β, in the view's units
	lambda float64   // of the solve under way

	selected *design.Selection // of the last refit

	// spent counts the work that no model has yet reported, and clock is when it began.
	spent pmm.Result
	clock time.Time
}

func (s *study) newSample(weights, factors []float64, threads int) (*sample, error) {
	e := blas.New(threads)
	defer e.Close()
	started := time.Now()
	view, err := design.NewView(e, s.source, s.y, design.Transform{
		Weights: weights, Intercept: !s.NoIntercept, Standardize: !s.NoStandardize, Factors: factors,
	})
	if err != nil {
		return nil, err
	}
	p := &sample{
		study: s, weights: weights, threads: threads, view: view, clock: started,
		bNorm: linsolve.Norm(view.B), variance: variance(s.y, weights), knee: math.NaN(),
	}
	if p.bNorm > 0 {
		p.lambdaMax = s.norm.Dual(view.Correlations) / p.bNorm
	}
	if notFinite(p.lambdaMax) || p.lambdaMax < 0 {
		return nil, fault.Input("the dual norm of the penalty %s gives λmax = %v", s.shape.name, p.lambdaMax)
	}
	return p, nil
}

func (s *sample) problem() pmm.Problem {
	p := pmm.Problem{X: s.view, B: s.view.B}
	if s.bNorm > 0 {
		p.Sigma0 = s.Ridge / s.bNorm
	}
	return p
}

func (s *sample) solverSettings() *pmm.Settings {
	settings := s.settings(s.threads)
	settings.Start = s.start
	if s.Progress != nil {
		settings.Progress = func(step pmm.Progress) { s.report(s.fold, s.lambda, &step) }
	}
	return &settings
}

// solve runs the chosen solver, from where it last ended. The result is nil only
// for bad input.
func (s *sample) solve(solver Solver, penalty sparsecore.Norm, lambda float64) (result *pmm.Result, err error) {
	s.lambda = lambda
	switch solver {
	case PrimalADMM:
		result, err = s.solveByADMM(admm.Primal, penalty)
	case DualADMM:
		result, err = s.solveByADMM(admm.Dual, penalty)
	default:
		result, err = s.solveByPMM(penalty)
	}
	if result != nil {
		s.spent.Iterations += result.Iterations
		s.spent.NewtonSteps += result.NewtonSteps
		s.spent.Passes += result.Passes
	}
	return result, err
}

func (s *sample) solveByPMM(penalty sparsecore.Norm) (_ *pmm.Result, err error) {
	if s.solver == nil {
		if s.solver, err = pmm.NewSolver(s.problem(), s.solverSettings()); err != nil {
			return nil, err
		}
	}
	return s.solver.Solve(s.ctx, penalty, s.lambda)
}

func (s *sample) solveByADMM(variant admm.Variant, penalty sparsecore.Norm) (*pmm.Result, error) {
	p := s.problem()
	p.Penalty, p.Lambda = penalty, s.lambda
	result, err := admm.Solve(s.ctx, p, variant, s.solverSettings())
	if result != nil && s.shape.fold == nil {
		s.start = result.Beta()
	}
	return result, err
}
