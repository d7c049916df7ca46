package sqrtreg

import (
	"cmp"
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/mat"
)

// Validation is a set of rows on which to compare models.
type Validation struct {
	// X has the columns of the training data, before any expansion.
	X mat.Matrix
	Y []float64
	// Weights has one relative weight a row. Nil is all equal.
	Weights []float64
}

// Rule picks λ from a curve of held-out errors.
type Rule string

const (
	// MinError picks the λ of the least error.
	MinError Rule = "min"
	// OneStandardError picks the largest λ whose error is within one standard error
	// of the least. Its model is smaller.
	OneStandardError Rule = "1se"
)

// CVResult is a curve of held-out errors, and the model that it picks.
type CVResult struct {
	// Lambdas decrease. MSE is the weighted mean squared error on held-out rows at
	// each, and SE its standard error: over the folds, or the rows of a validation set.
	Lambdas, MSE, SE []float64
	// LambdaMin and Lambda1SE are the choices of the two rules.
	LambdaMin, Lambda1SE float64
	// Model is fitted on all rows of x, at the choice of Options.Rule.
	Model *Model
	// Status is Converged only if every fit in every fold converged. If the context
	// or the time limit ends the call, the curve is that of the folds that came furthest.
	Status Status
}

// CrossValidate picks λ by the error on held-out rows, then fits all rows. Every
// fold uses the same grid, and takes its centring, scaling and knee scale from its
// own training rows. Folds run in parallel, and share x.
//
// If any fit stops early, it returns the result and an error that wraps [ErrStopped].
func CrossValidate(ctx context.Context, x mat.Matrix, y []float64, opts *Options) (*CVResult, error) {
	return withSample(ctx, x, y, opts, func(s *sample) (*CVResult, error) {
		splits, err := s.splits()
		if err != nil {
			return nil, err
		}
		grid := s.grid()
		s.total = len(splits)*len(grid) + 1
		if err := s.runSplits(splits, grid); err != nil {
			return nil, err
		}
		var stops stops
		for _, split := range splits {
			stops.merge(split.stops)
		}

		splits = furthest(splits)
		cv := &CVResult{}
		cv.MSE, cv.SE = errorCurve(splits)
		cv.Lambdas = grid[:len(cv.MSE)]
		least := slices.Index(cv.MSE, slices.Min(cv.MSE))
		within := slices.IndexFunc(cv.MSE, func(mse float64) bool { return !(mse > cv.MSE[least]+cv.SE[least]) })
		cv.LambdaMin, cv.Lambda1SE = grid[least], grid[within]
		chosen := least
		if s.Rule == OneStandardError {
			chosen = within
		}

		if s.ctx.Err() != nil { // no time is left to fit, so a fold's model is the best iterate
			s.startFrom(splits[0].models[chosen])
		}
		if cv.Model, err = s.fit(grid[chosen]); cv.Model == nil {
			return nil, err
		}
		stops.add(cv.Model, err)
		cv.Status = cmp.Or(stops.status, Converged)
		return cv, stops.err()
	})
}

// runSplits shares the threads among the splits.
func (s *sample) runSplits(splits []*split, grid []float64) error {
	workers := min(s.threads, len(splits))
	var group errgroup.Group
	group.SetLimit(workers)
	for k, split := range splits {
		group.Go(func() error {
			if ended := interruption(s.ctx, "the folds"); k > 0 && ended.interrupted() { // the first gives a result at least
				split.stops = ended
				return nil
			}
			return split.run(s, k+1, grid, s.threads/workers)
		})
	}
	return group.Wait()
}

func furthest(splits []*split) []*split {
	reach := 0
	for _, split := range splits {
		reach = max(reach, len(split.errors))
	}
	return slices.DeleteFunc(splits, func(s *split) bool { return len(s.errors) < reach })
}

// errorCurve weighs each split by the total weight of its held-out rows.
func errorCurve(splits []*split) (mse, se []float64) {
	if len(splits) == 1 {
		return splits[0].errors, splits[0].standardErrors
	}
	errors, weights := make([]float64, len(splits)), make([]float64, len(splits))
	for point := range splits[0].errors {
		for k, split := range splits {
			errors[k], weights[k] = split.errors[point], split.weight
		}
		mse, se = append(mse, mean(errors, weights)), append(se, standardError(errors, weights))
	}
	return mse, se
}

// startFrom makes a model the first iterate.
func (s *sample) startFrom(m *Model) {
	s.start = make([]float64, s.columns)
	for _, c := range m.Coefficients {
		if b := c.Value / s.view.Scale(c.Index); !math.IsInf(b, 0) {
			s.start[c.Index] = b
		}
	}
}
