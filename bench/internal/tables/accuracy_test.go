package tables

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// With noise of variance 1, least squares of k coefficients on m Gaussian rows errs by
// k/m less than that on those rows, and by about k/(m − k) more on others.
func TestTestErrorsAreOfRowsThatWereNotLearnt(t *testing.T) {
	random := testenv.NewRandom(1)
	x, beta := random.Matrix(400, 100), random.Vector(100)
	y, noise := testenv.Times(x, beta), random.Vector(400)
	floats.Add(y, noise)
	floats.AddConst(50, y)
	learners := []learner{
		{"the truth", func(sample) ([]float64, error) { return beta, nil }},
		{"least squares", func(train sample) ([]float64, error) {
			model, err := sqrtreg.Fit(t.Context(), train.x, train.y, &sqrtreg.Options{Lambda: sqrtreg.Fixed(0)})
			return model.Beta(), err
		}},
	}
	for _, stored := range []mat.Matrix{x, testenv.Sparse(x)} {
		losses, selected, err := testErrors(learners, sample{stored, y}, 5)
		if err != nil {
			t.Fatal(err)
		}
		testenv.AllNear(t, "the errors", losses, []float64{1, 1.5}, 0.25)
		testenv.AllNear(t, "the columns", selected, []float64{100, 100}, 1e-9)
	}
}
