package path

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/huber"
	"github.com/sqrtreg/sqrtreg/internal/stats"
)

// Under Huber's loss, the error of a fold is its winsorised mean square: no held-out residual counts as more
// than winsorAt times σ̂. That σ̂ is the robust one of the held-out residuals of all folds at the same λ, so
// that it holds for folds of one row too. Under Gaussian noise the cap takes 0.5% off the mean square.
const winsorAt = 3

// winsorised returns the error of each fold at a point, and if there is only one fold its standard error.
func winsorised(e *blas.Engine, k float64, folds []*fold, point int) (errors []float64, se float64) {
	parts := make([][]float64, len(folds))
	e.Run(len(folds), func(w *blas.Engine, _, f int) {
		parts[f] = slices.Clone(folds[f].heldOut.residuals(w, point))
		if folds[f].walker == nil { // it waits for its wave
			folds[f].heldOut.scratch = nil
		}
	})
	var weights []float64
	for _, f := range folds {
		weights = append(weights, f.heldOut.weights...)
	}
	bound := winsorAt * huber.Sigma(k, slices.Concat(parts...), weights)
	for f, squares := range parts {
		for i, residual := range squares {
			squares[i] = bound * bound
			if math.Abs(residual) < bound { // and so not NaN
				squares[i] = residual * residual
			}
		}
		errors = append(errors, stats.Mean(squares, folds[f].heldOut.weights))
	}
	if h := folds[0].heldOut; len(folds) == 1 {
		se = math.Sqrt(stats.Variance(parts[0], h.weights) / max(h.count-1, 1))
	}
	return errors, se
}
