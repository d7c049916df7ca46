package sqrtreg

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
)

// Question says what [Infer] is to estimate, and how. The zero value of each field is
// its default, and nil is all defaults. Columns count from 0, after any expansion to Options.Degree.
type Question struct {
	// Of lists the columns to estimate. The default is all, but for those that are
	// left out and the monomial 1. Choose them before you look at the response.
	Of []int
	// Keep lists columns that are always among the controls.
	Keep []int
	// Method is [Debiased] by default.
	Method Method
	// Level is the confidence level of each interval. The default is 0.95.
	Level float64
	// Adjust allows for the number of columns estimated. The default is [Holm].
	Adjust Adjustment
	// Controls is [AutoControls] by default.
	Controls Controls
	// ExpandControls, if not 0, adds to the controls the monomials up to that degree of the
	// columns that are not in Of. Indices and penalty factors still count the columns of x.
	ExpandControls int
	// Absorb has one label a row for each fixed effect, such as a panel's units and its periods.
	// Each level gets an intercept of its own, which is not estimated and never selected away.
	Absorb [][]int
	// SecondClusters has one label a row. With Options.Clusters it gives two-way clusters.
	SecondClusters []int
	// Lags is the number of rows over which [HACErrors] may be correlated. The default is ¾·√rows.
	Lags *int
}

// Controls is a way to choose the columns that an estimate holds fixed.
type Controls string

const (
	// AutoControls is SelectedControls with a guard: with at least 10 rows a column, AllControls
	// takes over where the two estimates differ by more than half a standard error.
	AutoControls Controls = "auto"
	// SelectedControls are the columns that predict the response or the estimated column.
	SelectedControls Controls = "selected"
	// AllControls gives least squares on all columns.
	AllControls Controls = "all"
)

// Method is a way to estimate one coefficient among many.
type Method string

const (
	// Debiased is DoubleSelection with a correction for the columns that are no controls.
	Debiased Method = "debiased"
	// DoubleSelection is least squares on a column and its controls: the columns that
	// predict it or the response (Belloni, Chernozhukov and Hansen, 2014).
	DoubleSelection Method = "double-selection"
)

// Adjustment is a way to allow for many tests.
type Adjustment string

const (
	// Holm bounds the chance of any false finding.
	Holm Adjustment = "holm"
	// BenjaminiHochberg bounds the expected share of findings that are false.
	BenjaminiHochberg Adjustment = "bh"
	// NoAdjustment leaves the p-values as they are.
	NoAdjustment Adjustment = "none"
)

const defaultLevel = 0.95

// Validate reports a field that is wrong whatever the data are. [Infer] calls it itself.
func (q *Question) Validate() error {
	if q == nil {
		return nil
	}
	if !(q.Level >= 0 && q.Level < 1) {
		return fault.Input("the confidence level is %v; it must be between 0 and 1, such as %v", q.Level, defaultLevel)
	}
	switch {
	case q.ExpandControls < 0 || q.ExpandControls > monomial.MaxDegree:
		return fault.Input("the degree of the controls is %d; it must be from 1 to %d, or 0 for no expansion", q.ExpandControls, monomial.MaxDegree)
	case q.Lags != nil && *q.Lags < 0:
		return fault.Input("the number of lags is %d; it cannot be negative", *q.Lags)
	}
	return cmp.Or(
		checkChoice("the choice of controls", q.Controls, AutoControls, SelectedControls, AllControls),
		checkChoice("the method", q.Method, Debiased, DoubleSelection),
		checkChoice("the adjustment", q.Adjust, Holm, BenjaminiHochberg, NoAdjustment),
	)
}

// Infer gives coefficients of the linear model their standard errors, confidence
// intervals and p-values, with more columns than rows too. It assumes that few columns
// matter. docs/inference.md has the method, and the simulations that show its coverage.
//
// It uses the options that describe the data and the noise, the limits, and Progress,
// which counts columns. Errors are robust by default. Of PenaltyFactors it takes 1, 0 to
// keep a column, and +Inf to leave one out, such as the reference level of a category.
//
// If it stops early, it returns the estimates that it finished and an error that wraps
// [ErrStopped].
func Infer(ctx context.Context, x mat.Matrix, y []float64, opts *Options, question *Question) (*Inference, error) {
	o, q, started := cmp.Or(opts, &Options{}), cmp.Or(question, &Question{}), time.Now()
	if err := cmp.Or(o.Validate(), q.Validate(), o.checkInference(), q.checkWith(o)); err != nil {
		return nil, err
	}
	general := &Options{
		Degree: cmp.Or(o.Degree, q.ExpandControls), Names: o.Names, Weights: o.Weights, CountWeights: o.CountWeights,
		Tolerance: o.Tolerance, MaxIterations: o.MaxIterations, TimeLimit: o.TimeLimit, Threads: o.Threads,
	}
	return run(ctx, inMemory(x, y), general, func(ctx context.Context, c *call) (*Inference, error) {
		in := &inquiry{call: c, o: o, q: q}
		if err := in.plan(); err != nil {
			return nil, err
		}
		found, stopped := in.study.Run(ctx, c.e)
		if found == nil {
			return nil, stopped
		}
		result := in.result(found)
		result.Seconds.Solve = time.Since(started).Seconds()
		return result, stopped
	})
}

func (o *Options) checkInference() error {
	if o.Loss == HuberLoss {
		return fault.Input("the Huber loss does not go with inference, whose intervals are those of least squares")
	}
	if err := o.checkPlainFactors("inference"); err != nil {
		return err
	}
	for i, w := range o.Weights {
		if o.CountWeights && w != math.Trunc(w) {
			return fault.Input("the weight at index %d (from 0) is %v; for inference, weights that are counts of rows must be whole", i, w)
		}
	}
	return nil
}

// checkWith refuses a question that contradicts the options.
func (q *Question) checkWith(o *Options) error {
	serial := o.Errors == HACErrors
	switch {
	case q.ExpandControls > 0 && o.Degree > 0:
		return fault.Input("expand either all columns to a degree, or only the controls, not both")
	case q.ExpandControls > 0 && len(q.Of) == 0:
		return fault.Input("to expand the controls, name the columns to estimate: the others are the controls")
	case q.SecondClusters != nil && o.Clusters == nil:
		return fault.Input("there are second clusters, but no first ones")
	case q.Lags != nil && !serial:
		return fault.Input("lags apply only to hac errors")
	case serial && o.Clusters != nil:
		return fault.Input("hac errors follow the order of the rows, and allow no clusters")
	case serial && o.CountWeights && slices.ContainsFunc(o.Weights, func(w float64) bool { return w > 1 }):
		return fault.Input("hac errors take each row as one time, so the weights cannot be counts of rows")
	}
	return nil
}
