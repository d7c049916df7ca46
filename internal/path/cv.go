package path

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/stats"
)

// Curve is the held-out errors along a grid, and the point that they pick.
type Curve struct {
	Lambdas, MSE, SE []float64
	// Least is the position of the least error, and Within the first within one
	// standard error of it.
	Least, Within int
	Chosen        *Point
	Status        objective.Status
}

// fold is a split, and its errors along the grid.
type fold struct {
	Split
	weight                 float64 // the total over the held-out rows
	fits                   []*problem.Fit
	errors, standardErrors []float64
	stops                  stops
}

// CrossValidate walks the grid in each split, and fits all rows at the least error or,
// if cautious, at the largest λ within one standard error of it.
func (j *Job) CrossValidate(ctx context.Context, e *blas.Engine, g Grid, splits []Split, cautious bool) (*Curve, error) {
	all, err := j.walkAll(e)
	if err != nil {
		return nil, err
	}
	grid := g.on(all.problem)
	j.Progress.expect(len(splits)*len(grid) + 1)
	folds, failures := make([]*fold, len(splits)), make([]error, len(splits))
	work := func(w *blas.Engine, _, k int) {
		folds[k] = &fold{Split: splits[k]}
		if k > 0 && ctx.Err() != nil { // the first gives a result at least
			folds[k].stops = interruption(ctx, "the folds")
			return
		}
		failures[k] = folds[k].run(ctx, w, j, k+1, grid)
	}
	if len(splits) == 1 {
		work(e, 0, 0)
	} else {
		e.Run(len(splits), work)
	}
	if err := cmp.Or(failures...); err != nil {
		return nil, err
	}
	var stops stops
	reach := 0
	for _, f := range folds {
		stops.merge(f.stops)
		reach = max(reach, len(f.errors))
	}
	folds = slices.DeleteFunc(folds, func(f *fold) bool { return len(f.errors) < reach })

	c := curveOf(folds, grid[:reach])
	chosen := c.Least
	if cautious {
		chosen = c.Within
	}
	if ctx.Err() != nil { // no time is left to fit, so a fold's model is the best iterate
		all.start = all.problem.StartFrom(folds[0].fits[chosen])
	}
	if c.Chosen, err = all.fit(ctx, e, grid[chosen]); err != nil {
		return nil, err
	}
	stops.add(c.Chosen)
	c.Status = cmp.Or(stops.status, objective.Converged)
	return c, stops.err()
}

// run fits the grid on the training rows, and scores each model.
func (f *fold) run(ctx context.Context, e *blas.Engine, j *Job, number int, grid []float64) error {
	p, err := problem.New(e, j.Spec, f.training(j.Data))
	if err != nil {
		return fmt.Errorf("in fold %d: %w", number, err)
	}
	w, weights, squares := &walker{job: j, problem: p, fold: number}, f.weights(), make([]float64, len(f.rows))
	f.weight = floats.Sum(weights)
	return w.walk(ctx, e, grid, &f.stops, func(p *Point) {
		predicted := p.Fit.Predict(e, f.data.X)
		for k, i := range f.rows {
			squares[k] = (predicted[i] - f.data.Y[i]) * (predicted[i] - f.data.Y[i])
		}
		mse := stats.Mean(squares, weights)
		if math.IsNaN(mse) { // a prediction overflowed
			mse = math.Inf(1)
		}
		f.fits, f.errors = append(f.fits, p.Fit), append(f.errors, mse)
		f.standardErrors = append(f.standardErrors, stats.StandardError(squares, weights))
	})
}

// curveOf weighs each fold by the total weight of its held-out rows.
func curveOf(folds []*fold, grid []float64) *Curve {
	c := &Curve{Lambdas: grid, MSE: folds[0].errors, SE: folds[0].standardErrors}
	errors, weights := make([]float64, len(folds)), make([]float64, len(folds))
	for point := 0; point < len(grid) && len(folds) > 1; point++ {
		for k, f := range folds {
			errors[k], weights[k] = f.errors[point], f.weight
		}
		c.MSE[point], c.SE[point] = stats.Mean(errors, weights), stats.StandardError(errors, weights)
	}
	c.Least = slices.Index(c.MSE, slices.Min(c.MSE))
	c.Within = slices.IndexFunc(c.MSE, func(mse float64) bool { return !(mse > c.MSE[c.Least]+c.SE[c.Least]) })
	return c
}
