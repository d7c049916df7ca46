package sqrtreg_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// The maximum norm is SLOPE with the weights 1, 0, 0, …
func TestTheExamplesOwnNormWorksInEveryCall(t *testing.T) {
	random := testenv.NewRandom(107)
	x := random.Matrix(60, 8)
	y := testenv.Times(x, []float64{2, -2, 2, -2, 1, 0, 0, 0})
	floats.AddScaled(y, 0.5, random.Vector(60))
	models := func(o sqrtreg.Options) []*sqrtreg.Model {
		o.Tolerance, o.NumLambdas, o.LambdaMinRatio, o.Folds = 1e-10, 3, 0.1, 3
		return append(testenv.Must(sqrtreg.Path(t.Context(), testenv.Sparse(x), y, &o)).Models,
			testenv.Must(sqrtreg.Fit(t.Context(), testenv.Sparse(x), y, &o)),
			testenv.Must(sqrtreg.CrossValidate(t.Context(), testenv.Sparse(x), y, &o)).Model)
	}
	want := models(sqrtreg.Options{Penalty: sqrtreg.SLOPE{Weights: []float64{1, 0, 0, 0, 0, 0, 0, 0}}, Pivotal: sqrtreg.PivotalSimulated})
	for k, m := range models(sqrtreg.Options{Penalty: sqrtreg.Custom{Norm: maxNorm{}}}) {
		testenv.Near(t, "λ", m.Lambda, want[k].Lambda, 1e-10*m.Lambda)
		testenv.Near(t, "the intercept", m.Intercept, want[k].Intercept, 1e-6)
		testenv.AllNear(t, "β", m.Beta(), want[k].Beta(), 1e-6)
	}
}
