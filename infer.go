package sqrtreg

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/infer"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/tuning"
)

// Question says what [Infer] is to estimate, and how. The zero value of each field is
// its default, and nil is all defaults. Columns count from 0, after any expansion.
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
}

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
	return cmp.Or(
		checkChoice("the method", q.Method, Debiased, DoubleSelection),
		checkChoice("the adjustment", q.Adjust, Holm, BenjaminiHochberg, NoAdjustment),
	)
}

// Infer gives coefficients of the linear model their standard errors, confidence
// intervals and p-values, with more columns than rows too. It assumes that few columns
// matter. docs/inference.md has the recipe, and the simulations that show its coverage.
//
// It uses the options that describe the data and the noise, the limits, and Progress,
// which counts columns. Errors are robust by default. Of PenaltyFactors it takes 1, 0 to
// keep a column, and +Inf to leave one out, such as the reference level of a category.
//
// If it stops early, it returns the estimates that it finished and an error that wraps
// [ErrStopped].
func Infer(ctx context.Context, x mat.Matrix, y []float64, opts *Options, question *Question) (*Inference, error) {
	o, q, started := cmp.Or(opts, &Options{}), cmp.Or(question, &Question{}), time.Now()
	if err := cmp.Or(o.Validate(), q.Validate(), o.checkInference()); err != nil {
		return nil, err
	}
	return run(ctx, inMemory(x, y), o.selection(), func(ctx context.Context, c *call) (*Inference, error) {
		job, err := c.inference(o, q)
		if err != nil {
			return nil, err
		}
		found, stopped := job.Run(ctx, c.e)
		if found == nil {
			return nil, stopped
		}
		result := inferenceOf(job, q, found)
		result.Seconds.Solve = time.Since(started).Seconds()
		return result, stopped
	})
}

func (o *Options) checkInference() error {
	for j, f := range o.PenaltyFactors {
		if f != 0 && f != 1 && !math.IsInf(f, 1) {
			return fault.Input("the penalty factor at index %d (from 0) is %v; inference takes only 1, 0 to keep a column, and inf to leave it out", j, f)
		}
	}
	for i, w := range o.Weights {
		if o.CountWeights && w != math.Trunc(w) {
			return fault.Input("the weight at index %d (from 0) is %v; for inference a count of rows must be whole", i, w)
		}
	}
	return nil
}

// selection returns the options of the fit that chooses controls for the response: the
// default MCP, in which a kept column is a column like any other.
func (o *Options) selection() *Options {
	s := &Options{
		Penalty: MCP{}, NoIntercept: o.NoIntercept, Degree: o.Degree, Names: o.Names, Weights: o.Weights, CountWeights: o.CountWeights,
		PenaltyFactors: slices.Clone(o.PenaltyFactors), Tolerance: o.Tolerance, MaxIterations: o.MaxIterations, TimeLimit: o.TimeLimit, Threads: o.Threads,
	}
	for j, f := range s.PenaltyFactors {
		s.PenaltyFactors[j] = max(f, 1)
	}
	return s
}

// inference checks the question against the data, and hands both over as a job. The call's
// own options are those of the selection, and o are the user's.
func (c *call) inference(o *Options, q *Question) (*infer.Job, error) {
	source := c.job.Data.X
	rows, columns := source.Dims()
	if err := cmp.Or(
		checkLength(o.Clusters, "cluster labels", rows, "rows"), c.checkColumns(q.Of, "estimate"), c.checkColumns(q.Keep, "keep"),
	); err != nil {
		return nil, err
	}
	job := &infer.Job{
		Counts: o.CountWeights, Name: c.name, Of: slices.Clone(q.Of), Keep: slices.Clone(q.Keep),
		Limits: objective.Limits{Tolerance: cmp.Or(o.Tolerance, objective.DefaultTolerance), MaxIterations: o.MaxIterations},
		Debias: q.Method != DoubleSelection, Robust: o.Errors != ClassicalErrors || o.Clusters != nil, Clusters: o.Clusters,
		Level:  cmp.Or(q.Level, defaultLevel),
		Adjust: map[Adjustment]infer.Adjustment{Holm: infer.Holm, BenjaminiHochberg: infer.BenjaminiHochberg}[cmp.Or(q.Adjust, Holm)],
	}
	candidates := 0
	for j := range columns {
		if c.leavesOut(j) {
			continue
		}
		if candidates++; len(q.Of) == 0 && (j > 0 || o.Degree == 0 || o.NoIntercept) {
			job.Of = append(job.Of, j)
		}
		if o.PenaltyFactors != nil && o.PenaltyFactors[j] == 0 {
			job.Keep = append(job.Keep, j)
		}
	}
	if len(job.Of) == 0 {
		return nil, fault.Input("every column is left out, so there is nothing to estimate")
	}
	slices.Sort(job.Of)
	slices.Sort(job.Keep)
	job.Of, job.Keep, job.Lambda = slices.Compact(job.Of), slices.Compact(job.Keep), tuning.Formula(candidates)
	job.Select = func(ctx context.Context) ([]int, objective.Status, error) {
		point, err := c.job.Fit(ctx, c.e, job.Lambda, false)
		if point == nil {
			return nil, "", err
		}
		return point.Fit.Support, point.Status, nil
	}
	if o.Progress != nil {
		job.Progress = func(done int) { o.Progress(Progress{Done: done, Total: len(job.Of), Lambda: job.Lambda}) }
	}
	var err error
	job.Data, err = design.Prepare(c.e, source, c.job.Data.Y, design.Transform{
		Weights: o.Weights, Counts: o.CountWeights, Intercept: !o.NoIntercept, Standardize: true, Factors: c.options.PenaltyFactors,
	})
	return job, err
}

func (c *call) leavesOut(column int) bool {
	return c.options.PenaltyFactors != nil && math.IsInf(c.options.PenaltyFactors[column], 1)
}

func (c *call) checkColumns(columns []int, purpose string) error {
	_, count := c.job.Data.X.Dims()
	for _, j := range columns {
		if j < 0 || j >= count {
			return fault.Input("a column to %s has index %d; it must be from 0 to %d", purpose, j, count-1)
		}
		if c.leavesOut(j) {
			return fault.Input("%q is a column to %s, but its penalty factor of inf leaves it out", c.name(j), purpose)
		}
	}
	return nil
}
