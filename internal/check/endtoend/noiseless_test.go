package endtoend

import (
	"testing"

	"github.com/sqrtreg/sqrtreg"
)

// At such a fit the subproblems of SSN say next to nothing about u, which must come from the support.
func TestAnExactFitOfGroupMCPWithARidgeIsCertified(t *testing.T) {
	for seed := range uint64(4) {
		d := planted(seed, 200, 129, 0, 1, 2, 3, 4)
		labels := make([]int, d.cols())
		for j := range labels {
			labels[j] = j / 3
		}
		o := &sqrtreg.Options{Penalty: sqrtreg.GroupMCP{Labels: labels}, Ridge: 0.1, NumLambdas: 14, MaxIterations: 150}
		if last := must(sqrtreg.Path(t.Context(), d.x, d.y, o))(t).Models[13]; last.Sigma > 1e-9 || last.Route != "descent" {
			t.Errorf("seed %d ends with σ̂ = %v by %q", seed, last.Sigma, last.Route)
		}
	}
}
