package plots

import (
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sqrtreg/sqrtreg"
)

// logFrom is the ratio of the largest error to the least from which a linear
// axis would flatten the valley.
const logFrom = 8

// CV draws the held-out error against λ, with its standard error and the choices of both rules.
func (f Format) CV(w io.Writer, cv *sqrtreg.CVResult, words Captions) error {
	const width, height, headroom = 560, 360, 0.1
	least := slices.Min(cv.MSE)
	place, axis, label := func(x float64) float64 { return x }, linear, "mean squared error ± standard error"
	if cv.Model.Loss == sqrtreg.HuberLoss {
		label = "winsorised " + label
	}
	if least > 0 && slices.Max(cv.MSE) > logFrom*least {
		// A bar that reaches 0 has no end on this scale.
		place, axis, label = func(x float64) float64 { return math.Log10(max(x, least/2)) }, logarithmic, label+" (log scale)"
	}
	var lows, means, highs []float64
	for k, mse := range cv.MSE {
		lows, means, highs = append(lows, place(mse-cv.SE[k])), append(means, place(mse)), append(highs, place(mse+cv.SE[k]))
	}

	oneSE, best := slices.Index(cv.Lambdas, cv.Lambda1SE), slices.Index(cv.Lambdas, cv.LambdaMin)
	part := changing(len(means), [][]float64{lows, means, highs}, oneSE, best)
	lows, means, highs = shown(part, lows), shown(part, means), shown(part, highs)

	p := newPanel()
	positions := lambdaAxis(&p.X, cv.Lambdas, part)
	covered := span(lows, means, highs)
	axis(lows, means, highs, []float64{covered.high + headroom*(covered.high-covered.low)}).apply(&p.Y, label)
	p.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for k, x := range positions {
			if drawable(lows[k]) && drawable(highs[k]) {
				c.StrokeLines(line(faint, 1), []vg.Point{at(x, lows[k]), at(x, highs[k])})
			}
			if drawable(means[k]) {
				dot(c, blue, 1.8, at(x, means[k]))
			}
		}
	}))
	p.Add(
		choice(positions[oneSE-part.first], fmt.Sprintf("1se: λ = %.4g", cv.Lambda1SE), palette[2], 0),
		choice(positions[best-part.first], fmt.Sprintf("min: λ = %.4g", cv.LambdaMin), orange, 1),
	)
	title := fmt.Sprintf("%s: held-out error in %s", penaltyTitle(cv.Model), f.name(words.Response))
	return f.page(w, vg.Point{X: width, Y: height}, flagged(title, cv.Status), p.Draw)
}
