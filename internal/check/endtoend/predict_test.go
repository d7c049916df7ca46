package endtoend

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func TestPredictIsTheInterceptPlusXBeta(t *testing.T) {
	d, fresh := everyday(140), everyday(141)
	for _, degree := range []int{0, 1, 3} {
		m := fit(t, d, sqrtreg.Options{Degree: degree})
		want := testenv.Times(expand(fresh, degree).x, m.Beta())
		floats.AddConst(m.Intercept, want)
		for _, storage := range testenv.Storages() {
			testenv.AllNear(t, storage.Name, must(m.Predict(storage.Of(fresh.x)))(t), want, 1e-12)
		}
		testenv.AllNear(t, "one row", must(m.Predict(fresh.x.RowView(3).T()))(t), want[3:4], 1e-12)
	}
}

func TestScoreIsWeighted(t *testing.T) {
	m, fresh := fit(t, everyday(142), sqrtreg.Options{}), everyday(143)
	for _, weights := range [][]float64{nil, cycle(everydayRows, 0.0, 1, 5)} {
		score := must(m.Score(fresh.x, fresh.y, weights))(t)
		testenv.Near(t, "RMSE", score.RMSE, math.Sqrt(stat.Mean(squaredErrors(m, fresh), weights)), 1e-12)
		testenv.Near(t, "R²", score.R2, stat.RSquaredFrom(must(m.Predict(fresh.x))(t), fresh.y, weights), 1e-12)
	}
	if score := must(m.Score(fresh.x, cycle(everydayRows, 0.1), nil))(t); !math.IsNaN(score.R2) {
		t.Errorf("R² of a constant is %v, want NaN", score.R2)
	}
	_, err := m.Score(fresh.x, fresh.y[1:], nil)
	testenv.Refused(t, err, "47 values for 48 rows")
	_, err = m.Score(fresh.x, fresh.y, onesBut(everydayRows, -1))
	testenv.Refused(t, err, "weight at index 3")
}

func TestPredictRefusesAMissingValueEvenInAColumnThatItDoesNotUse(t *testing.T) {
	for _, degree := range []int{0, 2} {
		d := planted(144, 40, 60, 0.5, 3)
		m := fit(t, d, sqrtreg.Options{Degree: degree})
		for _, bad := range []float64{nan, -inf} {
			d.x.Set(5, 59, bad)
			for _, storage := range testenv.Storages() {
				_, err := m.Predict(storage.Of(d.x))
				testenv.Refused(t, err, "X[5, 59]")
			}
		}
	}
}

func TestPredictRefusesWhatItCannotAnswer(t *testing.T) {
	d := planted(145, 30, 2, 0.1, 3)
	m := fit(t, d, sqrtreg.Options{})
	for phrase, x := range map[string]mat.Matrix{
		"nil": nil,
		"has 3 columns, and the training data had 2": mat.NewDense(1, 3, nil),
		"row 1 (from 0) overflows":                   mat.NewDense(2, 2, []float64{0, 0, 1e308, 1e308}),
	} {
		_, err := m.Predict(x)
		testenv.Refused(t, err, phrase)
	}
	for _, broken := range []*sqrtreg.Model{nil, {}, {Inputs: 2, Columns: 2, Coefficients: []sqrtreg.Coefficient{{Index: 2}}}} {
		_, err := broken.Predict(d.x)
		testenv.Refused(t, err, "model")
		if broken.Beta() != nil {
			t.Errorf("%+v has coefficients", broken)
		}
	}
}
