package sqrtreg

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/infer"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/tuning"
)

// inquiry checks a question against the data, and hands both over as a job. The call has the
// columns after any expansion, and o are the user's options.
type inquiry struct {
	*call
	o *Options
	q *Question

	study     *infer.Job
	monomials *monomial.Table // nil without an expansion
	// factors is +Inf for a column that is left out, and 1 for the candidates.
	factors    []float64
	candidates int
	weights    []float64 // 0 for the rows that the effects drop
	notes      []string
}

func (in *inquiry) plan() (err error) {
	o, q := in.o, in.q
	if err := in.check(); err != nil {
		return err
	}
	in.study = &infer.Job{
		Counts: o.CountWeights, Name: in.name, Absorb: q.Absorb, Select: in.selectControls, Debias: q.Method != DoubleSelection,
		Limits:   objective.Limits{Tolerance: cmp.Or(o.Tolerance, objective.DefaultTolerance), MaxIterations: o.MaxIterations},
		Controls: map[Controls]infer.Controls{SelectedControls: infer.Selected, AllControls: infer.All}[q.Controls],
		Level:    cmp.Or(q.Level, defaultLevel),
		Adjust:   map[Adjustment]infer.Adjustment{Holm: infer.Holm, BenjaminiHochberg: infer.BenjaminiHochberg}[cmp.Or(q.Adjust, Holm)],
	}
	job := in.study
	if err := cmp.Or(in.dropSingletons(), in.chooseColumns()); err != nil {
		return err
	}
	job.Given, err = design.Prepare(in.e, in.job.Data.X, in.job.Data.Y, design.Transform{
		Weights: in.weights, Counts: o.CountWeights, Intercept: !o.NoIntercept || len(q.Absorb) > 0, Standardize: true, Factors: in.factors,
	})
	if err != nil {
		return err
	}
	for j, norm := range job.Given.Norms {
		if q.ExpandControls > 0 && norm == 0 && !slices.Contains(job.Of, j) { // such as the product of two levels
			in.factors[j] = math.Inf(1)
		}
		if in.factors[j] == 1 {
			in.candidates++
		}
	}
	job.Lambda, job.Categories = tuning.Formula(max(in.candidates, 1)), in.categories()
	if o.Progress != nil {
		job.Progress = func(done int) { o.Progress(Progress{Done: done, Total: len(job.Of), Lambda: job.Lambda}) }
	}
	in.noteProducts()
	return in.chooseNoise()
}

// offset turns the user's indices into the call's. Where only the controls are expanded, the
// user counts the columns of x, which come after the monomial 1.
func (in *inquiry) offset() int { return min(in.q.ExpandControls, 1) }

// columns is the number that the user's indices count.
func (in *inquiry) columns() int {
	if in.q.ExpandControls > 0 {
		return in.inputs
	}
	_, columns := in.job.Data.X.Dims()
	return columns
}

// factor returns the user's penalty factor of one of those.
func (in *inquiry) factor(column int) float64 {
	if in.o.PenaltyFactors == nil {
		return 1
	}
	return in.o.PenaltyFactors[column]
}

func (in *inquiry) check() error {
	rows := len(in.job.Data.Y)
	for k, labels := range in.q.Absorb {
		if len(labels) != rows {
			return fault.Input("%d labels of absorbed effect %d (from 0) for %d rows", len(labels), k, rows)
		}
	}
	if err := cmp.Or(
		checkLength(in.o.PenaltyFactors, "penalty factors", in.columns(), "columns (indicators and monomials count)"),
		checkLength(in.o.Clusters, "cluster labels", rows, "rows"),
		checkLength(in.q.SecondClusters, "second cluster labels", rows, "rows"),
	); err != nil {
		return err
	}
	return cmp.Or(in.checkColumns(in.q.Of, "estimate"), in.checkColumns(in.q.Keep, "keep"))
}

func (in *inquiry) checkColumns(columns []int, purpose string) error {
	for _, j := range columns {
		if j < 0 || j >= in.columns() {
			return fault.Input("a column to %s has index %d; it must be from 0 to %d", purpose, j, in.columns()-1)
		}
		if math.IsInf(in.factor(j), 1) {
			return fault.Input("%q is a column to %s, but its penalty factor of inf leaves it out", in.name(j+in.offset()), purpose)
		}
	}
	return nil
}

func (in *inquiry) dropSingletons() error {
	var dropped int
	in.weights, dropped = infer.DropSingletons(in.q.Absorb, in.o.Weights, in.o.CountWeights)
	switch {
	case dropped == 0:
	case slices.Max(in.weights) == 0:
		return fault.Input("the absorbed effects fit every row exactly, since each is alone in a level: absorb only columns whose values repeat")
	case dropped == 1:
		in.notes = append(in.notes, "1 row is alone in a level of an absorbed effect, which fits it exactly. It is left out.")
	default:
		in.notes = append(in.notes, fmt.Sprintf("%d rows are each alone in a level of an absorbed effect, which fits them exactly. They are left out.", dropped))
	}
	return nil
}

// chooseColumns sets those to estimate, to keep and to leave out.
func (in *inquiry) chooseColumns() error {
	o, q, job := in.o, in.q, in.study
	_, columns := in.job.Data.X.Dims()
	in.factors = slices.Repeat([]float64{1}, columns)
	of, keep := slices.Clone(q.Of), slices.Clone(q.Keep)
	for j := range in.columns() {
		switch {
		case math.IsInf(in.factor(j), 1):
			in.factors[j+in.offset()] = math.Inf(1)
			continue
		case in.factor(j) == 0:
			keep = append(keep, j)
		}
		if len(q.Of) == 0 && (j > 0 || o.Degree == 0 || o.NoIntercept) {
			of = append(of, j)
		}
	}
	if len(of) == 0 {
		return fault.Input("every column is left out, so there is nothing to estimate")
	}
	job.Of, job.Keep = in.positions(of), in.positions(keep)
	if in.options.Degree == 0 {
		return nil
	}
	return in.leaveOutMonomials()
}

// positions returns the call's indices of some columns, in order and each once.
func (in *inquiry) positions(columns []int) []int {
	for k := range columns {
		columns[k] += in.offset()
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

// leaveOutMonomials does so for those that add nothing, and for those of a column that is not to be expanded.
func (in *inquiry) leaveOutMonomials() (err error) {
	in.monomials, err = monomial.NewTable(in.inputs, in.options.Degree)
	if err != nil {
		return err
	}
	values, column := make([]int, in.inputs), make([]float64, len(in.job.Data.Y))
	for input := range values {
		design.CopyColumns(in.job.Data.X, blas.Matrix{Rows: 1, Cols: len(column), Stride: len(column), Data: column}, []int{input + 1})
		values[input] = countValues(column, in.weights, in.options.Degree+1)
		if in.q.ExpandControls > 0 && (slices.Contains(in.q.Of, input) || math.IsInf(in.factor(input), 1)) {
			values[input] = 1 // like a constant, it enters no product
		}
	}
	var factors []int
	for j := range in.factors {
		factors = in.monomials.Factors(factors[:0], j)
		if monomial.Redundant(factors, values) || j < in.offset() {
			in.factors[j] = math.Inf(1)
		}
	}
	return nil
}

// countValues counts the different values in the rows of positive weight, up to a limit.
func countValues(column, weights []float64, limit int) int {
	var seen []float64
	for i := 0; i < len(column) && len(seen) < limit; i++ {
		if !slices.Contains(seen, column[i]) && (weights == nil || weights[i] > 0) {
			seen = append(seen, column[i])
		}
	}
	return len(seen)
}

// noteProducts tells of estimated columns of x that are also factors of other columns.
func (in *inquiry) noteProducts() {
	if in.o.Degree < 2 {
		return
	}
	multiplied := make([]bool, in.inputs)
	var factors []int
	for j := in.inputs + 1; j < len(in.factors); j++ {
		factors = in.monomials.Factors(factors[:0], j)
		for _, input := range factors {
			multiplied[input] = multiplied[input] || in.study.Given.Norms[j] > 0
		}
	}
	affected := slices.DeleteFunc(slices.Clone(in.study.Of), func(j int) bool { return j == 0 || j > in.inputs || !multiplied[j-1] })
	if len(affected) > 0 {
		in.notes = append(in.notes, "The column also appears in products, so its estimate is its effect only where their other factors are 0, for "+
			infer.List(affected, in.name)+". For an overall effect, expand only the controls (--expand-controls, or ExpandControls).")
	}
}

func (in *inquiry) chooseNoise() error {
	job := in.study
	switch {
	case in.o.Clusters != nil:
		job.Noise, job.Clusters = infer.Clustered, [][]int{in.o.Clusters}
		if in.q.SecondClusters != nil {
			job.Clusters = append(job.Clusters, in.q.SecondClusters)
		}
	case in.o.Errors == HACErrors:
		job.Noise, job.Lags = infer.Serial, *cmp.Or(in.q.Lags, new(infer.DefaultLags(job.Given.Count)))
		if job.Lags >= job.Given.Count {
			return fault.Input("the number of lags is %d; it must be below that of the rows, %d", job.Lags, job.Given.Count)
		}
	case in.o.Errors != ClassicalErrors:
		job.Noise = infer.Uneven
	}
	return nil
}

// categories finds the large ones by the names that package dataset gives their indicators: NAME=LEVEL.
func (in *inquiry) categories() (found []infer.Category) {
	first := min(in.options.Degree, 1)
	for j, name := range in.o.Names {
		variable, _, isLevel := strings.Cut(name, "=")
		if !isLevel {
			continue
		}
		if len(found) == 0 || found[len(found)-1].Name != variable {
			found = append(found, infer.Category{Name: variable})
		}
		last := &found[len(found)-1]
		last.Columns = append(last.Columns, first+j)
	}
	for k, c := range found {
		found[k].Labels = func() []int { return infer.LevelsOf(in.e, in.job.Data.X, c.Columns) }
	}
	return slices.DeleteFunc(found, func(c infer.Category) bool { return len(c.Columns) < infer.FewestUnits })
}

// selectControls makes the default MCP fit of the response, in which a kept column is like any other.
func (in *inquiry) selectControls(ctx context.Context, standIn *infer.StandIn) ([]int, objective.Status, error) {
	o := *in.options
	o.Penalty, o.PenaltyFactors, o.NoIntercept = MCP{}, in.factors, in.o.NoIntercept
	fit := &call{options: &o, e: in.e, reader: in.reader, started: in.started}
	var err error
	if standIn == nil {
		err = fit.prepare(in.job.Data, in.inputs)
	} else {
		o.Degree, o.Names, o.NoIntercept, o.Weights, o.CountWeights = 0, nil, true, standIn.Weights, true
		err = inMemory(standIn.X, standIn.Y)(fit)
	}
	if err != nil {
		return nil, "", err
	}
	point, err := fit.job.Fit(ctx, in.e, in.study.Lambda, false)
	if point == nil {
		return nil, "", err
	}
	return point.Fit.Support, point.Status, nil
}
