package path

import (
	"context"
	"fmt"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

// fold is a split on its way along the grid.
type fold struct {
	number  int     // from 1
	walker  *walker // nil before the first stretch, and while the fold waits for its wave
	heldOut *heldOut
	// last is the latest solution, if the penalty is convex.
	last objective.Start

	// For each point so far: its held-out error, and whether it fits the training rows exactly.
	errors []float64
	exact  []bool
	// final reports that its convex start is exact too, and so stays where it is as λ falls.
	final []bool
	// crowded reports that its last support has passed a quarter of its rows.
	crowded bool
	// The first fold keeps its solutions and its problem, for a start of the fit on all rows.
	starts  []objective.Start
	problem *problem.Problem
}

// folds are all splits of a call. They walk a stretch of the grid side by side, or if memory
// is short in one wave after another.
type folds struct {
	shared *shared
	all    []*fold
	wave   int
}

// A wave has at least leastWave folds, and more as far as waveEntries of memory allow.
const leastWave, waveEntries = 16, 1 << 26

func newFolds(s *shared) *folds {
	fs := &folds{shared: s, all: make([]*fold, len(s.splits)), wave: waveOf(s)}
	largest := 1.0
	if weights := s.splits[0].data.Weights; weights != nil {
		largest = slices.Max(weights)
	}
	for k := range fs.all {
		var sums *gram.Sums
		if s.parts != nil && s.partOf != nil {
			sums = s.parts[k]
		}
		fs.all[k] = &fold{number: k + 1, heldOut: newHeldOut(s.job, &s.splits[k], sums, largest)}
	}
	return fs
}

// waveOf returns how many folds walk side by side.
func waveOf(s *shared) int {
	// mostWave is for folds so small that their overhead outweighs their entries.
	const mostWave = 64
	rows, cols := s.job.Data.X.Dims()
	set := float64(min(cols, 2*rows))
	each := 8*float64(rows+cols) + set*(float64(rows)+2*set) // the view, a working set, its products and a factor
	if s.total != nil {
		each = 4 * float64(cols) * float64(cols) // the sums, the normal equations and a factor
	}
	return min(int(max(waveEntries/each, leastWave)), mostWave, len(s.splits))
}

func (fs *folds) inWaves() bool { return fs.wave < len(fs.all) }

// walk takes every fold along a stretch of the grid, as far as the context allows.
func (fs *folds) walk(ctx context.Context, e *blas.Engine, stretch []float64) (all stops, err error) {
	for wave := range slices.Chunk(fs.all, fs.wave) {
		stopped, failures := make([]stops, len(wave)), make([]error, len(wave))
		fs.shared.each(e, len(wave), func(w *blas.Engine, k int, member *design.Member) {
			stopped[k], failures[k] = fs.walkOne(ctx, w, wave[k], stretch, member)
		})
		for k, f := range wave {
			if failures[k] != nil {
				return all, fmt.Errorf("in fold %d: %w", f.number, failures[k])
			}
			all.merge(stopped[k])
			if fs.inWaves() {
				f.walker, f.heldOut.scratch = nil, nil
			}
		}
		if ctx.Err() != nil {
			break
		}
	}
	return all, nil
}

// walkOne fits a stretch of the grid on the training rows of a fold, and scores each model.
func (fs *folds) walkOne(ctx context.Context, e *blas.Engine, f *fold, stretch []float64, member *design.Member) (stopped stops, err error) {
	// Even with no time left, the first fold gives one point, so that there is a result.
	if ctx.Err() != nil && (f.number > 1 || f.errors != nil) {
		return stopped, nil
	}
	if f.walker == nil {
		f.walker, err = fs.shared.walker(ctx, e, f.number, fs.wave, member)
		if err != nil {
			return stopped, err
		}
		f.walker.startFrom(f.last)
	}
	f.errors = slices.Grow(f.errors, len(stretch))
	_, err = f.walker.walk(ctx, e, stretch, func(p *Point) bool {
		f.errors = append(f.errors, f.heldOut.score(e, p.Fit))
		f.exact = append(f.exact, p.Exact(p.ResidualNorm))
		f.final = append(f.final, p.Exact(max(p.ResidualNorm, p.StartResidual)))
		f.crowded = float64(4*len(p.Support)) > p.Rows
		if !p.Concave {
			f.last = p.Start
		}
		if f.number == 1 {
			f.starts = append(f.starts, p.Start)
			f.problem = f.walker.problem
		}
		stopped.add(p)
		return true
	})
	return stopped, err
}

// allReached reports whether every fold has so many points.
func (fs *folds) allReached(points int) bool {
	return !slices.ContainsFunc(fs.all, func(f *fold) bool { return len(f.errors) < points })
}

// allExact reports whether every fold fits its training rows exactly at a point.
func (fs *folds) allExact(point int) bool {
	return !slices.ContainsFunc(fs.all, func(f *fold) bool { return !f.exact[point] })
}

// allFinal reports whether their convex starts are exact too.
func (fs *folds) allFinal(point int) bool {
	return !slices.ContainsFunc(fs.all, func(f *fold) bool { return !f.final[point] })
}

// Residuals are the errors of the folds' models on their held-out rows. Weights may be nil.
type Residuals struct{ Values, Weights []float64 }

// residuals returns those at a point that every fold has reached. It returns nil if the rows
// only stand in for others, since their errors are then right only in their sum of squares.
func (fs *folds) residuals(e *blas.Engine, point int) *Residuals {
	if fs.shared.splits[0].data.Original != nil {
		return nil
	}
	parts := make([][]float64, len(fs.all))
	e.Run(len(fs.all), func(w *blas.Engine, _, k int) {
		h := fs.all[k].heldOut
		parts[k] = h.residuals(w, point)
		h.scratch = nil
	})
	r := &Residuals{Values: slices.Concat(parts...)}
	for _, split := range fs.shared.splits {
		if weights := split.data.Weights; weights != nil {
			r.Weights = append(r.Weights, linsolve.Pick(weights, split.rows)...)
		}
	}
	return r
}
