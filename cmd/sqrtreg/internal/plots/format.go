// Package plots draws fits, paths and error curves. Names are drawn as plain text.
package plots

import (
	"bytes"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format is a kind of picture file, named by its extension.
type Format string

// The formats that can be written.
const (
	SVG Format = "svg"
	PNG Format = "png"
	PDF Format = "pdf"
)

// FormatOf tells the format from a file's name.
func FormatOf(path string) (f Format, known bool) {
	f = Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
	return f, slices.Contains([]Format{SVG, PNG, PDF}, f)
}

// pngDPI is twice a screen's, to stay sharp on a dense one.
const pngDPI = 192

// write gives paint a page, and writes it out.
func (f Format) write(w io.Writer, size vg.Point, paint func(draw.Canvas)) (err error) {
	switch f {
	case PNG:
		page := vgimg.NewWith(vgimg.UseWH(size.X, size.Y), vgimg.UseDPI(pngDPI))
		paint(draw.New(page))
		_, err = vgimg.PngCanvas{Canvas: page}.WriteTo(w)
	case PDF:
		page := vgpdf.New(size.X, size.Y)
		paint(draw.New(pdfCanvas{page}))
		_, err = page.WriteTo(w)
	default:
		page := vgsvg.New(size.X, size.Y)
		paint(draw.New(page))
		err = writeSVG(w, page)
	}
	return err
}

// writeSVG names further fonts of the same widths, for viewers that lack ours.
func writeSVG(w io.Writer, page *vgsvg.Canvas) error {
	const ours = `style="font-family:Liberation Sans`
	var svg bytes.Buffer
	if _, err := page.WriteTo(&svg); err != nil {
		return err
	}
	_, err := w.Write(bytes.ReplaceAll(svg.Bytes(), []byte(ours), []byte(ours+",Arial,Helvetica,sans-serif")))
	return err
}
