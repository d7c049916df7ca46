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
	// Measure is "mse", or under [HuberLoss] "winsorised_mse": no residual then counts as more
	// than 3 times the robust σ̂ of all held-out residuals at its λ.
	Measure string
	// LambdaMin and Lambda1SE are the choices of the two rules.
	LambdaMin, Lambda1SE float64
	// Model is fitted on all rows of x, at the choice of Options.Rule. Its Calibration comes
	// from the held-out rows at that λ, and its Notes also tell of the curve.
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
	if err == nil {
		err = c.checkMemory(len(splits), false)
	}
	if err != nil {
		return nil, err
	}
	curve, stopped := c.job.CrossValidate(ctx, c.e, c.options.grid(), splits, c.options.Rule == OneStandardError)
	if curve == nil {
		return nil, stopped
	}
	model := c.model(curve.Chosen)
	badResponse := c.inspect(ctx, model, curve.Chosen)
	c.noteSerial(ctx, model, curve.Chosen)
	model.Calibration = newCalibration(curve.Residuals, c.options.CountWeights)
	if note := c.explainEdge(curve); note != "" && !badResponse {
		model.Notes = append(model.Notes, note)
	}
	measure := "mse"
	if model.Loss == HuberLoss {
		measure = "winsorised_mse"
	}
	return &CVResult{
		Measure: measure,
		Lambdas: curve.Lambdas, MSE: curve.MSE, SE: curve.SE, LambdaMin: curve.Lambdas[curve.Least], Lambda1SE: curve.Lambdas[curve.Within],
		Model: model, Status: Status(curve.Status), End: GridEnd(curve.End), Planned: curve.Planned, Folds: curve.Folds,
	}, stopped
}

// explainEdge is the note on a least error at an end of the grid, beyond which may lie a better
// λ. It is empty if there is nothing to say.
func (c *call) explainEdge(curve *path.Curve) string {
	first, last := curve.Lambdas[0], curve.Lambdas[len(curve.Lambdas)-1]
	lambdaMax := curve.Chosen.LambdaMax
	switch {
	case Status(curve.Status) != Converged || first == last:
		return ""
	case curve.Least == 0 && first >= lambdaMax:
		return "The error is least at the start of the grid, where no penalised column is selected: none of them helps to predict held-out rows."
	case curve.Least == 0:
		return fmt.Sprintf("The error is least at the start of the grid, so a larger λ may do better: add values up to λmax = %.4g to --lambdas (Lambdas).", lambdaMax)
	case curve.StillFalls():
		return c.explainFall("The error", first, last, GridEnd(curve.End))
	}
	return ""
}

// explainFall is the note on a measure that still falls where the grid ends. It is empty if
// no smaller λ gives another model.
func (c *call) explainFall(measure string, first, last float64, end GridEnd) string {
	seen := measure + " still falls at the end of the grid, so a smaller λ may do better: "
	switch {
	case last == 0 || end == ExactFit:
		return ""
	case end == TooManyNonzeros:
		return seen + "raise --max-nonzeros (MaxNonzeros)."
	case len(c.options.Lambdas) > 0:
		return seen + fmt.Sprintf("add values below %.4g to --lambdas (Lambdas).", last)
	}
	return seen + fmt.Sprintf("try --lambda-min-ratio %.2g (LambdaMinRatio).", last/first/10)
}

func (c *call) splits() ([]path.Split, error) {
	o, v := c.options, c.options.Validation
	if len(o.Splits) > 0 {
		splits := make([]path.Split, len(o.Splits))
		for k, s := range o.Splits {
			split, err := path.Given(c.job.Data, s.Train, s.Test)
			if err != nil {
				return nil, fmt.Errorf("in split %d (from 0): %w", k, err)
			}
			splits[k] = split
		}
		return splits, nil
	}
	if o.Forward > 0 {
		return path.Forward(c.job.Data, o.Forward)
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
