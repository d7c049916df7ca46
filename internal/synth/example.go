package synth

import (
	"math/rand/v2"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// The paper has Examples examples, each with these numbers of rows.
const (
	Examples       = 4
	TrainingRows   = 8000
	ValidationRows = 2000
)

// Example draws rows of the paper's example 1, 2, 3 or 4. Its coefficients are
// fixed, so a second seed gives validation rows.
func Example(number, rows int, order linalg.Order, seed uint64) (*Instance, error) {
	var (
		beta  []float64
		noise = 3.0
		rule  = autoregressive(0.5)
	)
	switch number {
	case 1:
		beta = slices.Repeat([]float64{3, 1.5, 0, 0, 2, 0, 0, 0}, 100)
	case 2:
		beta = slices.Repeat([]float64{0, 1}, 400)
	case 3:
		beta, noise, rule = slices.Repeat([]float64{0, 1}, 200), 15, autoregressive(0.8)
	case 4:
		beta = append(slices.Repeat([]float64{3}, clustered), make([]float64, 500)...)
		rule = clusters
	default:
		return nil, fault.Input("there is no example %d; they run from 1 to %d", number, Examples)
	}
	if err := checkDense(rows, len(beta), 0, noise); err != nil {
		return nil, err
	}
	return drawDense(rows, beta, noise, order, seed, rule)
}

// Example 4 starts with three clusters of nearly equal columns.
const (
	clusterSize, clustered = 100, 300
	clusterSpread          = 0.1
)

func clusters(rng *rand.Rand, j int, x, centre []float64) {
	if j >= clustered {
		clear(x)
		addNoise(rng, 1, x)
		return
	}
	if j%clusterSize == 0 {
		clear(centre)
		addNoise(rng, 1, centre)
	}
	copy(x, centre)
	addNoise(rng, clusterSpread, x)
}
