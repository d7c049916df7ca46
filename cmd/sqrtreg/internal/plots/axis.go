package plots

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
)

// scale is the range of an axis and its marks. Gonum's own marks are few, and
// fail on a range that is narrow beside its values.
type scale struct {
	low, high float64
	ticks     []plot.Tick
}

func (s scale) apply(axis *plot.Axis, label string) {
	axis.Min, axis.Max, axis.Tick.Marker, axis.Label.Text = s.low, s.high, plot.ConstantTicks(s.ticks), label
}

const (
	// An axis reaches this share of its range beyond the data.
	margin    = 0.04
	mostTicks = 7
	// Labels with more characters than this in all would run together.
	mostTickText = 40
	// Values beyond this are not drawn, so that differences cannot overflow.
	largest = math.MaxFloat64 / 8
)

func drawable(x float64) bool { return math.Abs(x) <= largest }

// span covers the values that can be drawn, and is never empty.
func span(values ...[]float64) scale {
	low, high := math.Inf(1), math.Inf(-1)
	for _, list := range values {
		for _, x := range list {
			if drawable(x) {
				low, high = min(low, x), max(high, x)
			}
		}
	}
	const resolution, smallest = 1e-12, 1e-300
	size := max(math.Abs(low), math.Abs(high))
	if low > high || size < smallest {
		return scale{low: -1, high: 1}
	}
	pad := margin * (high - low)
	if high-low <= resolution*size {
		pad = margin * size
	}
	return scale{low: low - pad, high: high + pad}
}

// linear has marks at multiples of 1, 2 or 5 times a power of ten.
func linear(values ...[]float64) scale {
	s := span(values...)
	least := (s.high - s.low) / mostTicks
	unit := math.Pow(10, math.Floor(math.Log10(least)))
	steps := []float64{unit, 2 * unit, 5 * unit, 10 * unit}
	step := steps[max(0, slices.IndexFunc(steps, func(step float64) bool { return step >= least }))]
	for k := math.Ceil(s.low / step); k*step <= s.high; k++ {
		s.ticks = append(s.ticks, plot.Tick{Value: k * step, Label: tickLabel(k * step)})
	}
	for k, t := range s.ticks {
		if k%2 == 1 && len(s.ticks)*len(t.Label) > mostTickText {
			s.ticks[k].Label = ""
		}
	}
	return s
}

// logarithmic is an axis of log₁₀ values, with marks that show the values themselves.
func logarithmic(logs ...[]float64) scale {
	s := span(logs...)
	decades := s.high - s.low
	if decades < 1 {
		for _, t := range linear([]float64{math.Pow(10, s.low), math.Pow(10, s.high)}).ticks {
			s.mark(t.Value)
		}
		return s
	}
	multiples := []float64{1}
	if decades < 4 {
		multiples = []float64{1, 2, 5}
	}
	for power := math.Floor(s.low); power <= s.high; power += math.Ceil(decades / mostTicks) {
		for _, multiple := range multiples {
			s.mark(multiple * math.Pow(10, power))
		}
	}
	return s
}

func (s *scale) mark(value float64) {
	if at := math.Log10(value); at >= s.low && at <= s.high {
		s.ticks = append(s.ticks, plot.Tick{Value: at, Label: tickLabel(value)})
	}
}

// tickLabel rounds away the error of forming the value.
func tickLabel(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 13, 64), 64)
	switch size := math.Abs(x); {
	case size == 0:
		return "0"
	case size >= 1e-4 && size < 1e7:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'e', -1, 64)
}

// lambdaAxis places part of a decreasing grid from left to right, on a log scale. It
// puts λ = 0 a little beyond the rest.
func lambdaAxis(axis *plot.Axis, grid []float64, part window) (positions []float64) {
	lambdas := shown(part, grid)
	for _, lambda := range lambdas {
		positions = append(positions, math.Log10(lambda))
	}
	s := logarithmic(positions)
	if first := slices.Index(lambdas, 0); first >= 0 {
		if first == 0 {
			s.ticks = nil
		}
		pad := margin * (s.high - s.low)
		zero := s.low - 2*pad
		for k := first; k < len(positions); k++ {
			positions[k] = zero
		}
		s.low = zero - pad
		s.ticks = append(s.ticks, plot.Tick{Value: zero, Label: "0"})
	}
	s.apply(axis, part.caption(grid))
	axis.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	return positions
}
