package path

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/internal/plan"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/subset"
)

// walker fits one problem at one λ after another, each from where the last ended.
type walker struct {
	job     *Job
	problem *problem.Problem
	fold    int
	limits  objective.Limits
	driver  *driver.Driver
	// baseline is nil until the job's is first used. start is where it is to begin, or nil to go on.
	baseline objective.Baseline
	start    *objective.Start
	// search, for the best subset, takes the place of the driver once that has found its starts.
	search *subset.Search

	pivotal float64      // 0 until it is needed
	penalty penalty.Norm // with a nil Norm until the knee scale is known
	knee    float64
	// cutShort records an interruption of the search for the pivotal level, the loadings or
	// the knee scale. No model that rests on those counts as converged.
	cutShort stops

	functions [driver.MaxDepth]objective.Function // room for those of the next few λ

	// spent counts the work that no point has yet reported, and clock is when it began.
	spent objective.Work
	clock time.Time
}

// newWalker takes the number of problems that are walked along a grid side by side, which
// is 0 for a single λ.
func (j *Job) newWalker(p *problem.Problem, fold, grids int) *walker {
	w := &walker{job: j, problem: p, fold: fold, limits: j.Limits, knee: math.NaN(), clock: j.Started, spent: p.Spent}
	if j.Data.Original != nil {
		w.limits.Tolerance *= 0.9 // the rest is for the rounding of the stand-ins
	}
	if j.Progress != nil {
		w.limits.Report = func(lambda float64, route objective.Route, step objective.Step) {
			j.Progress.report(fold, lambda, route, &step)
		}
	}
	limits := w.limits
	if p.Spec.Shape.Subset { // the driver only finds its starts
		limits.Tolerance = subset.StartTolerance
	}
	data := p.ForDriver(grids)
	data.PaperOnly = j.PaperOnly
	var rules []driver.Rule
	if j.PaperOnly || data.Shifts {
		rules = plan.Paper(data)
	} else {
		rules = plan.Default(data, p.Spec.Norm, plan.Terms{Ridge: p.Spec.Ridge > 0, Concave: !p.Spec.Shape.Convex()})
	}
	w.driver = driver.New(data, rules, limits)
	return w
}

// startFrom makes a point the first iterate.
func (w *walker) startFrom(at objective.Start) {
	if w.search == nil {
		w.driver.StartFrom(at)
	}
	w.start = &at
}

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
			w.job.Progress.report(w.fold, point.Lambda, point.Route, nil)
			grid = grid[1:]
			if !more || len(grid) > 0 && objective.Interruption(ctx) != "" {
				return more, nil
			}
		}
	}
	return false, nil
}

// fit returns the point at one λ.
func (w *walker) fit(ctx context.Context, e *blas.Engine, lambda float64) (point *Point, err error) {
	_, err = w.walk(ctx, e, []float64{lambda}, func(p *Point) bool {
		point = p
		return true
	})
	return point, err
}

// next returns the points at the first few λ of a grid.
func (w *walker) next(ctx context.Context, e *blas.Engine, grid []float64) ([]*Point, error) {
	if err := w.prepareSearch(ctx, e); err != nil {
		return nil, err
	}
	switch {
	case grid[0] == 0:
		point, err := w.leastSquares(ctx, e)
		return []*Point{point}, err
	case w.search != nil:
		point, err := w.bestSubset(ctx, e, grid[0])
		return []*Point{point}, err
	}
	if err := w.completePenalty(ctx, e); err != nil {
		return nil, err
	}
	gs := w.functions[:0]
	for _, lambda := range grid[:min(len(grid), driver.MaxDepth)] {
		g, err := w.problem.Function(w.penalty, lambda)
		if err != nil && len(gs) == 0 {
			return nil, err
		}
		if err == nil {
			gs = append(gs, g)
		}
	}
	answers, err := w.minimise(ctx, e, gs)
	if err != nil {
		return nil, err
	}
	points := make([]*Point, len(answers))
	for k, answer := range answers {
		w.problem.DropDust(e, gs[k], answer, w.limits.Tolerance)
		points[k], err = w.point(ctx, e, grid[k], answer)
		if err != nil {
			return nil, err
		}
		if points[k].stopped != nil {
			points[k] = w.withoutFaintFactors(ctx, e, gs[k], points[k])
		}
	}
	return points, nil
}

func (w *walker) minimise(ctx context.Context, e *blas.Engine, gs []objective.Function) ([]*objective.Answer, error) {
	if w.job.Baseline == nil {
		return w.driver.Minimise(ctx, e, gs)
	}
	if w.baseline == nil {
		data, err := w.problem.Regression(e)
		if err != nil {
			return nil, err
		}
		w.baseline = w.job.Baseline(data, w.limits)
	}
	answer := w.baseline.Minimise(ctx, e, gs[0], w.start)
	w.start = nil
	return []*objective.Answer{answer}, nil
}

// aside solves another spec on the same rows at one λ, with a knee scale of its own unless it is to be convex.
func (w *walker) aside(ctx context.Context, e *blas.Engine, spec *problem.Spec, lambda float64, convex bool) (*walker, *objective.Answer, error) {
	p, err := problem.New(ctx, e, spec, w.problem.Data(), nil)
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
	answers, err := other.driver.Minimise(ctx, e, []objective.Function{g})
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
	if spec.Huber == 0 {
		answer.Route = objective.LeastSquares
	}
	return free.point(ctx, e, 0, answer)
}

func (w *walker) point(ctx context.Context, e *blas.Engine, lambda float64, a *objective.Answer) (p *Point, err error) {
	p = &Point{Facts: &w.problem.Facts, Answer: *a, Lambda: lambda, Knee: w.knee, Spread: w.problem.Spread}
	p.Fit, err = w.problem.Restore(ctx, e, &p.Answer)
	if err != nil {
		return nil, err
	}
	if w.problem.Unfinished { // the certificate is that of a smaller problem
		w.cutShort.merge(interruption(ctx, "the fit of the unpenalised columns"))
		p.Error = 1
	}
	p.Error += w.allowance(e, p)
	switch {
	case p.Status == objective.Converged && w.cutShort.cause != nil:
		p.Status, p.stopped = w.cutShort.status, w.cutShort.err()
	case p.Status == objective.Converged && !(p.Error <= w.job.Limits.Tolerance):
		p.Status = objective.Stalled
		fallthrough
	default:
		p.stopped = p.Err(ctx, w.job.Limits.Tolerance)
	}
	now := time.Now()
	p.Add(w.spent)
	p.Took, p.Dual = now.Sub(w.clock), nil
	w.spent, w.clock = objective.Work{}, now
	return p, nil
}
