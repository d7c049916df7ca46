package sqrtreg

import (
	"math"
	"slices"
)

// average returns the weighted mean of f(xᵢ). Nil weights are equal, and a value
// of weight 0 is not looked at.
func average(x, weights []float64, f func(float64) float64) float64 {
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

// mean corrects its own rounding error, so that it is exact for a constant.
func mean(x, weights []float64) float64 {
	rough := average(x, weights, func(v float64) float64 { return v })
	if math.IsInf(rough, 0) {
		return rough
	}
	return rough + average(x, weights, func(v float64) float64 { return v - rough })
}

func variance(x, weights []float64) float64 {
	centre := mean(x, weights)
	return average(x, weights, func(v float64) float64 { return (v - centre) * (v - centre) })
}

// standardError is that of the mean, and 0 for a single value.
func standardError(x, weights []float64) float64 {
	return math.Sqrt(variance(x, weights) / float64(max(len(x)-1, 1)))
}

// explained is R², which a constant response leaves undefined.
func explained(meanSquaredError, variance float64) float64 {
	if variance == 0 {
		return math.NaN()
	}
	return 1 - meanSquaredError/variance
}
