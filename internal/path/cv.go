package path

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

// fold is a split on its way along the grid.
type fold struct {
	number  int
	walker  *walker // nil before the first stretch, and between stretches if memory is short
	heldOut *heldOut
	// last is the latest solution, if the penalty is convex.
	last objective.Start

	errors, standardErrors []float64
	exact                  []bool
	// The first fold keeps its solutions and its problem, for a start of the fit on all rows.
	starts  []objective.Start
	problem *problem.Problem
	stops   stops
	err     error
}

const (
	// Folds walk in waves of at least leastWave, and of more as far as waveEntries of memory allow.
	leastWave, waveEntries = 16, 1 << 26
	// With several waves, each stretch of the grid sets up the folds anew, and so is longer.
	longStretch = 25
)

// CrossValidate walks the grid in each split, and fits all rows at the least error or,
// if cautious, at the largest λ within one standard error of it.
func (j *Job) CrossValidate(ctx context.Context, e *blas.Engine, g Grid, splits []Split, cautious bool) (*Curve, error) {
	j.Progress.expect(len(splits)*g.len()+1, g.StopEarly || g.MaxNonzeros > 0)
	s := j.share(e, splits, g.len())
	all, err := s.walkAll(ctx, e)
	if err != nil {
		return nil, err
	}
	grid := g.on(all.problem)
	c := &Curve{End: WholeGrid, Planned: len(grid)}
	if g.MaxNonzeros > 0 {
		if grid, err = s.within(ctx, e, grid, g.MaxNonzeros); err != nil {
			return nil, err
		}
	}
	folds, err := s.walkFolds(ctx, e, c, grid, g.StopEarly)
	if err != nil {
		return nil, err
	}
	if c.Lambdas = grid[:len(c.MSE)]; c.End == WholeGrid && len(grid) < c.Planned {
		c.End = TooManyNonzeros
	}

	var stops stops
	for _, f := range folds {
		stops.merge(f.stops)
	}
	chosen := c.Least
	if cautious {
		chosen = c.Within
	}
	// A fold's model is a good start, and the best iterate if no time is left.
	if f := folds[0]; len(f.starts) > 0 && (ctx.Err() != nil || all.problem.Spec.Shape.Convex()) {
		all.solving.startFrom(all.problem.Borrow(f.problem, f.starts[min(chosen, len(f.starts)-1)]))
	}
	j.Progress.oneMore()
	if c.Chosen, err = all.fit(ctx, e, grid[chosen]); err != nil {
		return nil, err
	}
	stops.add(c.Chosen)
	c.Status = cmp.Or(stops.status, objective.Converged)
	return c, stops.err()
}

// within cuts a grid before the first model on all rows that has too many coefficients.
func (s *shared) within(ctx context.Context, e *blas.Engine, grid []float64, nonzeros int) ([]float64, error) {
	silent, job := *s, *s.job
	silent.job, job.Progress = &job, nil
	w, err := silent.walkAll(ctx, e)
	if err != nil {
		return nil, err
	}
	walk, err := w.path(ctx, e, Grid{Lambdas: grid, MaxNonzeros: nonzeros}, nil)
	if walk == nil {
		return nil, err
	}
	if walk.End == TooManyNonzeros {
		grid = grid[:len(walk.Points)]
	}
	return grid, nil
}

// wave returns how many folds walk side by side.
func (s *shared) wave() int {
	rows, cols := s.job.Data.X.Dims()
	set := float64(min(cols, 2*rows))
	each := 8*float64(rows+cols) + set*(float64(rows)+2*set) // the view, a working set, its products and a factor
	if s.total != nil {
		return len(s.splits)
	}
	return min(max(int(waveEntries/each), leastWave), len(s.splits))
}

// walkFolds takes all folds along one stretch of the grid after another, and extends the curve.
func (s *shared) walkFolds(ctx context.Context, e *blas.Engine, c *Curve, grid []float64, stopEarly bool) ([]*fold, error) {
	folds, wave := make([]*fold, len(s.splits)), s.wave()
	for k := range folds {
		folds[k] = &fold{number: k + 1}
	}
	for c.End == WholeGrid && len(c.MSE) < len(grid) {
		length := maxDepth
		switch {
		case wave < len(folds):
			length = longStretch
		case stopEarly && s.crew == nil && s.total == nil: // no further than the curve is sure to go
			length = max(leastPatience-c.rising(), 1)
		case stopEarly: // or is likely to go, where the points of a stretch share much of their work
			length = patience - c.rising()
		}
		stretch := grid[len(c.MSE):min(len(c.MSE)+length, len(grid))]
		for some := range slices.Chunk(folds, wave) {
			s.each(e, len(some), func(w *blas.Engine, k int, member *design.Member) {
				f := some[k]
				if f.err = f.walk(ctx, w, s, stretch, wave, member); wave < len(folds) {
					f.walker, f.heldOut.copies, f.heldOut.place = nil, blas.Matrix{}, nil
				}
			})
		}
		for _, f := range folds {
			if f.err != nil {
				return nil, fmt.Errorf("in fold %d: %w", f.number, f.err)
			}
		}
		if ctx.Err() != nil && slices.ContainsFunc(folds, func(f *fold) bool { return len(f.errors) < len(grid) }) {
			c.interrupt(folds)
			folds[0].stops.merge(interruption(ctx, "the folds"))
			break
		}
		for range stretch {
			point := len(c.MSE)
			if c.extend(folds); stopEarly && point+1 < len(grid) {
				if c.pastItsLeast() {
					c.End = ErrorRises
					break
				}
				if !slices.ContainsFunc(folds, func(f *fold) bool { return !f.exact[point] }) {
					c.End = ExactFit
					break
				}
			}
		}
	}
	return folds, nil
}

// walk fits a stretch of the grid on the training rows, and scores each model.
func (f *fold) walk(ctx context.Context, e *blas.Engine, s *shared, stretch []float64, wave int, member *design.Member) (err error) {
	if f.heldOut == nil {
		var sums *gram.Sums
		if s.total != nil && s.partOf != nil {
			sums = s.parts[f.number-1]
		}
		f.heldOut = newHeldOut(&s.splits[f.number-1], sums, s.job.Spec.Counts)
	}
	if ctx.Err() != nil && (f.number > 1 || f.errors != nil) { // the first gives a result at least
		return nil
	}
	if f.walker == nil {
		if f.walker, err = s.walker(ctx, e, f.number, wave, member); err != nil {
			return err
		}
		f.walker.solving.startFrom(f.last)
	}
	_, err = f.walker.walk(ctx, e, stretch, func(p *Point) bool {
		mse, se := f.heldOut.score(e, p.Fit, s.job.Data.Original, len(s.splits) == 1)
		f.errors, f.standardErrors, f.exact = append(f.errors, mse), append(f.standardErrors, se), append(f.exact, p.Exact(p.ResidualNorm))
		if !p.Concave {
			f.last = p.Start
		}
		if f.number == 1 {
			f.starts, f.problem = append(f.starts, p.Start), f.walker.problem
		}
		f.stops.add(p)
		return true
	})
	return err
}
