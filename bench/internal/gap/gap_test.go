package gap

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// The column is 5 ± 2, and y is 7 + 3z plus a residual of norm 2, where z = ±1 is the
// standardised column. The answers have closed forms.
func TestGapsOfOneColumn(t *testing.T) {
	x, y := mat.NewDense(4, 1, []float64{7, 7, 3, 3}), []float64{11, 9, 5, 3}
	for _, stored := range []mat.Matrix{x, testenv.Sparse(x)} {
		j := New(stored, y)
		at := func(level, standardised float64) []Point { return []Point{{level, []float64{standardised / 2}}} }
		testenv.Near(t, "the Lasso's optimum", j.Lasso(at(1, 2)), 0, 1e-14)
		// At β = 0 the objective is 20, and the dual point b/3 gives 40/3 − 20/9.
		testenv.Near(t, "the Lasso at 0", j.Lasso(at(1, 0)), 1-(100.0/9)/20, 1e-14)
		optimum := 3 - 1/math.Sqrt(3)
		testenv.Near(t, "the optimum", j.SquareRoot(t.Context(), at(1, optimum), 1e-6), 0, 1e-14)
		testenv.Near(t, "least squares", j.SquareRoot(t.Context(), at(1, 3), 1e-6), 1-(3+math.Sqrt(3))/5, 1e-5)
	}
}

func TestAnExactFitIsProved(t *testing.T) {
	j := New(mat.NewDense(4, 1, []float64{7007, 7007, 7003, 7003}), []float64{10, 10, 4, 4})
	testenv.Near(t, "gap", j.SquareRoot(t.Context(), []Point{{1, []float64{1.5}}, {0.5, []float64{1.5}}}, 1e-6), 0, 1e-6)
}
