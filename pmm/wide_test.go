package pmm_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// So many columns are judged in several chunks. Their common part crowds them, so that the
// shortlist is spread, and copied from the row-major matrix.
func TestManyCrowdedColumns(t *testing.T) {
	const rows, cols = 40, 2*linsolve.Chunk + 77
	random := testenv.NewRandom(5)
	x, common, beta := random.Matrix(rows, cols), random.Vector(rows), make([]float64, cols)
	x.Apply(func(i, _ int, v float64) float64 { return v + 2*common[i] }, x)
	beta[3], beta[linsolve.Chunk], beta[cols-1] = 1, -1, 2
	b, weights := testenv.Times(x, beta), make([]float64, cols)
	for i, noise := range random.Vector(rows) {
		b[i] += noise
	}
	for j := range weights {
		weights[j] = 0.8 + 0.4*random.Float64()
	}
	penalties := []verify.Named{
		{Name: "l1"},
		{Name: "weighted and positive", Penalty: verify.Penalty{Weights: weights, Positive: true}},
		{Name: "SCAD", Penalty: verify.Penalty{Fold: verify.SCAD, Gamma: 3.7, Knees: []float64{0.05}}},
	}
	forEach(t, penalties, func(t *testing.T, penalty verify.Penalty) {
		for _, stored := range []mat.Matrix{x, mat.DenseCopyOf(x.T()).T()} {
			p := penalised(verify.Problem{X: stored, B: b}, penalty, 0.3)
			one, three := solve(t, p, pmm.Settings{Threads: 1}), solve(t, p, pmm.Settings{Threads: 3})
			if len(one.Support) == 0 || !slices.Equal(one.Coefficients, three.Coefficients) {
				t.Errorf("one thread gives %v, and three %v", one.Coefficients, three.Coefficients)
			}
			// A result that stops early must not understate its error either.
			early, _ := pmm.Solve(t.Context(), p.Build(), &pmm.Settings{MaxIterations: 1})
			checkHonest(t, p, early)
		}
	})
}
