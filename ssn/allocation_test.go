//go:build !race

// Under the race detector sync.Pool drops items at random.

package ssn

import (
	"slices"
	"testing"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

func TestNewtonStepsAllocateNothing(t *testing.T) {
	check := func(t *testing.T, f *fixture) {
		var s Solver
		ctx, start := t.Context(), f.correlations(f.u)
		u, v, steps := slices.Clone(f.u), slices.Clone(start), 0
		solve := func() {
			copy(u, f.u)
			copy(v, start)
			steps = testenv.Must(s.Solve(ctx, f.e, f.Subproblem, u, v)).Steps
		}
		solve() // with the Gram cache filled, later solves may pick another method
		allocations := testing.AllocsPerRun(3, solve)
		if allocations > 0 || steps == 0 {
			t.Errorf("%v allocations in %d steps", allocations, steps)
		}
	}
	eachFixture(t, check)
	check(t, newFixture(t, 400, 700, sparsecore.L1(nil), false, 2))
}
