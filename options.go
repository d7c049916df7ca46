package sqrtreg

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// Options describe a fit. The zero value of each is its default, and nil is all
// defaults. A function checks them all, and ignores those meant for another.
// They can be logged and kept as JSON: see [Options.MarshalJSON].
type Options struct {
	// Penalty is [L1] by default.
	Penalty Penalty
	// Loss is [SquareRootLoss] by default.
	Loss Loss
	// HuberK is the multiple of the noise's scale beyond which [HuberLoss] counts a residual
	// linearly. It must be above 1, and the default is 1.6.
	HuberK float64
	// Lambda is the λ of [Fit]: the pivotal level by default.
	Lambda Lambda
	// Pivotal says how that level is found. The default is the formula, but
	// simulation for group and custom penalties and under NoStandardize.
	Pivotal Pivotal

	// NoIntercept holds the intercept at 0, and centres nothing.
	NoIntercept bool
	// NoStandardize penalises the coefficients in the columns' own units. By
	// default each column is first scaled to a mean square of 1.
	NoStandardize bool
	// Degree, if not 0, replaces the columns by every monomial up to that degree,
	// in the order 1, x1, x2, x1², x1·x2, x2², … Penalty factors, group labels and
	// SLOPE weights count these columns.
	Degree int
	// Names has one name for each column of x. The default is x1, x2, …
	Names []string
	// RowName, if not nil, gives what notes call a row, such as "line 18". Rows count from 0.
	RowName func(row int) string
	// Weights has one relative weight a row. Weight 0 is the same as no row.
	Weights []float64
	// CountWeights makes each weight a number of repeated rows, which may be fractional.
	CountWeights bool
	// Errors says what is assumed of the noise. Under [RobustErrors] each column's penalty
	// gets a loading, so that the pivotal level holds for uneven noise too.
	Errors Errors
	// Clusters has one label a row. Rows with one label may share their noise, get loadings
	// that allow for it, and stay in one fold.
	Clusters []int
	// PenaltyFactors has one multiplier of λ a column. Factor 0 leaves a column
	// unpenalised, and free of Ridge and Positive too; +Inf excludes it.
	PenaltyFactors []float64
	// Positive keeps the penalised coefficients at or above 0.
	Positive bool
	// Ridge adds Ridge·‖β‖²/(2‖b‖) to the objective, where β is standardised and b
	// is what the intercept and the unpenalised columns leave of y.
	Ridge float64
	// Refit replaces the coefficients by least squares on the selected columns,
	// with no ridge. Positive still holds.
	Refit bool

	// Lambdas is the grid of [Path] and [CrossValidate], in any order. The default
	// is NumLambdas (100) values that fall geometrically from λmax to
	// LambdaMinRatio (0.001) times λmax.
	Lambdas        []float64
	NumLambdas     int
	LambdaMinRatio float64
	// StopEarly leaves out the tail of the grid where it is of no use, and lets the default grid of
	// [CrossValidate] go on while the error clearly falls. See [GridEnd].
	StopEarly bool
	// MaxNonzeros, if not 0, ends the grid before the first model on all rows that has more
	// coefficients.
	MaxNonzeros int
	// Select is the criterion by which [Path] picks a model. The default is none.
	Select Criterion

	// Folds is the number of random folds of [CrossValidate]. The default is 10,
	// or one a row if there are fewer rows.
	Folds int
	// FoldBy has one label a row. Rows with one label go into the same random fold.
	FoldBy []int
	// FoldLabels gives the folds instead: rows with equal labels are held out together.
	FoldLabels []int
	// Splits gives any training and held-out rows instead of folds.
	Splits []Split
	// Validation gives held-out rows instead of folds.
	Validation *Validation
	// Forward, if not 0, takes the place of folds: so many splits in the order of the rows,
	// each tested on the rows after its training rows.
	Forward int
	// Calibrate has [Fit] run folds at its λ, so that its model can give prediction
	// intervals: see [Model.HalfWidth]. The model of [CrossValidate] always can.
	Calibrate bool
	// Rule picks λ from the error curve. The default is [MinError].
	Rule Rule

	// Solver is [PMM] by default.
	Solver Solver
	// Tolerance bounds the gap (or the stationarity) and the KKT residual. The
	// default is 1e-6.
	Tolerance float64
	// MaxIterations limits each solve: one for each λ, and those that estimate a
	// knee scale. An iteration of an active set or a descent may take as many linear
	// systems. The default is 2000 for PMM, and 10,000 for an ADMM.
	MaxIterations int
	// TimeLimit limits the whole call. The default is none.
	TimeLimit time.Duration
	// Threads is the number of threads to use. The default, and the most that are
	// used, is GOMAXPROCS. Results do not depend on it.
	Threads int
	// Seed fixes the random folds and the simulated pivotal level.
	Seed uint64
	// Progress, if not nil, is called after each iteration and each fit, never
	// from two goroutines at once.
	Progress func(Progress)
}

// Loss is a measure of the residuals.
type Loss string

const (
	// SquareRootLoss is their norm.
	SquareRootLoss Loss = "sqrt"
	// HuberLoss lets a wild residual pull no harder than a moderate one.
	HuberLoss Loss = "huber"
)

// Solver names an algorithm.
type Solver string

// The ADMMs are the paper's baselines, there for comparison: they are far slower.
const (
	// PMM is the paper's method, or a cheaper one where that is faster. The certificate is the
	// same, and [Model.Route] tells which ran.
	PMM Solver = "pmm"
	// SSNPMM is the paper's method alone, for every point and both stages.
	SSNPMM Solver = "ssn-pmm"
	// PrimalADMM is, with SCAD or MCP, the paper's nonconvex ADMM.
	PrimalADMM Solver = "padmm"
	DualADMM   Solver = "dadmm"
)

// Errors is an assumption about the noise.
type Errors string

// The default is ClassicalErrors for a fit, and RobustErrors for intervals.
const (
	// ClassicalErrors are independent, with one variance.
	ClassicalErrors Errors = "classical"
	// RobustErrors are independent, and each may have a variance of its own.
	RobustErrors Errors = "robust"
	// HACErrors may be correlated along the rows, as in a time series (Newey and West, 1987).
	// Only [Infer] takes them.
	HACErrors Errors = "hac"
)

// Progress says how far a call has come.
type Progress struct {
	// Done of Total fits are finished. There is one for each λ in each fold. [Infer] counts
	// columns instead, and [FitEach] and [CrossValidateEach] count responses.
	Done, Total int
	// MayEndEarly reports that the end is open: Total counts the grid as planned so far.
	MayEndEarly bool
	// Fold counts from 1. It is 0 for a fit on all rows.
	Fold   int
	Lambda float64
	// Route is the method of the iteration or of the finished fit, as in [Model].
	Route string
	// Step describes an iteration. It is nil when a fit has just finished.
	Step *pmm.Progress
}

const (
	// maxLambdas refuses a grid that is surely a mistake, before memory is taken.
	maxLambdas = 100_000
	// Parameters stay within these, so that products with them are in range.
	smallestParameter, largestParameter = 1e-50, 1e50
)

// Validate reports an option that is wrong whatever the data are. The functions
// that take options call it themselves.
func (o *Options) Validate() error {
	if o == nil {
		return nil
	}
	_, err := shapeOf(o)
	return cmp.Or(err, o.checkModel(), o.checkGrid(), o.checkFolds(), o.checkLimits())
}

func (o *Options) checkModel() error {
	if o.Degree < 0 || o.Degree > monomial.MaxDegree {
		return fault.Input("the degree is %d; it must be from 1 to %d, or 0 for no expansion", o.Degree, monomial.MaxDegree)
	}
	for j, f := range o.PenaltyFactors {
		if !inRange(f) && !math.IsInf(f, 1) {
			return fault.Input("the penalty factor at index %d (from 0) is %v; it must be 0, inf, or from %g to %g",
				j, f, smallestParameter, largestParameter)
		}
	}
	return cmp.Or(
		o.checkLambda(o.Lambda.name(), o.Lambda.value()),
		checkParameter("the ridge", o.Ridge),
		checkWeights(o.Weights),
		o.checkNoise(),
		o.checkLoss(),
		checkChoice("the pivotal rule", o.Pivotal, PivotalFormula, PivotalSimulated),
	)
}

func (o *Options) checkLoss() error {
	const largestK = 1e6
	switch {
	case o.HuberK != 0 && o.Loss != HuberLoss:
		return fault.Input("Huber's k applies only to the loss %s", HuberLoss)
	case o.HuberK != 0 && !(o.HuberK > 1 && o.HuberK <= largestK):
		return fault.Input("Huber's k is %v; it must be above 1 and at most %g", o.HuberK, largestK)
	}
	return cmp.Or(checkChoice("the loss", o.Loss, SquareRootLoss, HuberLoss), o.checkWithHuber())
}

func (o *Options) checkNoise() error {
	const mostRows = 1e15 // a float64 counts exactly so far
	// Weights that were divided by their sum add up to 1 but for rounding, in float32 too.
	const oneRow = 1 - 1e-6
	total := floats.Sum(o.Weights)
	if o.CountWeights && o.Weights != nil && !(total >= oneRow && total <= mostRows) {
		return fault.Input("the weights are counts of rows and add up to %g; that must be from 1 to %g", total, mostRows)
	}
	if o.Errors == ClassicalErrors && o.Clusters != nil {
		return fault.Input("classical errors are independent, and allow no clusters")
	}
	return checkChoice("the kind of errors", o.Errors, ClassicalErrors, RobustErrors, HACErrors)
}

func (o *Options) checkLambda(name string, lambda float64) error {
	if lambda == 0 && (o.Ridge > 0 || o.Positive) {
		return fault.Input("%s is 0, which is plain least squares and allows neither a ridge nor β ≥ 0: use a small positive value", name)
	}
	return checkParameter(name, lambda)
}

func (o *Options) checkGrid() error {
	switch {
	case o.NumLambdas < 0 || max(o.NumLambdas, len(o.Lambdas)) > maxLambdas:
		return fault.Input("the number of lambdas is %d; it must be from 1 to %d", cmp.Or(o.NumLambdas, len(o.Lambdas)), maxLambdas)
	case !inRange(o.LambdaMinRatio) || o.LambdaMinRatio >= 1:
		return fault.Input("the ratio of the smallest lambda to the largest is %v; it must be between 0 and 1", o.LambdaMinRatio)
	case o.MaxNonzeros < 0:
		return fault.Input("the most nonzeros are %d; that must be positive, or 0 for no limit", o.MaxNonzeros)
	case len(o.Lambdas) > 0 && (o.NumLambdas != 0 || o.LambdaMinRatio != 0):
		return fault.Input("give either a list of lambdas, or their number and ratio, not both")
	}
	for _, lambda := range o.Lambdas {
		if err := o.checkLambda("a lambda of the grid", lambda); err != nil {
			return err
		}
	}
	return checkChoice("the criterion", o.Select, AIC, BIC, EBIC)
}

func (o *Options) checkFolds() error {
	switch {
	case o.Folds < 0 || o.Folds == 1:
		return fault.Input("the number of folds is %d; it must be at least 2", o.Folds)
	case o.Folds != 0 && o.FoldLabels != nil, o.Validation != nil && (o.Folds != 0 || o.FoldLabels != nil):
		return fault.Input("give only one of a number of folds, fold labels and a validation set")
	case len(o.Splits) > 0 && (o.Folds != 0 || o.FoldLabels != nil || o.Validation != nil):
		return fault.Input("splits take the place of folds and of a validation set: give only one of them")
	case o.Forward < 0 || o.Forward == 1:
		return fault.Input("the number of forward splits is %d; it must be at least 2", o.Forward)
	case o.Forward != 0 && (o.Folds != 0 || o.FoldBy != nil || o.FoldLabels != nil || len(o.Splits) > 0 || o.Validation != nil):
		return fault.Input("forward splits take the place of folds, splits and a validation set: give only one of them")
	case o.FoldBy != nil && (o.FoldLabels != nil || o.Validation != nil || len(o.Splits) > 0):
		return fault.Input("fold groups are dealt into random folds, and do not go with fold labels, splits or a validation set")
	}
	return checkChoice("the rule", o.Rule, MinError, OneStandardError)
}

func (o *Options) checkLimits() error {
	return cmp.Or(fault.CheckLimits(o.Tolerance, o.MaxIterations, o.TimeLimit, o.Threads),
		checkChoice("the solver", o.Solver, PMM, SSNPMM, PrimalADMM, DualADMM))
}

func inRange(x float64) bool { return x == 0 || x >= smallestParameter && x <= largestParameter }

func checkParameter(name string, x float64) error {
	if !inRange(x) {
		return fault.Input("%s is %v; it must be 0, or from %g to %g", name, x, smallestParameter, largestParameter)
	}
	return nil
}

func checkChoice[T ~string](name string, chosen T, choices ...T) error {
	if chosen != "" && !slices.Contains(choices, chosen) {
		return fault.Input("%s is %q; it must be one of %q", name, chosen, choices)
	}
	return nil
}

func checkEachWeight(weights []float64) error {
	for i, w := range weights {
		if !(w >= 0) || math.IsInf(w, 1) {
			return fault.Input("the weight at index %d (from 0) is %v; it must be finite and not negative", i, w)
		}
	}
	return nil
}

func checkWeights(weights []float64) error {
	if len(weights) > 0 && slices.Min(weights) == 0 && slices.Max(weights) == 0 {
		return fault.Input("every weight is 0")
	}
	return checkEachWeight(weights)
}

// checkLength accepts nil.
func checkLength[T int | float64 | string](values []T, what string, n int, of string) error {
	if values != nil && len(values) != n {
		return fault.Input("%d %s for %d %s", len(values), what, n, of)
	}
	return nil
}
