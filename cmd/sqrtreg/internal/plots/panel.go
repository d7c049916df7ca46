package plots

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sqrtreg/sqrtreg"
)

var (
	ink   = color.Gray{Y: 0x22}
	muted = color.Gray{Y: 0x66}
	faint = color.Gray{Y: 0xc4}
	ruled = color.Gray{Y: 0xec}

	// palette is dark enough for text.
	blue, orange = rgb(0x1f6fb2), rgb(0xd5651a)
	palette      = []color.NRGBA{
		blue, orange, rgb(0x1b8a5a), rgb(0xc2304a), rgb(0x7a52b3), rgb(0x8c5a3c), rgb(0xc94f9f), rgb(0x12909e), rgb(0x8a8410), rgb(0x2c3e70),
	}
	dashes = []vg.Length{4, 3}
)

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xff}
}

// Captions are the words that a picture takes from its caller.
type Captions struct {
	// Response is the name of the response, and Effect says what an effect is.
	Response, Effect string
}

// page draws a title above what paint draws.
func (f Format) page(w io.Writer, size vg.Point, title string, paint func(draw.Canvas)) error {
	const border, titleHeight = 14, 26
	return f.write(w, size, func(c draw.Canvas) {
		c.SetColor(color.White)
		c.Fill(c.Path())
		c = draw.Crop(c, border, -border, border/2, -border/2)
		c.FillText(style(titleSize, ink, draw.XLeft, draw.YTop), vg.Point{X: c.Min.X, Y: c.Max.Y}, title)
		paint(draw.Crop(c, 0, 0, 0, -titleHeight))
	})
}

func penaltyTitle(m *sqrtreg.Model) string {
	title := map[string]string{"l1": "Lasso", "group": "Group Lasso", "sparse-group": "Sparse group Lasso"}[m.Penalty]
	title = cmp.Or(title, strings.Replace(strings.ToUpper(m.Penalty), "GROUP-", "Group ", 1))
	if m.Loss == sqrtreg.HuberLoss {
		title += " with the Huber loss"
	}
	return title
}

// flagged keeps a picture from passing off an early stop as a solution.
func flagged(title string, status sqrtreg.Status) string {
	if status == sqrtreg.Converged {
		return title
	}
	return fmt.Sprintf("%s (not converged: %s)", title, status)
}

func newPanel() *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle = style(labelSize, ink, draw.XCenter, draw.YBottom)
		axis.Tick.Label = style(smallSize, ink, axis.Tick.Label.XAlign, axis.Tick.Label.YAlign)
		axis.Label.Padding, axis.Padding, axis.Tick.Length = 5, 0, 3
		axis.Color, axis.Tick.Color = muted, muted
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = ruled, ruled
	p.Add(grid)
	return p
}

// leastSlots keeps a few rows of a list from growing tall.
const leastSlots = 6

// listPanel has a row for each name. Row k lies at the height −k.
func (f Format) listPanel(names []string, across scale, label string) *plot.Plot {
	spare := float64(max(leastSlots-len(names), 0)) / 2
	slots := scale{low: 0.4 - float64(len(names)) - spare, high: 0.6 + spare}
	for k, name := range names {
		slots.ticks = append(slots.ticks, plot.Tick{Value: -float64(k), Label: f.name(name)})
	}
	p := newPanel()
	across.apply(&p.X, label)
	slots.apply(&p.Y, "")
	p.Y.Width, p.Y.Tick.Length, p.Y.Padding = 0, 0, 2
	return p
}

func signColor(x float64) color.Color {
	if x < 0 {
		return orange
	}
	return blue
}

// layer draws on the data area of a panel. The function at converts from the data's units.
type layer func(c draw.Canvas, at func(x, y float64) vg.Point)

func (l layer) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	l(c, func(a, b float64) vg.Point { return vg.Point{X: x(a), Y: y(b)} })
}

func line(c color.Color, width vg.Length, dashes ...vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: width, Dashes: dashes}
}

func dot(c draw.Canvas, fill color.Color, radius vg.Length, at vg.Point) {
	c.DrawGlyphNoClip(draw.GlyphStyle{Color: fill, Radius: radius, Shape: draw.CircleGlyph{}}, at)
}

// choice marks a λ by a vertical line, with its label in a row at the top.
func choice(position float64, label string, shade color.Color, row int) layer {
	return func(c draw.Canvas, at func(x, y float64) vg.Point) {
		const gap, rowHeight = 4, 13
		x := at(position, 0).X
		top := c.Max.Y - rowHeight*vg.Length(row)
		c.StrokeLine2(line(shade, 1, dashes...), x, c.Min.Y, x, top)
		text := style(smallSize, shade, draw.XLeft, draw.YTop)
		corner := vg.Point{X: x + gap, Y: top}
		if corner.X+text.Width(label) > c.Max.X {
			corner.X = x - gap - text.Width(label)
		}
		box := text.Rectangle(label).Add(corner)
		c.SetColor(color.NRGBA{R: 0xff, G: 0xff, B: 0xff, A: 0xd0})
		c.Fill(box.Path())
		c.FillText(text, corner, label)
	}
}

// notice stands in for a panel that has nothing to show.
func notice(c draw.Canvas, words string) {
	c.FillText(style(labelSize, muted, draw.XCenter, draw.YCenter), c.Center(), words)
}
