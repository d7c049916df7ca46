package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// Output goes out a line at a time, so that a slow table can be watched. A failed
// write to standard output leaves nobody to tell.

func (s *session) paragraph(format string, args ...any) {
	_, _ = fmt.Fprintf(s.out, "\n"+format+"\n", args...)
}

func (s *session) header(columns ...string) {
	_, _ = fmt.Fprintln(s.out)
	s.row(columns...)
	s.row(append([]string{"---"}, slices.Repeat([]string{"--:"}, len(columns)-1)...)...)
}

func (s *session) row(cells ...string) {
	_, _ = fmt.Fprintf(s.out, "| %s |\n", strings.Join(cells, " | "))
}

// figure rounds to three significant digits, or to a whole number, with no exponent.
func figure(x float64) string {
	decimals := 0
	if x > 0 && x < 100 {
		decimals = 2 - int(math.Floor(math.Log10(x)))
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

func duration(seconds float64) string {
	if seconds < 1 {
		return figure(1e3*seconds) + " ms"
	}
	return figure(seconds) + " s"
}

func megabytes(bytes float64) string { return figure(bytes/1e6) + " MB" }
func small(x float64) string         { return fmt.Sprintf("%.1e", x) }
func precise(x float64) string       { return fmt.Sprintf("%.7g", x) }
func count(n int) string             { return strconv.Itoa(n) }

func size(x interface{ Dims() (int, int) }) string {
	rows, cols := x.Dims()
	return fmt.Sprintf("%d × %d", rows, cols)
}

// given prints a value as its source did, and nothing for the zero of a missing one.
func given(x float64) string {
	if x == 0 {
		return ""
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func yesNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}

// atLeast marks a lower bound.
func atLeast(bound bool, text string) string {
	if bound {
		return "> " + text
	}
	return text
}

// ratios collects the ratios of a column, to sum them up.
type ratios []float64

// add returns the ratio as a cell.
func (r *ratios) add(ratio float64) string {
	*r = append(*r, ratio)
	return figure(ratio)
}

func (r ratios) mean() string {
	if len(r) == 0 {
		return "not measured"
	}
	return figure(stat.GeometricMean(r, nil))
}

func (r ratios) String() string {
	if len(r) < 2 {
		return r.mean()
	}
	return fmt.Sprintf("%s (%d values, from %s to %s)", r.mean(), len(r), figure(slices.Min(r)), figure(slices.Max(r)))
}
