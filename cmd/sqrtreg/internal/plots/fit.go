package plots

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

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

// Fit draws a model's largest effects, and its fitted values against the observed ones.
func (f Format) Fit(w io.Writer, m *sqrtreg.Model, observed, fitted []float64, words Captions) error {
	const width, height, scatterWidth, gutter = 680, 330, 300, 20
	title := fmt.Sprintf("%s at λ = %.4g selects %d of %d columns", penaltyTitle(m), m.Lambda, len(m.Coefficients), m.Columns)
	if m.Lambda == 0 {
		title = "Least squares"
	}
	if len(m.Coefficients) > mostBars {
		title += fmt.Sprintf("; the %d largest effects are shown", mostBars)
	}
	return f.page(w, vg.Point{X: width, Y: height}, flagged(title, m.Status), func(c draw.Canvas) {
		if left := draw.Crop(c, 0, -scatterWidth-gutter, 0, 0); len(m.Coefficients) == 0 {
			notice(left, "No column is selected.")
		} else {
			f.effects(ByEffect(m.Coefficients), words).Draw(left)
		}
		f.scatter(observed, fitted, m.R2, words).Draw(draw.Crop(c, c.Size().X-scatterWidth, 0, 0, 0))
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

func (f Format) scatter(observed, fitted []float64, r2 float64, words Captions) *plot.Plot {
	p, s, response := newPanel(), linear(observed, fitted), f.name(words.Response)
	s.apply(&p.X, "observed "+response)
	s.apply(&p.Y, "fitted "+response)
	p.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		c.StrokeLines(line(muted, 0.75, dashes...), []vg.Point{at(s.low, s.low), at(s.high, s.high)})
		for _, d := range dots(observed, fitted, s) {
			shade := blue
			shade.A = uint8(0xff * d.opacity)
			dot(c, shade, 2, at(d.x, d.y))
		}
		if !math.IsNaN(r2) {
			c.FillText(style(labelSize, ink, draw.XLeft, draw.YTop), vg.Point{X: c.Min.X + 8, Y: c.Max.Y - 4}, fmt.Sprintf("R² = %.3f", r2))
		}
	}))
	return p
}

type speck struct {
	x, y, opacity float64
	rows          int
}

// dots bounds the size of the picture without losing an outlier: a dot that
// stands for many rows is darker.
func dots(xs, ys []float64, s scale) []speck {
	const alone, lightest = 0.55, 0.25
	cell := func(x float64) int { return int((x - s.low) / (s.high - s.low) * cellsPerSide) }
	cells, most := map[int]speck{}, 1
	for i, x := range xs {
		if !drawable(x) || !drawable(ys[i]) {
			continue
		}
		key := i
		if len(xs) > mostDots {
			key = cell(x)*cellsPerSide + cell(ys[i])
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
