package endtoend

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func TestCountWeightsAreRepeatedRows(t *testing.T) {
	for _, d := range []data{everyday(140), planted(141, 25, 60, 1, 3, -2)} {
		counts, labels := cycle(d.rows(), 2.0, 0, 1, 4, 1), cycle(d.rows(), 1, 2, 3)
		var repeated []int
		for i, count := range counts {
			repeated = append(repeated, cycle(int(count), i)...)
		}
		for _, o := range []sqrtreg.Options{{}, {Penalty: sqrtreg.MCP{}}, {Ridge: 1, Refit: true}, {Errors: sqrtreg.RobustErrors}} {
			for _, c := range calls {
				o.Tolerance, o.NumLambdas, o.LambdaMinRatio = tight, 4, 0.3
				o.Weights, o.CountWeights, o.FoldLabels = nil, false, pick(labels, repeated)
				long := d.pickRows(repeated)
				want := must(c.run(t.Context(), long.x, long.y, o))(t)
				o.Weights, o.CountWeights, o.FoldLabels = counts, true, labels
				got := must(c.run(t.Context(), d.x, d.y, o))(t)
				sameModels(t, got, want)
				testenv.Near(t, "σ̂", last(got).Sigma, last(want).Sigma, 1e-9)
				testenv.Near(t, "the rows", float64(last(got).Rows), float64(len(repeated)), 0)
			}
		}
	}
	testenv.Refused(t, (&sqrtreg.Options{CountWeights: true, Weights: []float64{0.2, 0.3}}).Validate(), "add up to 0.5")
}

func TestSplitsMayBeAnyRows(t *testing.T) {
	d, o := everyday(142), sqrtreg.Options{Lambdas: []float64{3, 1}, Tolerance: tight}
	for _, splits := range [][]sqrtreg.Split{
		{{Train: upTo(20), Test: upTo(30)[20:]}, {Train: upTo(30), Test: upTo(48)[30:]}}, // a time series
		{{Train: upTo(48)[10:], Test: upTo(10)}, {Train: upTo(40), Test: upTo(48)[40:]}}, // some rows are never held out
		{{Train: upTo(48)[30:], Test: upTo(30)}, {Train: upTo(20), Test: upTo(48)[20:]}}, // some twice
	} {
		want, held := make([]float64, 2), 0.0
		for _, s := range splits {
			held += float64(len(s.Test))
			for k, lambda := range o.Lambdas {
				want[k] += floats.Sum(squaredErrors(fit(t, d.pickRows(s.Train), at(lambda, o)), d.pickRows(s.Test)))
			}
		}
		with := o
		with.Splits = splits
		testenv.AllNear(t, "the curve", crossValidated(t, d, with).MSE, scaled(1/held, want), closeEnough)
	}
	for phrase, s := range map[string]sqrtreg.Split{"row 48": {Train: []int{48}, Test: []int{0}}, "to test on": {Train: upTo(9)}} {
		_, err := sqrtreg.CrossValidate(t.Context(), d.x, d.y, &sqrtreg.Options{Splits: []sqrtreg.Split{s}})
		testenv.Refused(t, err, phrase)
	}
}

// With as many folds as groups, there is only one way to deal them.
func TestGroupsAndClustersStayInOneFold(t *testing.T) {
	d, labels := everyday(143), cycle(everydayRows, 7, 7, 3, 9)
	o := sqrtreg.Options{Lambdas: []float64{3, 1}, Tolerance: tight, FoldBy: labels}
	byLabel := sqrtreg.Options{Lambdas: o.Lambdas, Tolerance: tight, FoldLabels: labels}
	testenv.AllNear(t, "the curve", crossValidated(t, d, o).MSE, crossValidated(t, d, byLabel).MSE, 0)
	o.FoldBy, o.Clusters, byLabel.Clusters = nil, labels, labels
	testenv.AllNear(t, "the clustered curve", crossValidated(t, d, o).MSE, crossValidated(t, d, byLabel).MSE, 0)

	if notes := fmt.Sprint(crossValidated(t, d, o).Model.Notes); !strings.Contains(notes, "clusters is only 3") {
		t.Errorf("the notes are %s", notes)
	}

	o.Folds, byLabel.FoldLabels = 4, cycle(everydayRows, 1, 2)
	_, err := sqrtreg.CrossValidate(t.Context(), d.x, d.y, &o)
	testenv.Refused(t, err, "4 folds for 3 groups")
	_, err = sqrtreg.CrossValidate(t.Context(), d.x, d.y, &byLabel)
	testenv.Refused(t, err, "one cluster but not in one fold")
}

func TestLoadingsComeFromEachFoldsOwnRows(t *testing.T) {
	d := everyday(144)
	for i := range d.y {
		d.y[i] += square(d.x.At(i, 0)) * float64(1-i%2*2)
	}
	o := sqrtreg.Options{Errors: sqrtreg.RobustErrors, Lambdas: []float64{3, 1}, Tolerance: tight}
	want, labels := make([]float64, 2), cycle(everydayRows, 0, 1, 2)
	for fold := range 3 {
		training := d.pickRows(where(everydayRows, func(i int) bool { return labels[i] != fold }))
		held := d.pickRows(where(everydayRows, func(i int) bool { return labels[i] == fold }))
		for k, m := range pathOf(t, training, o).Models {
			want[k] += floats.Sum(squaredErrors(m, held)) / everydayRows
		}
	}
	o.FoldLabels = labels
	testenv.AllNear(t, "the curve", crossValidated(t, d, o).MSE, want, closeEnough)
	o.Errors = ""
	if floats.EqualApprox(crossValidated(t, d, o).MSE, want, 1e-3) {
		t.Error("the loadings change nothing")
	}
}

func TestAnExactFitSelectsNoRoundingError(t *testing.T) {
	d := planted(145, 30, 12, 1, 1, 2)
	d = d.withColumn(5, func(i int) float64 { return d.y[i] })
	for _, c := range calls {
		for _, o := range []sqrtreg.Options{{}, {Penalty: sqrtreg.SCAD{}}, {Refit: true}} {
			m := last(must(c.run(t.Context(), d.x, d.y, o))(t))
			if !slices.Equal(support(m), []int{5}) || !strings.Contains(fmt.Sprint(m.Notes), `"x6" alone gives the response`) {
				t.Errorf("%s with %+v selects %v, and notes %q", c, o, m.Coefficients, m.Notes)
			}
		}
	}
}

func TestAFactorLostInRoundingErrorActsAsZero(t *testing.T) {
	d := everyday(146)
	for _, p := range []sqrtreg.Penalty{sqrtreg.L1{}, sqrtreg.SCAD{}} {
		for _, factor := range []float64{1e-9, 1e-12, 1e-40, 1e-48} {
			o := sqrtreg.Options{Penalty: p, Lambdas: []float64{3, 2}, PenaltyFactors: append([]float64{0}, cycle(everydayCols-1, 1.0)...)}
			models := func() []*sqrtreg.Model { return append(pathOf(t, d, o).Models, fit(t, d, o)) }
			want := models()
			o.PenaltyFactors[0] = factor
			sameModels(t, models(), want)
		}
	}
}

func TestUsedInputsAreTheFactorsOfTheCoefficients(t *testing.T) {
	m := &sqrtreg.Model{Inputs: 3, Degree: 2, Columns: 10, Coefficients: []sqrtreg.Coefficient{{Index: 0, Value: 1}, {Index: 6, Value: 1}}} // 1 and x1·x3
	if got := m.UsedInputs(); !slices.Equal(got, []bool{true, false, true}) {
		t.Errorf("the inputs used are %v", got)
	}
}
