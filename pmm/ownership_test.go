package pmm_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/pmm"
)

func TestAResultBelongsToItsCaller(t *testing.T) {
	random := testenv.NewRandom(1)
	solver := testenv.Must(pmm.NewSolver(pmm.Problem{X: random.Matrix(30, 8), B: random.Vector(30)}, nil))
	first := testenv.Must(solver.Solve(t.Context(), nil, 0.3))
	want := slices.Clone(first.Coefficients)
	floats.Scale(0.5, first.Coefficients)
	if got := testenv.Must(solver.Solve(t.Context(), nil, 0.3)).Coefficients; len(want) == 0 || !floats.EqualApprox(got, want, 1e-6) {
		t.Errorf("got %v, want %v", got, want)
	}
}
