package pmm_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/pmm"
)

// The product xᵀb is 2⁻³⁰, far above λ, but rounds to 0 beside its terms of 2³⁰.
func TestRoundingErrorIsNoCertificate(t *testing.T) {
	x := mat.NewDense(3, 1, []float64{0x1p30, 0x1p-30, -0x1p30})
	result, _ := pmm.Solve(t.Context(), pmm.Problem{X: x, B: []float64{1, 1, 1}, Lambda: 1e-12}, nil)
	if result.Status == pmm.Converged {
		t.Errorf("a gap of %g is claimed from a product that has no correct digit", result.Gap)
	}
}
