package main

import (
	"math"
	"strconv"
	"strings"

	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/printable"
)

// table prints rows in columns. The layout has an l or an r for each, to align
// it left or right. An empty column takes no room.
func (c *console) table(layout string, rows [][]string) {
	widths := make([]int, len(layout))
	for _, row := range rows {
		for k, cell := range row {
			widths[k] = max(widths[k], printable.Width(cell))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for k, cell := range row {
			switch padding := strings.Repeat(" ", widths[k]-printable.Width(cell)); {
			case widths[k] == 0:
			case layout[k] == 'l':
				line.WriteString("  " + cell + padding)
			default:
				line.WriteString("  " + padding + cell)
			}
		}
		c.printf("%s", strings.TrimRight(line.String(), " "))
	}
}

// shownName is a name from a user's file, fit for a terminal.
func shownName(name string) string {
	const longest = 64
	return printable.Shorten(printable.Line(name), longest)
}

// listNames shows the first few names, and counts the rest.
func listNames(names []string, most int) string {
	var shown []string
	for _, name := range names[:min(len(names), most)] {
		shown = append(shown, shownName(name))
	}
	if rest := len(names) - most; rest > 0 {
		shown = append(shown, strconv.Itoa(rest)+" more")
	}
	return strings.Join(shown, ", ")
}

// rounded keeps some significant digits, and all those before the point up to a billion.
func rounded(x float64, digits int) string {
	if math.IsNaN(x) {
		return "undefined"
	}
	if size := math.Abs(x); size >= math.Pow10(digits)-0.5 && size < 1e9 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

// share writes R², whose rounding error would otherwise show as 1e-16.
func share(x float64) string {
	if math.IsNaN(x) || x < -1 {
		return rounded(x, 4)
	}
	return strconv.FormatFloat(math.Round(x*1e4)/1e4+0, 'f', 4, 64) // adding 0 turns −0 into 0
}

// count writes "1 row" or "2 rows".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
