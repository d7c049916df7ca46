package objective_test

import (
	"testing"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// With X = (1), b = (2) and λ = 0.5, the exact fit β = 2 has the objective 1, and u = −0.5 proves it.
func TestEveryDoubtCountsAgainstTheEvidence(t *testing.T) {
	g := objective.Function{Norm: penalty.Resolve(sparsecore.L1(nil)), Lambda: 0.5}
	for name, c := range map[string]struct{ v, doubt, residualDoubt, gap float64 }{
		"the proof":                     {0.5, 0, 0, 0},
		"a doubt of the product":        {0.5, 0.125, 0, 0.2},
		"a doubt of the residual":       {0.5, 0, 1, 0.5},
		"a short u, which is stretched": {0.25, 0, 0, 0},
	} {
		verdict := new(objective.Certifier).Judge(g, &objective.Evidence{
			Fit: objective.Fit{Doubt: c.residualDoubt, Length: c.v, Gain: 2 * c.v}, Objective: 1,
			Beta: []float64{2}, V: []float64{c.v}, Doubt: []float64{c.doubt},
		})
		testenv.Near(t, name, verdict.Error, c.gap, 1e-15)
	}
}
