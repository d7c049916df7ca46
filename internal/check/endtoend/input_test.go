package endtoend

import (
	"context"
	"math"
	"strconv"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

var nan = math.NaN()

// onesBut returns n ones, with a value at index 3.
func onesBut(n int, value float64) []float64 {
	values := cycle(n, 1.0)
	values[3] = value
	return values
}

// beforeSolving returns the options with a check that no work is reported.
func beforeSolving(t *testing.T, o sqrtreg.Options) sqrtreg.Options {
	o.Progress = func(sqrtreg.Progress) { t.Error("the call began to solve") }
	return o
}

func refusedByEveryCall(t *testing.T, x mat.Matrix, y []float64, o sqrtreg.Options, phrase string) {
	t.Helper()
	for _, c := range calls {
		models, err := c.run(t.Context(), x, y, beforeSolving(t, o))
		testenv.Refused(t, err, phrase)
		if models != nil {
			t.Errorf("%s returned a result beside %v", c, err)
		}
	}
}

func TestAValueThatIsNotFiniteIsRefusedByPosition(t *testing.T) {
	clean := everyday(50)
	eachVariant(t, func(t *testing.T, v variant) {
		refused := func(d data, o sqrtreg.Options, phrase string) {
			t.Helper()
			_, err := v.try(t.Context(), d, beforeSolving(t, o))
			testenv.Refused(t, err, phrase)
		}
		for _, bad := range []float64{nan, inf, -inf} {
			inX, inY := clean.clone(), clean.clone()
			inX.x.Set(3, 7, bad)
			inY.y[3] = bad
			for _, o := range []sqrtreg.Options{
				{}, {Degree: 2}, {NoIntercept: true, NoStandardize: true}, {Weights: onesBut(everydayRows, 0)},
				{PenaltyFactors: cycle(everydayCols, 1.0, 0)}, {PenaltyFactors: cycle(everydayCols, 1, inf)},
			} {
				refused(inX, o, "X[3, 7]")
			}
			refused(inY, sqrtreg.Options{}, "index 3")
			refused(clean, sqrtreg.Options{Weights: onesBut(everydayRows, bad)}, "weight at index 3")
			refused(clean, sqrtreg.Options{PenaltyFactors: onesBut(everydayCols, -math.Abs(bad))}, "factor at index 3")
		}
	})
}

func TestAnOptionOutOfRangeIsRefusedByName(t *testing.T) {
	d, groups := everyday(51), labels(everydayCols)
	plain := struct{ sparsecore.Norm }{sparsecore.L1(nil)}
	type options = sqrtreg.Options
	for k, c := range []struct {
		o      options
		phrase string
	}{
		{options{Penalty: sqrtreg.SCAD{Gamma: 2}}, "gamma above 2"},
		{options{Penalty: sqrtreg.SCAD{Gamma: nan}}, "gamma"},
		{options{Penalty: sqrtreg.MCP{Gamma: 1}}, "gamma above 1"},
		{options{Penalty: sqrtreg.GroupSCAD{Labels: groups, Gamma: inf}}, "gamma"},
		{options{Penalty: sqrtreg.GroupMCP{Labels: groups, Gamma: -3}}, "gamma"},
		{options{Penalty: sqrtreg.MCP{KneeScale: -1}}, "knee scale"},
		{options{Penalty: sqrtreg.SparseGroup{Labels: groups, L1Ratio: 1.5}}, "ratio"},
		{options{Penalty: sqrtreg.Custom{}}, "no norm"},
		{options{Penalty: struct{ sqrtreg.Custom }{}}, "no norm"},
		{options{Penalty: (*sqrtreg.SCAD)(nil)}, "nil"},
		{options{Penalty: sqrtreg.SCAD{}, Solver: sqrtreg.DualADMM}, "dadmm cannot solve the nonconvex penalty scad"},
		{options{Penalty: sqrtreg.GroupMCP{Labels: groups}, Solver: sqrtreg.DualADMM}, "group-mcp"},
		{options{Penalty: sqrtreg.Custom{Norm: plain}, PenaltyFactors: onesBut(everydayCols, 2)}, "penalty factors"},
		{options{Lambda: sqrtreg.Fixed(-1)}, "lambda is -1"},
		{options{Lambda: sqrtreg.Fixed(nan)}, "lambda is NaN"},
		{options{Lambda: sqrtreg.PivotalTimes(inf)}, "multiple"},
		{options{Lambda: sqrtreg.Fixed(0), Ridge: 1}, "ridge"},
		{options{Pivotal: "guess"}, "pivotal"},
		{options{Degree: -1}, "degree"},
		{options{Degree: 101}, "degree"},
		{options{Ridge: -1}, "ridge"},
		{options{Weights: onesBut(everydayRows, -1)}, "weight at index 3"},
		{options{Weights: make([]float64, everydayRows)}, "every weight is 0"},
		{options{PenaltyFactors: onesBut(everydayCols, -1)}, "factor at index 3"},
		{options{Lambdas: []float64{1, nan}}, "grid"},
		{options{Lambdas: []float64{1}, NumLambdas: 4}, "not both"},
		{options{NumLambdas: -1}, "number of lambdas"},
		{options{NumLambdas: math.MaxInt32}, "number of lambdas"},
		{options{LambdaMinRatio: 1}, "ratio"},
		{options{Select: "cp"}, "criterion"},
		{options{Folds: 1}, "folds"},
		{options{Folds: 3, FoldLabels: cycle(everydayRows, 1, 2)}, "only one"},
		{options{Folds: 3, Validation: &sqrtreg.Validation{X: d.x, Y: d.y}}, "only one"},
		{options{Rule: "2se"}, "rule"},
		{options{Solver: "newton"}, "solver"},
		{options{Tolerance: 1}, "tolerance"},
		{options{Tolerance: nan}, "tolerance"},
		{options{MaxIterations: -1}, "iteration"},
		{options{TimeLimit: -time.Second}, "time limit"},
		{options{Threads: -1}, "threads"},
	} {
		t.Run(strconv.Itoa(k), func(t *testing.T) {
			testenv.Refused(t, c.o.Validate(), c.phrase)
			refusedByEveryCall(t, d.x, d.y, c.o, c.phrase)
		})
	}
	if err := (*options)(nil).Validate(); err != nil {
		t.Error(err)
	}
}

func TestAnOptionThatDoesNotSuitTheDataIsRefusedByName(t *testing.T) {
	d, groups, uneven := everyday(52), labels(everydayCols), onesBut(everydayCols, 2)
	plain := struct{ sparsecore.Norm }{sparsecore.L1(nil)}
	type options = sqrtreg.Options
	for phrase, o := range map[string]options{
		"2 weights for 48 rows":                   {Weights: []float64{1, 1}},
		"2 fold labels for 48 rows":               {FoldLabels: []int{1, 2}},
		"1 names for 12 columns":                  {Names: []string{"a"}},
		"12 penalty factors for 91 columns":       {PenaltyFactors: uneven, Degree: 2},
		"group needs one group label a column":    {Penalty: sqrtreg.Group{}},
		"has 12 for 91":                           {Penalty: sqrtreg.GroupSCAD{Labels: groups}, Degree: 2},
		"1 SLOPE weights for 12":                  {Penalty: sqrtreg.SLOPE{Weights: []float64{1}}},
		"must not increase":                       {Penalty: sqrtreg.SLOPE{Weights: uneven}},
		"group-scad needs equal penalty factors":  {Penalty: sqrtreg.GroupSCAD{Labels: groups}, PenaltyFactors: uneven},
		"group-mcp needs equal penalty factors":   {Penalty: sqrtreg.GroupMCP{Labels: groups}, PenaltyFactors: uneven},
		"ridge cannot be added to the penalty gr": {Penalty: sqrtreg.Group{Labels: groups}, PenaltyFactors: uneven, Ridge: 1},
		"ridge cannot be added to the penalty sl": {Penalty: sqrtreg.SLOPE{}, PenaltyFactors: uneven, Ridge: 1},
		"β ≥ 0 cannot be added":                   {Penalty: sqrtreg.Custom{Norm: plain}, Positive: true},
		"penalty broken gives λmax = NaN":         {Penalty: sqrtreg.Custom{Norm: brokenDual{plain}, Name: "broken"}},
	} {
		t.Run(phrase, func(t *testing.T) { refusedByEveryCall(t, d.x, d.y, o, phrase) })
	}
}

type brokenDual struct{ sparsecore.Norm }

func (brokenDual) Dual([]float64) float64 { return nan }

func TestMissingDataAreRefused(t *testing.T) {
	d := everyday(53)
	refusedByEveryCall(t, nil, d.y, sqrtreg.Options{}, "nil")
	refusedByEveryCall(t, (*mat.Dense)(nil), d.y, sqrtreg.Options{}, "nil")
	refusedByEveryCall(t, &mat.Dense{}, nil, sqrtreg.Options{}, "0 × 0")
	refusedByEveryCall(t, d.x, nil, sqrtreg.Options{}, "0 values for 48 rows")
	refusedByEveryCall(t, d.x, d.y[1:], sqrtreg.Options{Weights: cycle(everydayRows, 1.0)}, "47 values for 48 rows")
	var none context.Context
	_, err := sqrtreg.Fit(none, d.x, d.y, nil)
	testenv.Refused(t, err, "context")
}

func TestBadFoldsAndValidationSetsAreRefused(t *testing.T) {
	d := everyday(54)
	spoilt := d.clone()
	spoilt.x.Set(3, 7, nan)
	type validation = sqrtreg.Validation
	for phrase, o := range map[string]sqrtreg.Options{
		"49 folds for 48 rows":        {Folds: 49},
		"25 folds for 24 rows":        {Folds: 25, Weights: cycle(everydayRows, 0.0, 1)},
		"the rows (48) make only one": {FoldLabels: cycle(everydayRows, 4)},
		"the rows (24) make only one": {FoldLabels: cycle(everydayRows, 1, 2), Weights: cycle(everydayRows, 0.0, 1)},
		"the matrix is nil":           {Validation: &validation{}},
		"has 2 columns":               {Validation: &validation{X: d.pickColumns(upTo(2)).x, Y: d.y}},
		"X[3, 7]":                     {Validation: &validation{X: spoilt.x, Y: d.y}},
		"47 values for 48 rows":       {Validation: &validation{X: d.x, Y: d.y[1:]}},
		"weight at index 3 (from 0)":  {Validation: &validation{X: d.x, Y: d.y, Weights: onesBut(everydayRows, -1)}},
	} {
		o = beforeSolving(t, o)
		_, err := sqrtreg.CrossValidate(t.Context(), d.x, d.y, &o)
		testenv.Refused(t, err, phrase)
		if o.Validation != nil {
			testenv.Refused(t, err, "in the validation set")
		}
	}
}

func TestAHugeExpansionIsRefusedBeforeMemoryIsTaken(t *testing.T) {
	d := planted(55, 5, 60, 1)
	bytes := allocated(func() {
		refusedByEveryCall(t, d.x, d.y, sqrtreg.Options{Degree: 30}, "6.73e+23 columns, and the limit is 50000000")
	})
	if bytes > 1<<20 {
		t.Errorf("the refusals took %d bytes", bytes)
	}
}
