package ssn

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

func solveBy(t *testing.T, m method, h *hessian) []float64 {
	t.Helper()
	step := make([]float64, len(h.u))
	if !m.solve(h, step, h.gradient) {
		t.Fatalf("%T found H singular", m)
	}
	return step
}

func TestTheThreeLinearSolversAgree(t *testing.T) {
	eachFixture(t, func(t *testing.T, f *fixture) {
		h := &hessian{dual: f.dualAt(f.u)}
		h.update()
		h.a = max(h.c/h.Tau, 0.1)
		h.gradientNorm = 1e-9 // conjugate gradients are accurate only near the solution
		want := solveBy(t, new(square), h)
		testenv.AllNear(t, "H·H⁻¹g", h.times(want), h.gradient, 1e-10)
		testenv.AllNear(t, "Woodbury", solveBy(t, new(woodbury), h), want, 1e-9)
		testenv.AllNear(t, "conjugate gradients", solveBy(t, new(iterative), h), want, 1e-9)
	})
}

func TestAnUpdatedFactorSolvesLikeAFreshOne(t *testing.T) {
	f := newFixture(t, 400, 700, sparsecore.L1(nil), false, 2)
	direction := f.scaled(len(f.u), 1)
	var kept woodbury
	updates := 0
	for k := range 12 {
		h := &hessian{dual: f.along(0.01*float64(k), direction)}
		h.update()
		h.a = 0.5
		if kept.updateCost(h) < choleskyCost(h.rank()) {
			updates++
		}
		testenv.AllNear(t, "H·H⁻¹g", h.times(solveBy(t, &kept, h)), h.gradient, 1e-9)
	}
	if updates < 3 {
		t.Errorf("only %d factors were updated", updates)
	}
}

func TestSolveMeetsItsAccuracyCondition(t *testing.T) {
	eachFixture(t, func(t *testing.T, f *fixture) {
		v := f.correlations(f.u)
		out := testenv.Must(new(Solver).Solve(t.Context(), f.e, f.Subproblem, f.u, v))
		testenv.AllNear(t, "v", v, f.correlations(f.u), 1e-10)
		moved := f.Tau * math.Pow(floats.Distance(out.Residual, f.Previous, 2), 2)
		for j, b := range out.Beta {
			moved += f.Sigma[j] * (b - f.Centre[j]) * (b - f.Centre[j])
		}
		if gap := f.primal(out.Beta, out.Residual) + f.phi(f.dualAt(f.u)); !out.Solved || gap > moved/2 {
			t.Errorf("solved = %v with a gap of %g, after a move of %g", out.Solved, gap, moved)
		}
	})
}

func TestAnIncompleteSubproblemIsRefused(t *testing.T) {
	f := newFixture(t, 6, 9, sparsecore.L1(nil), false, 1)
	_, err := new(Solver).Solve(t.Context(), f.e, f.Subproblem, f.u, f.u)
	testenv.Refused(t, err, "the 6 of v")
	_, err = new(Solver).Solve(t.Context(), f.e, &Subproblem{}, f.u, f.u)
	testenv.Refused(t, err, "needs a matrix")
}
