package endtoend

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func hasNote(t *testing.T, m *sqrtreg.Model, phrase string) {
	t.Helper()
	if !strings.Contains(strings.Join(m.Notes, "\n"), phrase) {
		t.Errorf("the notes are %q, want one with %q", m.Notes, phrase)
	}
}

func TestAConstantResponseSelectsNothing(t *testing.T) {
	eachVariant(t, func(t *testing.T, v variant) {
		for _, c := range []struct {
			value float64
			o     sqrtreg.Options
		}{
			{0, sqrtreg.Options{NoIntercept: true, Ridge: 1}},
			{0.1, sqrtreg.Options{Weights: cycle(everydayRows, 0.3, 1, 7), Refit: true, Select: sqrtreg.BIC}},
		} {
			for _, m := range v.models(t, everyday(1).mapY(0, c.value), c.o) {
				isNull(t, m, c.value)
				hasNote(t, m, "constant")
			}
		}
	})
}

func TestAMatrixOfZerosSelectsNothing(t *testing.T) {
	d := data{mat.NewDense(10, 4, nil), testenv.NewRandom(2).Vector(10)}
	eachVariant(t, func(t *testing.T, v variant) {
		for _, refit := range []bool{false, true} {
			for _, m := range v.models(t, d, sqrtreg.Options{Refit: refit, NoStandardize: refit}) {
				isNull(t, m, stat.Mean(d.y, nil))
			}
		}
	})
}

func TestOneColumnIsAnOrdinaryProblem(t *testing.T) {
	d := planted(3, 30, 1, 0.5, 2)
	eachVariant(t, func(t *testing.T, v variant) {
		if m := last(v.models(t, d, sqrtreg.Options{})); len(m.Coefficients) != 1 {
			t.Errorf("the column is not selected")
		}
		isLeastSquares(t, last(v.models(t, d, sqrtreg.Options{Refit: true})), d, []int{0}, nil)
	})
}

func TestOneRowIsAnOrdinaryProblem(t *testing.T) {
	d := planted(4, 1, 3, 1)
	eachVariant(t, func(t *testing.T, v variant) {
		for _, refit := range []bool{false, true} {
			o := sqrtreg.Options{Refit: refit}
			if v.call == "CrossValidate" {
				_, err := v.try(t.Context(), d, o)
				testenv.Refused(t, err, "2 folds")
				o.Validation = &sqrtreg.Validation{X: d.x, Y: d.y}
			}
			isNull(t, last(v.models(t, d, o)), d.y[0])
			o.NoIntercept = true
			m := last(v.models(t, d, at(0.1, o)))
			testenv.AllNear(t, "the prediction", must(m.Predict(d.x))(t), d.y, 1e-5)
		}
	})
}

func TestALambdaAboveLambdaMaxSelectsNothing(t *testing.T) {
	d := everyday(5)
	eachVariant(t, func(t *testing.T, v variant) {
		lambda := 2 * v.lambdaMax(t, d, sqrtreg.Options{})
		for _, refit := range []bool{false, true} {
			isNull(t, last(v.models(t, d, at(lambda, sqrtreg.Options{Refit: refit}))), stat.Mean(d.y, nil))
		}
	})
}

func TestLambdaZeroIsLeastSquares(t *testing.T) {
	tall, wide := everyday(6), planted(6, 8, 20, 1)
	weights := cycle(everydayRows, 1, 0, 2.5)
	eachVariant(t, func(t *testing.T, v variant) {
		m := last(v.models(t, tall, at(0, sqrtreg.Options{Weights: weights})))
		isLeastSquares(t, m, tall, upTo(everydayCols), weights)

		m = last(v.models(t, wide, at(0, sqrtreg.Options{})))
		testenv.AllNear(t, "the fitted values", must(m.Predict(wide.x))(t), wide.y, 1e-10)
		hasNote(t, m, "no unique solution")

		_, err := v.try(t.Context(), tall, at(0, sqrtreg.Options{Positive: true}))
		testenv.Refused(t, err, "least squares")
	})
}

func TestTooFewRowsForTheDefaultLambdaAreExplained(t *testing.T) {
	d := planted(7, 12, 200, 1, 1)
	eachOf(t, []call{"Fit"}, hurried(), func(t *testing.T, v variant) {
		m := last(v.models(t, d, sqrtreg.Options{}))
		isNull(t, m, stat.Mean(d.y, nil))
		hasNote(t, m, "sqrtreg cv")
		if slices.Contains([]penalty{"l1", "scad", "mcp"}, v.penalty) {
			hasNote(t, m, "rows, whatever they hold, and there are 12")
		}
	})
}

// Many equal columns raise SLOPE's λmax above √m, so for it no count of rows is too few.
func TestSLOPEIsNotToldThatItHasTooFewRows(t *testing.T) {
	d := planted(7, 12, 1, 0.01, 3).pickColumns(cycle(200, 0))
	o := sqrtreg.Options{Penalty: sqrtreg.SLOPE{}}
	if m := fit(t, d, o); len(m.Coefficients) == 0 || m.Lambda*m.Lambda < 12 {
		t.Errorf("%d coefficients at λ = %v, want some above √12", len(m.Coefficients), m.Lambda)
	}
	if note := fit(t, planted(7, 12, 200, 1), o).Notes[0]; strings.Contains(note, "whatever they hold") {
		t.Error(note)
	}
}

func TestTwoEqualColumnsShareOneCoefficient(t *testing.T) {
	// Columns 1 and 13 have equal weights, and are alone in their groups.
	single := planted(8, 40, 2, 0.5, 2, 3)
	d := data{mat.NewDense(40, 24, nil), single.y}
	d = d.withColumn(0, func(i int) float64 { return single.x.At(i, 0) })
	d = d.withColumn(1, func(i int) float64 { return single.x.At(i, 1) })
	twice := d.withColumn(13, func(i int) float64 { return single.x.At(i, 1) })
	eachVariant(t, func(t *testing.T, v variant) {
		o := at(1, sqrtreg.Options{Tolerance: tight})
		m := last(v.models(t, twice, o))
		if v.penalty != "slope" { // which gives the second copy a lower weight
			testenv.AllNear(t, "the fitted values", must(m.Predict(twice.x))(t), must(last(v.models(t, d, o)).Predict(d.x))(t), 1e-6)
		}
		if again := last(v.models(t, twice, o)); !slices.Equal(again.Beta(), m.Beta()) {
			t.Errorf("the split is %v, and then %v", m.Coefficients, again.Coefficients)
		}

		o.Refit = true
		m = last(v.models(t, twice, o))
		_, want := leastSquares(single, []int{0, 1}, nil)
		if beta := m.Beta(); len(m.Coefficients) != 2 || math.Abs(beta[1]+beta[13]-want[1]) > 1e-10 {
			t.Errorf("the refit is %v, want %v on one of the two", m.Coefficients, want[1])
		}
	})
}
