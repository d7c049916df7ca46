package synth

import (
	"math"
	"math/rand/v2"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// AR is a design of standard normal columns, with correlation Rho^|i−j| between
// columns i and j.
type AR struct {
	Rows, Cols int
	Rho        float64
	// Nonzeros coefficients, evenly spaced, are 1. The others are 0.
	Nonzeros int
	// Noise is the standard deviation of the noise.
	Noise float64
	Order linalg.Order
}

// Draw returns the instance of a seed.
func (a AR) Draw(seed uint64) (*Instance, error) {
	if err := checkDense(a.Rows, a.Cols, a.Nonzeros, a.Noise); err != nil {
		return nil, err
	}
	if !(math.Abs(a.Rho) < 1) {
		return nil, fault.Input("the correlation is %v; it must be between −1 and 1", a.Rho)
	}
	beta := make([]float64, a.Cols)
	for k := range a.Nonzeros {
		beta[k*(a.Cols/a.Nonzeros)] = 1
	}
	return drawDense(a.Rows, beta, a.Noise, a.Order, seed, autoregressive(a.Rho))
}

func autoregressive(rho float64) columnRule {
	return func(rng *rand.Rand, j int, x, _ []float64) {
		if j == 0 {
			addNoise(rng, 1, x)
			return
		}
		blas.Scale(rho, x)
		addNoise(rng, math.Sqrt(1-rho*rho), x)
	}
}
