package path

import (
	"cmp"
	"context"
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// crossValidation is a curve in the making.
type crossValidation struct {
	*Curve
	job   *Job
	grid  Grid
	folds *folds
	stops stops
	// mayGiveUp reports that a rising error may end the grid, and scouts that it must first look ahead.
	mayGiveUp, scouts bool
	// lambdas is the planned grid, and promising the λ down to which a look ahead has sent the folds on, or 0.
	lambdas   []float64
	promising float64
	// counter walks all rows ahead of the folds, to count coefficients. It is nil without a limit on them.
	counter *walker
}

// CrossValidate walks the grid in each split, and fits all rows at the least error or,
// if cautious, at the largest λ within one standard error of it.
func (j *Job) CrossValidate(ctx context.Context, e *blas.Engine, g Grid, splits []Split, cautious bool) (*Curve, error) {
	j.Progress.expect(len(splits)*g.len()+1, g.mayEndEarly())
	s := j.share(e, splits, g.len())
	all, err := s.walkAll(ctx, e)
	if err != nil {
		return nil, err
	}
	v := &crossValidation{Curve: &Curve{End: WholeGrid, Planned: g.len(), huber: j.Spec.Huber}, job: j, grid: g, folds: newFolds(s)}
	cheap := tailIsCheap(j.Data, all.problem.Rows)
	v.scouts = cheap && !j.Spec.Shape.Convex() && !j.Spec.Shape.Subset
	v.mayGiveUp = g.StopEarly && (!cheap || v.scouts)
	if j.Spec.Refit {
		v.grace = refitGrace
	}
	if g.MaxNonzeros > 0 {
		v.counter, err = s.silent().walkAll(ctx, e)
		if err != nil {
			return nil, err
		}
	}
	if err := v.follow(ctx, e, g.on(all.problem)); err != nil {
		return nil, err
	}
	if err := v.goOn(ctx, e); err != nil {
		return nil, err
	}

	chosen := v.Least
	if cautious {
		chosen = v.Within
	}
	if !v.stops.status.Interrupted() {
		v.Residuals = v.folds.residuals(e, chosen)
	}
	// A fold's model is a good start, and the best iterate if no time is left.
	first := v.folds.all[0]
	if len(first.starts) > 0 && (ctx.Err() != nil || j.Spec.Shape.Convex()) {
		all.startFrom(all.problem.Borrow(first.problem, first.starts[min(chosen, len(first.starts)-1)]))
	}
	j.Progress.oneMore()
	v.Chosen, err = all.fit(ctx, e, v.Lambdas[chosen])
	if err != nil {
		return nil, err
	}
	v.stops.add(v.Chosen)
	v.Status = cmp.Or(v.stops.status, objective.Converged)
	return v.Curve, v.stops.err()
}

// HeldOut returns the residuals of the splits at one λ, after the fit of all rows there.
// They are nil if the context ended first.
func (j *Job) HeldOut(ctx context.Context, e *blas.Engine, lambda float64, splits []Split) (*Residuals, error) {
	j.Progress.expect(1+len(splits), false)
	folds := newFolds(j.share(e, splits, 1))
	stopped, err := folds.walk(ctx, e, []float64{lambda})
	if err != nil {
		return nil, err
	}
	if !folds.allReached(1) {
		stopped.merge(interruption(ctx, "the folds"))
	}
	if stopped.status.Interrupted() {
		return nil, stopped.err()
	}
	return folds.residuals(e, 0), stopped.err()
}

// silent returns the same shared work, for walkers that report no progress.
func (s *shared) silent() *shared {
	quiet, job := *s, *s.job
	job.Progress = nil
	quiet.job = &job
	return &quiet
}

// follow takes the folds along the planned grid, a stretch at a time, until the curve ends.
func (v *crossValidation) follow(ctx context.Context, e *blas.Engine, grid []float64) error {
	grid, err := v.withinLimit(ctx, e, grid)
	if err != nil {
		return err
	}
	v.lambdas = grid
	for len(grid) > 0 && v.End == WholeGrid {
		stretch := grid[:min(v.stretchLength(), len(grid))]
		grid = grid[len(stretch):]
		stopped, err := v.folds.walk(ctx, e, stretch)
		if err != nil {
			return err
		}
		v.record(ctx, e, stretch, stopped)
	}
	if v.End == WholeGrid && len(v.MSE) < v.Planned {
		v.End = TooManyNonzeros
	}
	return nil
}

// goOn lengthens a default grid at its own pace, for as long as the error clearly falls.
func (v *crossValidation) goOn(ctx context.Context, e *blas.Engine) error {
	for v.grid.mayGoOn() && v.End == WholeGrid && v.Planned < longestGrid && v.stops.cause == nil && v.StillFalls() {
		further := make([]float64, furtherPoints)
		for k := range further {
			further[k] = v.Lambdas[0] * v.grid.share(v.Planned+k)
		}
		stretch, err := v.withinLimit(ctx, e, further)
		if err != nil {
			return err
		}
		v.job.Progress.expect(len(v.folds.all)*(v.Planned+len(stretch))+1, true)
		stopped, err := v.folds.walk(ctx, e, stretch)
		// Nobody asked for these points, so the grid rather ends than fails where rounding forbids them.
		if err != nil || stopped.cause != nil && !stopped.status.Interrupted() {
			return nil //nolint:nilerr // as the comment says
		}
		v.Planned += len(further)
		v.record(ctx, e, stretch, stopped)
		if v.End == WholeGrid && len(stretch) < len(further) {
			v.End = TooManyNonzeros
		}
	}
	return nil
}

// withinLimit cuts the next values of λ before the first model on all rows that has too many coefficients.
func (v *crossValidation) withinLimit(ctx context.Context, e *blas.Engine, grid []float64) ([]float64, error) {
	if v.counter == nil {
		return grid, nil
	}
	var allowed int
	var tooMany error
	_, err := v.counter.walk(ctx, e, grid, func(p *Point) bool {
		tooMany = v.grid.checkSize(p)
		if tooMany == nil {
			allowed++
		}
		return tooMany == nil
	})
	switch {
	case err != nil || tooMany == nil:
		return grid, err
	case allowed == 0 && len(v.MSE) == 0:
		return nil, tooMany
	}
	return grid[:allowed], nil
}

// stretchLength returns how many points the folds take before the curve is looked at again.
func (v *crossValidation) stretchLength() int {
	// Folds in waves are set up anew for each stretch, and so take long ones.
	const inWaves = 25
	s, toGo := v.folds.shared, patience-v.rising()
	switch {
	case v.folds.inWaves() && v.mayGiveUp:
		return inWaves
	case v.folds.inWaves():
		return math.MaxInt
	case !v.mayGiveUp || toGo <= 0:
		return driver.MaxDepth
	case s.crew == nil && s.total == nil, v.folds.all[0].crowded: // no further than the curve is sure to go
		return max(leastPatience-v.rising(), 1)
	}
	return toGo // or is likely to go, where the points of a stretch are cheap and share much of their work
}

// record adds to the curve a stretch that the folds have walked, up to any point that ends it.
func (v *crossValidation) record(ctx context.Context, e *blas.Engine, stretch []float64, stopped stops) {
	v.stops.merge(stopped)
	if !v.folds.allReached(len(v.MSE) + len(stretch)) {
		v.stops.merge(interruption(ctx, "the folds"))
		v.interrupt(e, stretch, v.folds.all)
		return
	}
	for _, lambda := range stretch {
		v.extend(e, lambda, v.folds.all)
		last := len(v.MSE) - 1
		switch {
		case !v.grid.StopEarly || len(v.MSE) == v.Planned:
		case v.mayGiveUp && v.pastItsLeast() && !v.fallsAgain(ctx, e):
			v.End = ErrorRises
			return
		case v.folds.allFinal(last), v.folds.allExact(last) && v.standsStill():
			v.End = ExactFit
			return
		}
	}
}
