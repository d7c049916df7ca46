package endtoend

import (
	"errors"
	"testing"

	"github.com/sqrtreg/sqrtreg"
)

// Rounding error can keep even β = 0 from such a tolerance, with no column for a working set to take.
func TestAToleranceBelowRoundingErrorEndsWithAModel(t *testing.T) {
	for seed := range uint64(20) {
		d := planted(seed, 30, 50, 1, 3, -2, 1)
		for _, penalty := range []sqrtreg.Penalty{nil, sqrtreg.SLOPE{}, sqrtreg.MCP{}, sqrtreg.Group{Labels: cycle(50, 0, 1, 2, 3, 4, 5, 6)}} {
			m, err := sqrtreg.Fit(t.Context(), d.x, d.y, &sqrtreg.Options{Penalty: penalty, Lambda: sqrtreg.Fixed(1000), Tolerance: 1e-16})
			if err != nil && !errors.Is(err, sqrtreg.ErrStopped) || len(m.Coefficients) > 0 {
				t.Fatalf("seed %d, %T: %v", seed, penalty, err)
			}
		}
	}
}
