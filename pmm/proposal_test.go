package pmm_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// faintTau changes no digit of the objective, but a problem that has it gets no proposals.
const faintTau = 1e-30

func TestProposalsAgreeWithNewtonSteps(t *testing.T) {
	testenv.Long(t)
	for _, r := range regimes {
		data := planted(r.rows, r.cols, 6)
		x := mat.DenseCopyOf(data.X)
		testenv.NewRandom(1).Thin(x, 0.5)
		testenv.RoundToSingle(x)
		ungrouped := slices.DeleteFunc(verify.ConvexPenalties(r.cols), func(p verify.Named) bool { return p.Labels != nil })
		for _, storage := range testenv.Storages() {
			data.X = storage.Of(x)
			t.Run(r.name+" "+storage.Name, func(t *testing.T) {
				forEach(t, ungrouped, func(t *testing.T, penalty verify.Penalty) {
					p, tight := penalised(data, penalty, r.share), pmm.Settings{Tolerance: 1e-9}
					proposed := solve(t, p, tight)
					p.Tau = faintTau
					stepped := solve(t, p, tight)
					testenv.AllNear(t, "β", proposed.Beta(), stepped.Beta(), 1e-5)
					if r.name == "tall" && proposed.Iterations >= stepped.Iterations {
						t.Errorf("%d iterations with proposals, and %d without", proposed.Iterations, stepped.Iterations)
					}
				})
			})
		}
	}
}
