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
)

// walker fits one problem at one λ after another, each from where the last ended.
type walker struct {
	job     *Job
	problem *problem.Problem
	fold    int
	solving solving
	// baseline is nil until the job's is first used.
	baseline objective.Solver

	pivotal float64      // 0 until it is needed
	penalty penalty.Norm // with a nil Norm until the knee scale is known
	knee    float64
	// cutShort records an interruption of the search for the pivotal level, the loadings or
	// the knee scale. No model that rests on those counts as converged.
	cutShort stops

	functions [maxDepth]objective.Function // room for those of the next few λ

	// spent counts the work that no point has yet reported, and clock is when it began.
	spent objective.Work
	clock time.Time
}

// newWalker takes the number of problems that are walked along a grid side by side, which
// is 0 for a single λ.
func (j *Job) newWalker(p *problem.Problem, fold, problems int) *walker {
	w := &walker{job: j, problem: p, fold: fold, knee: math.NaN(), clock: j.Started}
	w.solving = solving{problem: p, limits: j.Limits, alongGrid: problems > 0, problems: max(problems, 1)}
	if j.Data.Original != nil {
		w.solving.limits.Tolerance *= 0.9 // the rest is for the rounding of the stand-ins
	}
	if j.Progress != nil {
		w.solving.limits.Report = func(step objective.Step) { j.Progress.report(fold, w.solving.lambda, &step) }
	}
	if p.Normal != nil || problems > 0 && p.Spec.Norm.Separable != nil {
		w.spent.Passes = 1 // the first, which PMM would count
	}
	return w
}

// startFrom makes a point the first iterate.
func (w *walker) startFrom(at objective.Start) { w.solving.startFrom(at) }

// walk visits the point at each λ, and at least the first, until visit returns false. It
// reports whether the context ended it before that. Its error is bad input.
func (w *walker) walk(ctx context.Context, e *blas.Engine, grid []float64, visit func(*Point) bool) (interrupted bool, err error) {
	for len(grid) > 0 {
		points, err := w.next(ctx, e, grid)
		if err != nil {
			return false, err
		}
		for _, point := range points {
			more := visit(point)
			w.job.Progress.report(w.fold, point.Lambda, nil)
			if grid = grid[1:]; !more || len(grid) > 0 && objective.Interruption(ctx) != "" {
				return more, nil
			}
		}
	}
	return false, nil
}

// fit returns the point at one λ.
func (w *walker) fit(ctx context.Context, e *blas.Engine, lambda float64) (point *Point, err error) {
	_, err = w.walk(ctx, e, []float64{lambda}, func(p *Point) bool { point = p; return true })
	return point, err
}

// next returns the points at the first few λ of a grid.
func (w *walker) next(ctx context.Context, e *blas.Engine, grid []float64) ([]*Point, error) {
	if grid[0] == 0 {
		point, err := w.leastSquares(ctx, e)
		return []*Point{point}, err
	}
	if err := w.completePenalty(ctx, e); err != nil {
		return nil, err
	}
	gs := w.functions[:0]
	for _, lambda := range grid[:min(len(grid), maxDepth)] {
		g, err := w.problem.Function(w.penalty, lambda)
		if err != nil && len(gs) == 0 {
			return nil, err
		} else if err == nil {
			gs = append(gs, g)
		}
	}
	answers, err := w.minimise(ctx, e, gs)
	points := make([]*Point, len(answers))
	for k := 0; k < len(answers) && err == nil; k++ {
		w.problem.DropDust(e, gs[k], answers[k], w.solving.limits.Tolerance)
		if points[k], err = w.point(ctx, e, grid[k], answers[k]); err == nil && points[k].stopped != nil {
			points[k] = w.withoutFaintFactors(ctx, e, gs[k], points[k])
		}
	}
	return points, err
}

func (w *walker) minimise(ctx context.Context, e *blas.Engine, gs []objective.Function) ([]*objective.Answer, error) {
	if w.job.Baseline == nil {
		return w.solving.minimise(ctx, e, gs)
	}
	var from *objective.Start
	if w.baseline == nil {
		data, err := w.problem.Regression(e)
		if err != nil {
			return nil, err
		}
		if w.baseline = w.job.Baseline(data, w.solving.limits); !w.solving.resumes {
			from = &w.solving.last
		}
	}
	w.solving.lambda = gs[0].Lambda
	return []*objective.Answer{w.baseline.Minimise(ctx, e, gs[0], from)}, nil
}

// aside solves another spec on the same rows at one λ, with a knee scale of its own unless it is to be convex.
func (w *walker) aside(ctx context.Context, e *blas.Engine, spec *problem.Spec, lambda float64, convex bool) (*walker, *objective.Answer, error) {
	p, err := problem.New(e, spec, w.problem.Data(), nil)
	if err != nil {
		return nil, nil, err
	}
	other := w.job.newWalker(p, w.fold, 0)
	other.clock, other.pivotal, other.cutShort = w.clock, w.pivotal, w.cutShort
	if convex {
		other.penalty, other.knee = spec.Norm, w.knee
	} else if err := other.completePenalty(ctx, e); err != nil {
		return nil, nil, err
	}
	p.LambdaMax = w.problem.LambdaMax
	g, err := p.Function(other.penalty, lambda)
	if err != nil {
		return nil, nil, err
	}
	answers, err := other.solving.minimise(ctx, e, []objective.Function{g})
	if err != nil {
		return nil, nil, err
	}
	return other, answers[0], nil
}

func (w *walker) leastSquares(ctx context.Context, e *blas.Engine) (*Point, error) {
	spec, err := w.problem.Spec.Unpenalised()
	if err != nil {
		return nil, err
	}
	free, answer, err := w.aside(ctx, e, spec, 1, true)
	if err != nil {
		return nil, fmt.Errorf("λ = 0 is least squares: %w", err)
	}
	free.knee, w.clock = math.NaN(), time.Now()
	return free.point(ctx, e, 0, answer)
}

func (w *walker) point(ctx context.Context, e *blas.Engine, lambda float64, a *objective.Answer) (p *Point, err error) {
	p = &Point{Facts: &w.problem.Facts, Answer: *a, Lambda: lambda, Knee: w.knee, Spread: w.problem.Spread}
	if p.Fit, err = w.problem.Restore(e, &p.Answer); err != nil {
		return nil, err
	}
	p.Error += w.problem.Allowance(e, w.job.Data.Original, lambda, a, p.Fit)
	if p.Status == objective.Converged && !(p.Error <= w.job.Limits.Tolerance) {
		p.Status = objective.Stalled
	}
	if p.stopped = p.Err(ctx, w.job.Limits.Tolerance); p.stopped == nil && w.cutShort.cause != nil {
		p.Status, p.stopped = w.cutShort.status, w.cutShort.err()
	}
	now := time.Now()
	p.Add(w.spent)
	p.Took, p.Dual = now.Sub(w.clock), nil
	w.spent, w.clock = objective.Work{}, now
	return p, nil
}
