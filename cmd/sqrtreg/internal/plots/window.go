package plots

import (
	"fmt"
	"math"
	"slices"
)

// window is the stretch of a grid that a picture shows, from first to last.
type window struct{ first, last int }

// changing leaves out the ends of a grid over which no curve moves visibly, such
// as the many λ that give one exact fit. The marked points stay in. A curve has
// one height for each point, in the units of the picture.
func changing(points int, curves [][]float64, marked ...int) window {
	const (
		// visible is a share of the picture's height.
		visible = 0.005
		// A few points of each flat end remain, to show that it is flat.
		flatPoints = 4
	)
	covered := span(curves...)
	differs := func(k, end int) bool {
		return slices.Contains(marked, k) || slices.ContainsFunc(curves, func(c []float64) bool {
			return !(math.Abs(c[k]-c[end]) <= visible*(covered.high-covered.low))
		})
	}
	first, last := 0, points-1
	for first < points && !differs(first, 0) {
		first++
	}
	for last >= 0 && !differs(last, points-1) {
		last--
	}
	if last < 0 || first == points {
		return window{0, points - 1}
	}
	return window{max(min(first, last)-flatPoints, 0), min(max(first, last)+flatPoints, points-1)}
}

func shown[T any](w window, values []T) []T { return values[w.first : w.last+1] }

// caption names the axis of λ, and owns up to what is left out.
func (w window) caption(lambdas []float64) string {
	caption := "λ (log scale)"
	if w.first > 0 {
		caption += fmt.Sprintf("; flat to the left, up to %.3g", lambdas[0])
	}
	if last := len(lambdas) - 1; w.last < last {
		caption += fmt.Sprintf("; flat to the right, down to %.3g", lambdas[last])
	}
	return caption
}
