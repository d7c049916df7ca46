package endtoend

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func TestATinyLambdaGivesTheExactFitOfLeastNorm(t *testing.T) {
	d := planted(20, 20, 50, 1)
	o := sqrtreg.Options{NoIntercept: true, NoStandardize: true}
	// The least ℓ1 norm is a linear program in β₊ and β₋.
	var negated, both mat.Dense
	negated.Scale(-1, d.x)
	both.Augment(d.x, &negated)
	least, _, err := lp.Simplex(cycle(100, 1.0), &both, d.y, 1e-12, nil)
	if err != nil {
		t.Fatal(err)
	}
	eachVariant(t, func(t *testing.T, v variant) {
		m := last(v.models(t, d, at(0.001*v.lambdaMax(t, d, o), o)))
		testenv.AllNear(t, "the fitted values", must(m.Predict(d.x))(t), d.y, 1e-6)
		hasNote(t, m, "exact")
		if v.penalty == "l1" {
			testenv.Near(t, "‖β‖₁", floats.Norm(m.Beta(), 1), least, 1e-6*least)
		}
	})
}

func TestAResponseWithoutNoiseIsRecovered(t *testing.T) {
	if hurried() {
		t.Skip("this takes 27 calls on 200 × 1000")
	}
	beta := padded([]float64{2, -1, 0, 0, 1.5, 1, 0, 0, -3}, 1000)
	d := planted(21, 200, 1000, 0, beta...)
	eachOf(t, calls, true, func(t *testing.T, v variant) {
		o := v.options(d, sqrtreg.Options{})
		pivotal := must(sqrtreg.PivotalLambda(t.Context(), d.x, d.y, &o))(t)
		m := last(v.models(t, d, sqrtreg.Options{Lambdas: []float64{pivotal}}))
		testenv.AllNear(t, "β", m.Beta(), beta, 1e-5)
	})
}

func TestAPathGoesOnThroughExactFits(t *testing.T) {
	d := planted(22, 15, 40, 1, 3, -2)
	eachOf(t, []call{"Path", "CrossValidate"}, hurried(), func(t *testing.T, v variant) {
		o := sqrtreg.Options{NumLambdas: 12, Folds: 3}
		if v.call == "CrossValidate" {
			if cv := v.crossValidate(t, d, o); len(cv.MSE) != 12 || floats.HasNaN(cv.MSE) || cv.Status != sqrtreg.Converged {
				t.Errorf("the status is %s, and the curve %v", cv.Status, cv.MSE)
			}
			return
		}
		models := v.models(t, d, o)
		if len(models) != 12 {
			t.Fatalf("%d models, want 12", len(models))
		}
		hasNote(t, models[8], "exact")
	})
}

func TestACriterionNeverPicksTheExactFit(t *testing.T) {
	if hurried() {
		t.Skip("this takes paths into exact fits of 100 rows")
	}
	d := planted(23, 100, 500, 1, 2, -2, 0, 0, 1.5, 1.5, 0, 0, -3)
	eachOf(t, []call{"Path"}, true, func(t *testing.T, v variant) {
		criteria := []sqrtreg.Criterion{sqrtreg.EBIC}
		if v.penalty == "l1" || v.penalty == "scad" {
			criteria = append(criteria, sqrtreg.AIC, sqrtreg.BIC)
		}
		for _, criterion := range criteria {
			path := v.path(t, d, sqrtreg.Options{Select: criterion, NumLambdas: 10, LambdaMinRatio: 0.05})
			hasNote(t, last(path.Models), "exact")
			m, most := path.Models[path.Selected], 50
			if criterion == sqrtreg.EBIC {
				most = 12
			}
			if len(m.Coefficients) > most || slices.Contains(pick(m.Beta(), []int{0, 1, 4, 5, 8}), 0) {
				t.Errorf("%s picks the columns %v, want the true five among at most %d", criterion, support(m), most)
			}
		}
	})
}

func TestAColdStartSurvivesMoreActiveColumnsThanRows(t *testing.T) {
	if hurried() {
		t.Skip("this takes exact fits on 13,500 columns")
	}
	d := planted(24, 100, 13_500, 1, 2, -2, 1)
	eachOf(t, []call{"Fit"}, true, func(t *testing.T, v variant) {
		v.models(t, d, at(0.01*v.lambdaMax(t, d, sqrtreg.Options{}), sqrtreg.Options{}))
	})
}
