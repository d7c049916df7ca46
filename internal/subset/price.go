package subset

import (
	"math"

	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/tuning"
)

// A tariff holds what the objective takes from a problem. With z = λ/1.1, the objective is
//
//	√(‖r‖² + floor) · exp(½ Σ z²/(freedom − k − ½))    over k = 1, …, |S|.
//
// By Wallace's approximation to Student's distribution, column k then pays for itself if its
// t-value is as rare as a normal value of z.
type tariff struct {
	// freedom is the number of rows, less the intercept and the unpenalised columns.
	freedom float64
	// floor keeps exact fits from competing on their rounding error.
	floor float64
}

func tariffOf(p *problem.Problem) tariff {
	t := tariff{freedom: p.Rows + float64(p.Redundant), floor: square(problem.ExactBelow * p.BNorm)}
	if p.Spec.Intercept {
		t.freedom--
	}
	for _, factor := range p.Spec.Factors {
		if factor == 0 {
			t.freedom--
		}
	}
	return t
}

// most returns the size of the largest support: half the rows. Beyond that, chance fits too well.
func (t tariff) most() int {
	const rounding = 1e-9 // of weights that add up to a whole number
	return int(max(min((t.freedom+1)/2, t.freedom-1, math.MaxInt32)+rounding, 0))
}

// price returns what column k adds to the logarithm of the objective.
func (t tariff) price(lambda float64, k int) float64 {
	return square(lambda/tuning.Margin) / (2 * (t.freedom - float64(k) - 0.5))
}

// total returns the price of so many columns.
func (t tariff) total(lambda float64, size int) (sum float64) {
	for k := 1; k <= size; k++ {
		sum += t.price(lambda, k)
	}
	return sum
}

// logLoss returns the logarithm of the objective's first factor, for a value of ‖r‖².
func (t tariff) logLoss(squares float64) float64 {
	return math.Log(max(squares, 0)+t.floor) / 2
}

// breakEven returns the λ at which so many columns just pay for a fall of ‖r‖².
func (t tariff) breakEven(size int, from, to float64) float64 {
	if size == 0 || size > t.most() || !(to < from) {
		return 0
	}
	return math.Sqrt((t.logLoss(from) - t.logLoss(to)) / t.total(1, size))
}

// Entry returns the λ below which a column enters the empty model, given that under the ℓ1 norm.
func Entry(p *problem.Problem, lassoLevel float64) float64 {
	t := tariffOf(p)
	t.floor = square(problem.ExactBelow)
	return t.breakEven(1, 1, 1-square(lassoLevel)/p.Rows)
}

func square(x float64) float64 { return x * x }
