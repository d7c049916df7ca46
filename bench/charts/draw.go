package main

import (
	"bytes"
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

const width, frameHeight, rowHeight, margin, legendWidth = 600, 80, 16, 10, 125

// marks differ in shape as well as in colour.
var marks = []draw.GlyphStyle{
	{Color: color.RGBA{R: 213, G: 94, A: 255}, Radius: 4, Shape: draw.PyramidGlyph{}},
	{Color: color.RGBA{G: 114, B: 178, A: 255}, Radius: 3.5, Shape: draw.CircleGlyph{}},
	{Color: color.RGBA{G: 158, B: 115, A: 255}, Radius: 3.2, Shape: draw.BoxGlyph{}},
}

// draw returns the chart as SVG.
func (c chart) draw(page string) ([]byte, error) {
	p := c.frame()
	legend := p.Legend
	var rows []string
	for k, s := range c.series {
		names, values, err := s.read(page)
		if err != nil {
			return nil, err
		}
		if k > 0 && !slices.Equal(names, rows) {
			return nil, fmt.Errorf("the rows of %s are not those of %s", s.label, c.series[0].label)
		}
		rows = names
		dots := &plotter.Scatter{GlyphStyle: marks[k]}
		for row, value := range values {
			dots.XYs = append(dots.XYs, plotter.XY{X: value, Y: -float64(row)})
		}
		p.Add(dots)
		legend.Add(s.label, dots)
	}
	var labels plot.ConstantTicks
	for row, name := range rows {
		labels = append(labels, plot.Tick{Value: -float64(row), Label: name})
	}
	p.Y.Tick.Marker = labels
	even := plotter.XYs{{X: 1, Y: 0.6}, {X: 1, Y: 0.4 - float64(len(rows))}}
	p.Add(&plotter.Line{XYs: even, LineStyle: plotter.DefaultLineStyle})

	canvas := vgsvg.New(width, frameHeight+rowHeight*vg.Length(len(rows)))
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	p.Draw(draw.Crop(whole, margin, -legendWidth, margin, -margin))
	legend.Draw(draw.Crop(whole, width-legendWidth+2*margin, 0, 0, -4*margin)) // beside the frame, lest its marks pass for data
	var svg bytes.Buffer
	_, err := canvas.WriteTo(&svg)
	return bytes.ReplaceAll(svg.Bytes(), []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,sans-serif")), err
}

// frame has the title, the grid and a logarithmic axis.
func (c chart) frame() *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Title.Padding = c.title, c.axis, margin
	for _, style := range []*draw.TextStyle{&p.Title.TextStyle, &p.X.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label, &p.Legend.TextStyle} {
		style.Font = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 10}
	}
	p.Title.TextStyle.Font.Size = 12
	var ticks plot.ConstantTicks
	for _, value := range c.ticks {
		ticks = append(ticks, plot.Tick{Value: value, Label: fmt.Sprint(value)})
	}
	p.X.Scale, p.X.Tick.Marker, p.X.Min, p.X.Max = plot.LogScale{}, ticks, slices.Min(c.ticks), slices.Max(c.ticks)
	p.Y.Width, p.Y.Tick.Length = 0, 0
	p.Legend.Top, p.Legend.Left = true, true
	faint := draw.LineStyle{Color: color.Gray{Y: 225}, Width: 0.5}
	p.Add(&plotter.Grid{Vertical: faint, Horizontal: faint})
	return p
}
