package plots

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sqrtreg/sqrtreg"
)

const (
	mostBars = 20
	// Beyond mostDots rows, those in one cell of a cellsPerSide² grid share a dot.
	mostDots, cellsPerSide = 2000, 100
)

// ByEffect returns the coefficients with the largest effect first.
func ByEffect(coefficients []sqrtreg.Coefficient) []sqrtreg.Coefficient {
	return slices.SortedStableFunc(slices.Values(coefficients), func(a, b sqrtreg.Coefficient) int {
		return cmp.Compare(math.Abs(b.Effect), math.Abs(a.Effect))
	})
}

// Fit draws a model's largest effects, its fitted values against the observed ones, and its residuals.
func (f Format) Fit(w io.Writer, m *sqrtreg.Model, observed, fitted []float64, words Captions) error {
	const width, height, scatterWidth, residualHeight, gutter = 680, 500, 300, 160, 20
	title := fmt.Sprintf("%s at λ = %.4g selects %d of %d columns", penaltyTitle(m), m.Lambda, len(m.Coefficients), m.Columns)
	if m.Lambda == 0 {
		title = "Least squares"
		if m.Loss == sqrtreg.HuberLoss {
			title = "Huber regression"
		}
	}
	if len(m.Coefficients) > mostBars {
		title += fmt.Sprintf("; the %d largest effects are shown", mostBars)
	}
	return f.page(w, vg.Point{X: width, Y: height}, flagged(title, m.Status), func(c draw.Canvas) {
		ordinary, outlying := split(observed, fitted, m.OutlierCount)
		f.residuals(ordinary, outlying, words).Draw(draw.Crop(c, 0, 0, 0, residualHeight-c.Size().Y))
		c = draw.Crop(c, 0, 0, residualHeight+gutter/2, 0)
		if left := draw.Crop(c, 0, -scatterWidth-gutter, 0, 0); len(m.Coefficients) == 0 {
			notice(left, "No column is selected.")
		} else {
			f.effects(ByEffect(m.Coefficients), words).Draw(left)
		}
		f.scatter(ordinary, outlying, m.R2, words).Draw(draw.Crop(c, c.Size().X-scatterWidth, 0, 0, 0))
	})
}

func (f Format) effects(coefficients []sqrtreg.Coefficient, words Captions) *plot.Plot {
	const halfBar = 0.35
	coefficients = coefficients[:min(len(coefficients), mostBars)]
	var names []string
	effects := []float64{0}
	for _, c := range coefficients {
		names, effects = append(names, c.Name), append(effects, c.Effect)
	}
	p := f.listPanel(names, linear(effects), words.Effect)
	p.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for k, effect := range effects[1:] {
			if !drawable(effect) {
				continue
			}
			c.SetColor(signColor(effect))
			c.Fill(vg.Rectangle{Min: at(0, -float64(k)-halfBar), Max: at(effect, -float64(k)+halfBar)}.Path())
		}
		c.StrokeLine2(line(muted, 0.5), at(0, 0).X, c.Min.Y, at(0, 0).X, c.Max.Y)
	}))
	return p
}

// cloud is the rows of a scatter plot.
type cloud struct{ observed, fitted, residuals []float64 }

// split returns the ordinary rows, and apart from them so many of the largest residuals.
func split(observed, fitted []float64, outliers int) (ordinary, outlying cloud) {
	residuals := floats.SubTo(make([]float64, len(observed)), observed, fitted)
	least := math.Inf(1)
	if outliers > 0 {
		sorted := slices.SortedFunc(slices.Values(residuals), func(a, b float64) int { return cmp.Compare(math.Abs(b), math.Abs(a)) })
		least = math.Abs(sorted[min(outliers, len(sorted))-1])
	}
	for i, residual := range residuals {
		part := &ordinary
		if outliers > 0 && math.Abs(residual) >= least {
			part = &outlying
		}
		part.observed = append(part.observed, observed[i])
		part.fitted = append(part.fitted, fitted[i])
		part.residuals = append(part.residuals, residual)
	}
	return ordinary, outlying
}

// scatter keeps to the range of the ordinary rows, which one wild row would shrink to a dot.
func (f Format) scatter(ordinary, outlying cloud, r2 float64, words Captions) *plot.Plot {
	p, s, response := newPanel(), linear(ordinary.observed, ordinary.fitted, outlying.fitted), f.name(words.Response)
	s.apply(&p.X, "observed "+response)
	s.apply(&p.Y, "fitted "+response)
	p.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		c.StrokeLines(line(muted, 0.75, dashes...), []vg.Point{at(s.low, s.low), at(s.high, s.high)})
		if !math.IsNaN(r2) {
			c.FillText(style(labelSize, ink, draw.XLeft, draw.YTop), vg.Point{X: c.Min.X + 8, Y: c.Max.Y - 4}, fmt.Sprintf("R² = %.3f", r2))
		}
	}))
	p.Add(points(ordinary.observed, ordinary.fitted, s, s), marks(outlying.observed, outlying.fitted, s, s))
	return p
}

// residuals takes in the outlying rows as far as a few times the range of the others.
func (f Format) residuals(ordinary, outlying cloud, words Captions) *plot.Plot {
	const reach = 3
	usual := span(ordinary.residuals, []float64{0})
	near := slices.DeleteFunc(slices.Clone(outlying.residuals), func(r float64) bool { return math.Abs(r) > reach*(usual.high-usual.low) })
	p, across, up := newPanel(), linear(ordinary.fitted, outlying.fitted), linear(ordinary.residuals, near, []float64{0})
	label := "fitted " + f.name(words.Response)
	if count := len(outlying.residuals); count > 0 {
		label += fmt.Sprintf("   (orange: %d outlying", count)
		if len(near) < count {
			label += "; triangles lie beyond the edge"
		}
		label += ")"
	}
	across.apply(&p.X, label)
	up.apply(&p.Y, "residual")
	p.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		c.StrokeLines(line(muted, 0.75, dashes...), []vg.Point{at(across.low, 0), at(across.high, 0)})
	}))
	p.Add(points(ordinary.fitted, ordinary.residuals, across, up), marks(outlying.fitted, outlying.residuals, across, up))
	return p
}

func points(xs, ys []float64, across, up scale) layer {
	return func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for _, d := range dots(xs, ys, across, up) {
			shade := blue
			shade.A = uint8(0xff * d.opacity)
			dot(c, shade, 2, at(d.x, d.y))
		}
	}
}

// marks draws outlying rows. One beyond the panel is a triangle on its edge.
func marks(xs, ys []float64, across, up scale) layer {
	xs, ys = across.within(xs), up.within(ys)
	return func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for _, d := range dots(xs, ys, across, up) {
			if d.x == across.low || d.x == across.high || d.y == up.low || d.y == up.high {
				c.DrawGlyphNoClip(draw.GlyphStyle{Color: orange, Radius: 4, Shape: draw.PyramidGlyph{}}, at(d.x, d.y))
			} else {
				dot(c, orange, 2.5, at(d.x, d.y))
			}
		}
	}
}

// within returns the values, with those beyond the scale moved to its ends.
func (s scale) within(values []float64) []float64 {
	moved := make([]float64, len(values))
	for k, x := range values {
		moved[k] = min(max(x, s.low), s.high)
	}
	return moved
}

type speck struct {
	x, y, opacity float64
	rows          int
}

// dots bounds the size of the picture without losing an outlier: a dot that
// stands for many rows is darker.
func dots(xs, ys []float64, across, up scale) []speck {
	const alone, lightest = 0.55, 0.25
	cell := func(x float64, s scale) int { return int((x - s.low) / (s.high - s.low) * cellsPerSide) }
	cells, most := map[int]speck{}, 1
	for i, x := range xs {
		if !drawable(x) || !drawable(ys[i]) {
			continue
		}
		key := i
		if len(xs) > mostDots {
			key = cell(x, across)*(cellsPerSide+1) + cell(ys[i], up)
		}
		cells[key] = speck{x: x, y: ys[i], rows: cells[key].rows + 1}
		most = max(most, cells[key].rows)
	}
	var specks []speck
	for _, key := range slices.Sorted(maps.Keys(cells)) {
		d := cells[key]
		d.opacity = alone
		if most > 1 {
			d.opacity = lightest + (1-lightest)*math.Sqrt(float64(d.rows-1)/float64(most-1))
		}
		specks = append(specks, d)
	}
	return specks
}
