package plots

import (
	"image/color"

	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/sqrtreg/sqrtreg/internal/printable"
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

// outlined draws text as shapes. Gonum's own PDF text is limited to
// Windows-1252, which has no λ.
type outlined struct{ vg.CanvasSizer }

func (c outlined) FillString(face font.Face, origin vg.Point, line string) {
	unitsPerEm := fixed.Int26_6(face.Face.UnitsPerEm())
	scale := face.Font.Size / vg.Length(unitsPerEm)
	at := func(p fixed.Point26_6) vg.Point {
		return origin.Add(vg.Point{X: vg.Length(p.X), Y: vg.Length(-p.Y)}.Scale(scale))
	}
	var buffer sfnt.Buffer
	var path vg.Path
	for _, r := range line {
		// A glyph that cannot be loaded has no segments and no width.
		glyph, _ := face.Face.GlyphIndex(&buffer, r)
		advance, _ := face.Face.GlyphAdvance(&buffer, glyph, unitsPerEm, xfont.HintingNone)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, unitsPerEm, nil)
		var pen vg.Point
		for _, s := range segments {
			switch first := at(s.Args[0]); s.Op {
			case sfnt.SegmentOpMoveTo:
				pen = first
				path.Move(pen)
			case sfnt.SegmentOpQuadTo: // PDF has only cubic curves, and TrueType only quadratic ones
				end := at(s.Args[1])
				path.CubeTo(pen.Add(first.Scale(2)).Scale(1.0/3), end.Add(first.Scale(2)).Scale(1.0/3), end)
				pen = end
			default:
				pen = first
				path.Line(pen)
			}
		}
		origin.X += vg.Length(advance) * scale
	}
	c.Fill(path)
}
