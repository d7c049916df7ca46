package endtoend

import (
	"context"
	"errors"
	"testing"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func TestTheFitOfManyUnpenalisedColumnsObeysTheContext(t *testing.T) {
	const rows, cols = 200, 120
	random := testenv.NewRandom(1)
	x, y := random.Matrix(rows, cols), random.Vector(rows)
	factors := make([]float64, cols)
	factors[0] = 1
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for name, opts := range map[string]*sqrtreg.Options{"λ = 0": {Lambda: sqrtreg.Fixed(0)}, "factors of 0": {PenaltyFactors: factors}} {
		m, err := sqrtreg.Fit(ended, x, y, opts)
		if m == nil || !errors.Is(err, sqrtreg.ErrStopped) {
			t.Fatalf("%s: got the model %v and the error %v", name, m, err)
		}
		whole := testenv.Must(sqrtreg.Fit(t.Context(), x, y, opts))
		if len(m.Coefficients) >= cols/2 || m.Status == sqrtreg.Converged || m.Gap < 1-whole.Objective/m.Objective {
			t.Errorf("%s: %d coefficients, the status %s and a gap of %v, at the objective %v where %v is to be had",
				name, len(m.Coefficients), m.Status, m.Gap, m.Objective, whole.Objective)
		}
	}
}
