package sqrtreg

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/path"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

// Validation is a set of rows on which to compare models.
type Validation struct {
	// X has the columns of the training data, before any expansion.
	X mat.Matrix
	Y []float64
	// Weights has one relative weight a row. Nil is all equal.
	Weights []float64
}

// Split lists rows, from 0, on which to fit and on which to compare models. A row that
// is listed twice counts with twice its weight.
type Split struct{ Train, Test []int }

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
	// Status is Converged only if every fit in every fold converged.
	Status Status
	// End says why the curve ends where it does, and Planned is the length of the whole grid.
	End     GridEnd
	Planned int
	// Folds is the number of folds that the curve rests on. If the context or the time
	// limit ends the call, the curve goes as far as all folds have come; if some have not
	// begun, it is that of those that came furthest.
	Folds int
}

// CrossValidate picks λ by the error on held-out rows, then fits all rows. Every
// fold uses the same grid, and takes its centring, scaling and knee scale from its
// own training rows. Folds run in parallel, and share x.
//
// If any fit stops early, it returns the result and an error that wraps [ErrStopped].
func CrossValidate(ctx context.Context, x mat.Matrix, y []float64, opts *Options) (*CVResult, error) {
	return run(ctx, inMemory(x, y), opts, crossValidate)
}

func crossValidate(ctx context.Context, c *call) (*CVResult, error) {
	splits, err := c.splits()
	if err != nil {
		return nil, err
	}
	curve, stopped := c.job.CrossValidate(ctx, c.e, c.options.grid(), splits, c.options.Rule == OneStandardError)
	if curve == nil {
		return nil, stopped
	}
	model := c.model(curve.Chosen)
	c.inspect(ctx, model, curve.Chosen)
	c.noteSerial(ctx, model, curve.Chosen)
	return &CVResult{
		Lambdas: curve.Lambdas, MSE: curve.MSE, SE: curve.SE, LambdaMin: curve.Lambdas[curve.Least], Lambda1SE: curve.Lambdas[curve.Within],
		Model: model, Status: Status(curve.Status), End: GridEnd(curve.End), Planned: curve.Planned, Folds: curve.Folds,
	}, stopped
}

func (c *call) splits() ([]path.Split, error) {
	o, v := c.options, c.options.Validation
	if len(o.Splits) > 0 {
		splits := make([]path.Split, len(o.Splits))
		for k, s := range o.Splits {
			var err error
			if splits[k], err = path.Given(c.job.Data, s.Train, s.Test); err != nil {
				return nil, fmt.Errorf("in split %d (from 0): %w", k, err)
			}
		}
		return splits, nil
	}
	if v == nil {
		return path.Folds(c.job.Data, path.Dealing{Count: o.Folds, Labels: o.FoldLabels, Together: [2][]int{o.FoldBy, o.Clusters}, Seed: o.Seed})
	}
	x, err := openFor(c.e, c.reader, v.X, c.inputs, o.Degree)
	if err == nil {
		rows, _ := x.Dims()
		err = checkObserved(v.Y, v.Weights, rows)
	}
	if err != nil {
		return nil, fmt.Errorf("in the validation set: %w", err)
	}
	return []path.Split{path.Validation(problem.Data{X: x, Y: v.Y, Weights: v.Weights})}, nil
}
