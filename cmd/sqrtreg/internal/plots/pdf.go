package plots

import (
	"image/color"

	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas mends two limits of gonum's.
type pdfCanvas struct{ vg.CanvasSizer }

// SetColor takes the alpha out of the channels, where it would darken the colour.
func (c pdfCanvas) SetColor(shade color.Color) {
	if straight, ok := shade.(color.NRGBA); ok {
		shade = color.RGBA(straight)
	}
	c.CanvasSizer.SetColor(shade)
}

// FillString draws text as shapes. Gonum's is limited to Windows-1252, which has no λ.
func (c pdfCanvas) FillString(face font.Face, origin vg.Point, line string) {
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
