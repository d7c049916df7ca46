package plots

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sqrtreg/sqrtreg"
)

const mostIntervals = 25

// BySignificance returns the estimates that have numbers, with the least p-value first.
func BySignificance(estimates []sqrtreg.Estimate) []sqrtreg.Estimate {
	ranked := slices.DeleteFunc(slices.Clone(estimates), func(e sqrtreg.Estimate) bool { return e.Note != "" })
	slices.SortStableFunc(ranked, func(a, b sqrtreg.Estimate) int {
		return cmp.Or(cmp.Compare(a.P, b.P), cmp.Compare(math.Abs(b.T), math.Abs(a.T)))
	})
	return ranked
}

// Percent writes a confidence level.
func Percent(level float64) string { return fmt.Sprintf("%.12g%%", 100*level) }

// Intervals draws the confidence intervals of the most significant columns. They
// share an axis as effects, and their numbers stand beside them in the data's units.
func (f Format) Intervals(w io.Writer, r *sqrtreg.Inference, words Captions) error {
	const width, frameHeight, rowHeight, headHeight = 660, 100, 16, 16
	ranked := BySignificance(r.Estimates)
	title := fmt.Sprintf("%s confidence intervals for %s", Percent(r.Level), f.name(words.Response))
	if len(ranked) > mostIntervals {
		title += fmt.Sprintf(": the %d least p-values of %d", mostIntervals, len(ranked))
		ranked = ranked[:mostIntervals]
	}
	if len(ranked) == 1 { // there is nothing to compare it with
		ranked[0].Spread, words.Effect = 1, "coefficient"
	}
	var names, numbers []string
	ends, numbersWidth := []float64{0}, style(smallSize, ink, 0, 0).Width(numbersHead)
	for _, e := range ranked {
		text := fmt.Sprintf("%s  [%s, %s]", brief(e.Value), brief(e.Lower), brief(e.Upper))
		names, numbers, ends = append(names, e.Name), append(numbers, text), append(ends, e.Lower*e.Spread, e.Upper*e.Spread)
		numbersWidth = max(numbersWidth, style(smallSize, ink, 0, 0).Width(text))
	}
	p := f.listPanel(names, linear(ends), words.Effect)
	p.Add(drawIntervals(r, ranked, numbers))
	size := vg.Point{X: width, Y: frameHeight + rowHeight*vg.Length(max(len(ranked), leastSlots))}
	return f.page(w, size, flagged(title, r.Status), func(c draw.Canvas) {
		if len(ranked) == 0 {
			notice(c, "No column has an estimate.")
			return
		}
		p.Draw(draw.Crop(c, 0, -fontSlack*numbersWidth-leaderLength, 0, -headHeight))
	})
}

const numbersHead = "coefficient  [interval]"

func drawIntervals(r *sqrtreg.Inference, ranked []sqrtreg.Estimate, numbers []string) layer {
	key := fmt.Sprintf("in colour: p < %.3g", 1-r.Level)
	if r.Adjust != sqrtreg.NoAdjustment && len(r.Estimates) > 1 {
		key += " after adjusting for the number of columns"
	}
	return func(c draw.Canvas, at func(x, y float64) vg.Point) {
		head, right := style(smallSize, muted, draw.XLeft, draw.YBottom), c.Max.X+leaderLength
		c.FillText(head, vg.Point{X: c.Min.X, Y: c.Max.Y + 3}, key)
		c.FillText(head, vg.Point{X: right, Y: c.Max.Y + 3}, numbersHead)
		c.StrokeLine2(line(muted, 0.5), at(0, 0).X, c.Min.Y, at(0, 0).X, c.Max.Y)
		for k, e := range ranked {
			y, shade := -float64(k), color.Color(muted)
			if e.PAdjusted < 1-r.Level {
				shade = signColor(e.Value)
			}
			if low, high := e.Lower*e.Spread, e.Upper*e.Spread; drawable(low) && drawable(high) {
				c.StrokeLines(line(shade, 1.4), []vg.Point{at(low, y), at(high, y)})
				dot(c, shade, 2.6, at(e.Value*e.Spread, y))
			}
			c.FillText(style(smallSize, ink, draw.XLeft, draw.YCenter), vg.Point{X: right, Y: at(0, y).Y}, numbers[k])
		}
	}
}

// brief keeps four digits, and no exponent where none is needed.
func brief(x float64) string {
	if size := math.Abs(x); size >= 1000 && size < 1e7 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.4g", x)
}
