package path

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/tuning"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// walker fits one problem at one λ after another, each from where the last ended.
type walker struct {
	job     *Job
	problem *problem.Problem
	fold    int

	pivotal float64      // 0 until it is needed
	penalty penalty.Norm // with a nil Norm until the knee scale is known
	knee    float64
	// cutShort records an interruption of the search for the pivotal level or the
	// knee scale. No model that rests on those counts as converged.
	cutShort stops

	method, baseline objective.Solver
	start            *objective.Start // for the next solve
	lambda           float64          // of the solve under way

	// spent counts the work that no point has yet reported, and clock is when it began.
	spent objective.Work
	clock time.Time
}

// fit returns the point at λ. Its error is bad input.
func (w *walker) fit(ctx context.Context, e *blas.Engine, lambda float64) (*Point, error) {
	defer w.job.Progress.report(w.fold, lambda, nil)
	if lambda == 0 {
		return w.leastSquares(ctx, e)
	}
	w.completePenalty(ctx, e)
	g, err := w.problem.Function(w.penalty, lambda)
	if err != nil {
		return nil, err
	}
	return w.point(ctx, e, lambda, w.solve(ctx, e, g, w.job.Baseline != nil))
}

func (w *walker) leastSquares(ctx context.Context, e *blas.Engine) (*Point, error) {
	free := &walker{job: w.job, fold: w.fold, knee: math.NaN(), clock: w.clock}
	spec, err := w.problem.Spec.Unpenalised()
	if err == nil {
		free.problem, err = problem.New(e, spec, w.problem.Data)
	}
	if err != nil {
		return nil, fmt.Errorf("λ = 0 is least squares: %w", err)
	}
	free.problem.LambdaMax = w.problem.LambdaMax
	point, err := free.point(ctx, e, 0, free.solve(ctx, e, objective.Function{Norm: spec.Norm, Lambda: 1}, false))
	w.clock = free.clock
	return point, err
}

// pivotalLevel is found once, from the problem's own rows.
func (w *walker) pivotalLevel(ctx context.Context, e *blas.Engine) float64 {
	if w.pivotal == 0 && w.job.Pivotal.Simulate {
		level, passes, whole := tuning.Simulate(ctx, e, w.problem.Regression.View, w.problem.Spec.Norm, w.job.Pivotal.Seed)
		if w.pivotal, w.spent.Passes = level, w.spent.Passes+passes; !whole {
			w.cutShort.merge(interruption(ctx, "the simulation of the pivotal level"))
		}
	}
	if w.pivotal == 0 { // also when X is all zero, and any level will do
		w.pivotal = tuning.Formula(w.problem.Spec.Columns)
	}
	return w.pivotal
}

func (w *walker) completePenalty(ctx context.Context, e *blas.Engine) {
	if w.penalty.Norm != nil {
		return
	}
	w.penalty, w.knee = tuning.Complete(w.problem, func(norm penalty.Norm) (float64, bool) {
		g, err := w.problem.Function(norm, w.pivotalLevel(ctx, e))
		if err != nil { // the level is next to 0 or to +Inf
			return w.problem.BNorm, false
		}
		// A fit that stopped early still has a residual, and the next round goes on from it.
		residual := w.solve(ctx, e, g, false).ResidualNorm
		w.cutShort.merge(interruption(ctx, "the search for the knee scale"))
		return residual, w.cutShort.cause == nil
	})
}

func (w *walker) solve(ctx context.Context, e *blas.Engine, g objective.Function, byBaseline bool) *objective.Answer {
	solver, prepared := &w.method, pmm.Prepared
	if byBaseline {
		solver, prepared = &w.baseline, w.job.Baseline
	}
	if *solver == nil {
		limits := w.job.Limits
		if w.job.Progress != nil {
			limits.Report = func(step objective.Step) { w.job.Progress.report(w.fold, w.lambda, &step) }
		}
		*solver = prepared(w.problem.Regression, limits)
	}
	w.lambda = g.Lambda
	answer := (*solver).Minimise(ctx, e, g, w.start)
	w.start = nil
	w.spent.Add(answer.Work)
	return answer
}

func (w *walker) point(ctx context.Context, e *blas.Engine, lambda float64, a *objective.Answer) (*Point, error) {
	p := &Point{Facts: &w.problem.Facts, Answer: *a, Lambda: lambda, Knee: w.knee, Fit: w.problem.Restore(e, a)}
	if p.stopped = a.Err(ctx, w.job.Limits.Tolerance); p.stopped == nil && w.cutShort.cause != nil {
		p.Status, p.stopped = w.cutShort.status, w.cutShort.err()
	}
	now := time.Now()
	p.Work, p.Took, p.Dual = w.spent, now.Sub(w.clock), nil
	w.spent, w.clock = objective.Work{}, now
	return p, p.Fit.Check()
}
