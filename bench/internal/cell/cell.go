// Package cell formats measurements as the cells of Markdown tables.
package cell

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// Figure rounds to three significant digits, or to a whole number, with no exponent.
func Figure(x float64) string {
	decimals := 0
	if x > 0 && x < 100 {
		decimals = 2 - int(math.Floor(math.Log10(x)))
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

// Duration is in milliseconds below a second.
func Duration(seconds float64) string {
	if seconds < 1 {
		return Figure(1e3*seconds) + " ms"
	}
	return Figure(seconds) + " s"
}

// Megabytes counts in millions of bytes.
func Megabytes(bytes float64) string { return Figure(bytes/1e6) + " MB" }

// Small is for gaps and errors.
func Small(x float64) string { return fmt.Sprintf("%.1e", x) }

// Precise is for objectives.
func Precise(x float64) string { return fmt.Sprintf("%.7g", x) }

// Percent is a share, in whole percent.
func Percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

// Count is a whole number.
func Count(n int) string { return strconv.Itoa(n) }

// Size is rows × columns.
func Size(x interface{ Dims() (int, int) }) string {
	rows, cols := x.Dims()
	return fmt.Sprintf("%d × %d", rows, cols)
}

// Given prints a value as its source did, and nothing for the zero of a missing one.
func Given(x float64) string {
	if x == 0 {
		return ""
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// YesNo is a truth in words.
func YesNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}

// AtLeast marks a lower bound.
func AtLeast(bound bool, text string) string {
	if bound {
		return "> " + text
	}
	return text
}

// Ratios collects the ratios of a column, to sum them up.
type Ratios []float64

// Add returns the ratio as a cell.
func (r *Ratios) Add(ratio float64) string {
	*r = append(*r, ratio)
	return Figure(ratio)
}

// Mean is geometric.
func (r Ratios) Mean() string {
	if len(r) == 0 {
		return "not measured"
	}
	return Figure(stat.GeometricMean(r, nil))
}

func (r Ratios) String() string {
	if len(r) < 2 {
		return r.Mean()
	}
	return fmt.Sprintf("%s (%d values, from %s to %s)", r.Mean(), len(r), Figure(slices.Min(r)), Figure(slices.Max(r)))
}

// A Page writes a line at a time, so that a slow table can be watched. A failed
// write to standard output leaves nobody to tell.
type Page struct{ Out io.Writer }

// Paragraph formats like Printf.
func (p Page) Paragraph(format string, args ...any) {
	_, _ = fmt.Fprintf(p.Out, "\n"+format+"\n", args...)
}

// Header starts a table whose first column holds names.
func (p Page) Header(columns ...string) {
	_, _ = fmt.Fprintln(p.Out)
	p.Row(columns...)
	p.Row(append([]string{"---"}, slices.Repeat([]string{"--:"}, len(columns)-1)...)...)
}

// Row adds to the table.
func (p Page) Row(cells ...string) {
	_, _ = fmt.Fprintf(p.Out, "| %s |\n", strings.Join(cells, " | "))
}
