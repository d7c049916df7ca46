// Package stats holds weighted means and the normal quantiles of the pivotal λ.
package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// Average returns the weighted mean of f(xᵢ). Nil weights are equal, and a value
// of weight 0 is not looked at.
func Average(x, weights []float64, f func(float64) float64) float64 {
	largest := 1.0
	if weights != nil {
		largest = slices.Max(weights)
	}
	sum, total := 0.0, 0.0
	for i, value := range x {
		w := 1.0
		if weights != nil {
			w = weights[i] / largest
		}
		if w > 0 {
			sum, total = sum+w*f(value), total+w
		}
	}
	return sum / total
}

// Mean corrects its own rounding error, so that it is exact for a constant.
func Mean(x, weights []float64) float64 {
	rough := Average(x, weights, func(v float64) float64 { return v })
	if math.IsInf(rough, 0) {
		return rough
	}
	return rough + Average(x, weights, func(v float64) float64 { return v - rough })
}

// Variance divides by the sum of the weights.
func Variance(x, weights []float64) float64 {
	centre := Mean(x, weights)
	return Average(x, weights, func(v float64) float64 { return (v - centre) * (v - centre) })
}

// StandardError is that of the mean, and 0 for a single value.
func StandardError(x, weights []float64) float64 {
	return math.Sqrt(Variance(x, weights) / float64(max(len(x)-1, 1)))
}

// Explained is R², which a constant response leaves undefined.
func Explained(meanSquaredError, variance float64) float64 {
	if variance == 0 {
		return math.NaN()
	}
	return 1 - meanSquaredError/variance
}

// FalseAlarm is the chance that noise exceeds the pivotal level, as in Belloni,
// Chernozhukov and Wang (2011).
const FalseAlarm = 0.05

// TwoSidedLevel is Φ⁻¹(1 − 0.05·rank/(2n)).
func TwoSidedLevel(rank, n int) float64 {
	return -mathext.NormalQuantile(FalseAlarm * float64(rank) / (2 * float64(n)))
}
