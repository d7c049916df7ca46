package plots

import (
	"image/color"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/printable"
)

// Sizes of text, in points.
const titleSize, labelSize, smallSize = 12, 10, 9

var sans = font.Font{Typeface: "Liberation", Variant: "Sans"}

func style(size vg.Length, c color.Color, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{Color: c, Font: font.From(sans, size), XAlign: x, YAlign: y, Handler: text.Plain{Fonts: font.DefaultCache}}
}

// name makes a user's name fit to draw. An SVG viewer brings fonts for every
// script. The other formats have only ours, and show what it lacks as escapes.
func (f Format) name(name string) string {
	const longest = 32
	name = printable.Line(name)
	if f != SVG {
		face := font.DefaultCache.Lookup(sans, labelSize).Face
		name = printable.Escape(name, func(r rune) bool {
			glyph, err := face.GlyphIndex(nil, r)
			return err == nil && glyph != 0
		})
	}
	return printable.Shorten(name, longest)
}
