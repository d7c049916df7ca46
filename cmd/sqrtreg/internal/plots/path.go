package plots

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sqrtreg/sqrtreg"
)

const (
	// mostCurves bounds the size of the picture. The rest would hide behind them.
	mostCurves = 300
	// A label stands this far from its curve, and from the next label.
	leaderLength, labelHeight = 16, 11
	// fontSlack leaves room for an SVG viewer with a wider font.
	fontSlack = 1.1
)

// curve is the effect of one column along a path.
type curve struct {
	name    string
	effects []float64
}

// Path draws each column's effect against λ, and names those that matter most.
func (f Format) Path(w io.Writer, path *sqrtreg.PathResult, criterion sqrtreg.Criterion, status sqrtreg.Status, words Captions) error {
	const width, height, countsHeight = 620, 380, 24
	var lambdas []float64
	for _, m := range path.Models {
		lambdas = append(lambdas, m.Lambda)
	}
	curves, all := f.curves(path.Models)
	named := curves[:min(len(curves), len(palette))]
	var effects [][]float64
	for _, c := range curves {
		effects = append(effects, c.effects)
	}
	part := changing(len(lambdas), effects, path.Selected)
	for rank, c := range curves {
		curves[rank].effects = shown(part, c.effects)
	}
	labelWidth := vg.Length(0)
	for _, c := range named {
		labelWidth = max(labelWidth, fontSlack*style(smallSize, ink, 0, 0).Width(c.name)+leaderLength)
	}

	p := newPanel()
	positions := lambdaAxis(&p.X, lambdas, part)
	linear(append(effects, []float64{0})...).apply(&p.Y, words.Effect)
	p.Add(drawCurves(curves, positions), labelCurves(named, positions[len(positions)-1]), countColumns(shown(part, path.Models), positions))
	if k := path.Selected; k >= 0 {
		p.Add(choice(positions[k-part.first], fmt.Sprintf("%s: λ = %.4g", strings.ToUpper(string(criterion)), lambdas[k]), ink, 0))
	}
	title := penaltyTitle(path.Models[0]) + " path"
	if all > len(curves) {
		title += fmt.Sprintf(": %d of its %d curves", len(curves), all)
	}
	return f.page(w, vg.Point{X: width, Y: height}, flagged(title, status), func(c draw.Canvas) {
		p.Draw(draw.Crop(c, 0, -labelWidth, 0, -countsHeight))
	})
}

// curves ranks the columns by their squared shares of each model's effects. That
// favours those of the small models over the noise that an exact fit takes in.
// It also counts all that ever enter.
func (f Format) curves(models []*sqrtreg.Model) (curves []curve, all int) {
	weight := map[int]float64{}
	for _, m := range models {
		total := math.SmallestNonzeroFloat64
		for _, c := range m.Coefficients {
			total += math.Abs(c.Effect)
		}
		for _, c := range m.Coefficients {
			share := c.Effect / total
			weight[c.Index] += share * share
		}
	}
	columns := slices.SortedFunc(maps.Keys(weight), func(a, b int) int { return cmp.Or(cmp.Compare(weight[b], weight[a]), a-b) })
	curves, ranks := make([]curve, min(len(columns), mostCurves)), map[int]int{}
	for rank := range curves {
		ranks[columns[rank]] = rank
	}
	for k, m := range models {
		for _, c := range m.Coefficients {
			rank, kept := ranks[c.Index]
			if kept && curves[rank].effects == nil {
				curves[rank] = curve{f.name(c.Name), make([]float64, len(models))}
			}
			if kept && drawable(c.Effect) {
				curves[rank].effects[k] = c.Effect
			}
		}
	}
	return curves, len(columns)
}

func drawCurves(curves []curve, positions []float64) layer {
	return func(c draw.Canvas, at func(x, y float64) vg.Point) {
		if len(curves) == 0 {
			notice(c, "No column is selected at any λ.")
		}
		for rank, one := range slices.Backward(curves) {
			pen := line(faint, 0.6)
			if rank < len(palette) {
				pen = line(palette[rank], 1.4)
			}
			// A curve starts at the last λ before its column enters.
			first := max(slices.IndexFunc(one.effects, func(e float64) bool { return e != 0 })-1, 0)
			var points []vg.Point
			for k := first; k < len(positions); k++ {
				points = append(points, at(positions[k], one.effects[k]))
			}
			c.StrokeLines(pen, points)
			if len(points) == 1 {
				dot(c, pen.Color, 2, points[0])
			}
		}
		c.StrokeLine2(line(muted, 0.5), c.Min.X, at(0, 0).Y, c.Max.X, at(0, 0).Y)
	}
}

// labelCurves names each curve beside its end, moving labels apart where they would overlap.
func labelCurves(curves []curve, last float64) layer {
	return func(c draw.Canvas, at func(x, y float64) vg.Point) {
		type label struct {
			name  string
			shade color.Color
			end   vg.Point
			y     vg.Length
		}
		var labels []label
		for rank, one := range curves {
			end := at(last, one.effects[len(one.effects)-1])
			labels = append(labels, label{one.name, palette[rank], end, end.Y})
		}
		slices.SortStableFunc(labels, func(a, b label) int { return cmp.Compare(a.y, b.y) })
		floor, ceiling := c.Min.Y, c.Max.Y
		for k := range labels {
			labels[k].y = max(labels[k].y, floor)
			floor = labels[k].y + labelHeight
		}
		for _, l := range slices.Backward(labels) {
			l.y = min(l.y, ceiling)
			ceiling = l.y - labelHeight
			place := vg.Point{X: c.Max.X + leaderLength, Y: l.y}
			c.StrokeLines(line(l.shade, 0.5, 1, 1.5), []vg.Point{l.end, {X: c.Max.X, Y: l.end.Y}, {X: place.X - 2, Y: l.y}})
			c.FillText(style(smallSize, l.shade, draw.XLeft, draw.YCenter), place, l.name)
		}
	}
}

// countColumns writes the sizes of the models along the top.
func countColumns(models []*sqrtreg.Model, positions []float64) layer {
	return func(c draw.Canvas, at func(x, y float64) vg.Point) {
		const spacing = 40
		text, next := style(smallSize, muted, draw.XCenter, draw.YBottom), c.Min.X
		c.FillText(text, vg.Point{X: c.Center().X, Y: c.Max.Y + 15}, "selected columns")
		for k, m := range models {
			if x := at(positions[k], 0).X; x >= next {
				c.FillText(text, vg.Point{X: x, Y: c.Max.Y + 3}, strconv.Itoa(len(m.Coefficients)))
				next = x + spacing
			}
		}
	}
}
