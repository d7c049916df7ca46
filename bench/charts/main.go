// Charts draws the pictures of docs/performance.md from the tables on that page, so
// that the two cannot disagree. After changing a table, run this in the project's root:
//
//	go run ./bench/charts
package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A chart compares ratios with 1, in a row for each problem.
type chart struct {
	file, title, axis string
	ticks             []float64
	series            []series
}

// A series is one column of the first table under a heading.
type series struct{ label, heading, column string }

var charts = []chart{
	{
		file: "speed.svg", title: "Speed against glmnet, each with its defaults", axis: "glmnet's time over sqrtreg's: right of 1, sqrtreg is faster",
		ticks: []float64{0.1, 0.3, 1, 3, 10, 30, 100},
		series: []series{
			{"path", "The path", "speed-up"},
			{"cross-validation", "Ten-fold cross-validation", "speed-up"},
		},
	},
	{
		file: "accuracy.svg", title: "Test error on real data", axis: "mean squared error over cv.glmnet's: lower is better",
		ticks: []float64{0.8, 0.9, 1, 1.2, 1.4, 1.6},
		series: []series{
			{"fit", "Test error", "`fit`"},
			{"fit --refit", "Test error", "`fit --refit`"},
			{"cv", "Test error", "`cv`"},
		},
	},
}

func main() {
	log.SetFlags(0)
	if err := drawAll("docs", filepath.Join("docs", "images")); err != nil {
		log.Fatal("charts: ", err)
	}
}

func drawAll(docs, images string) error {
	page, err := os.ReadFile(filepath.Join(docs, "performance.md"))
	if err != nil {
		return err
	}
	for _, c := range charts {
		picture, err := c.draw(string(page))
		if err != nil {
			return fmt.Errorf("%s: %w", c.file, err)
		}
		if err := os.WriteFile(filepath.Join(images, c.file), picture, 0o644); err != nil {
			return err
		}
	}
	return nil
}

// read returns the first cell of each row, and the number that starts its cell in the column.
func (s series) read(page string) (names []string, values []float64, err error) {
	_, section, _ := strings.Cut(strings.ReplaceAll(page, "\r", ""), "# "+s.heading+"\n")
	_, table, _ := strings.Cut(section, "\n|")
	table, _, _ = strings.Cut("|"+table, "\n\n")
	lines := strings.Split(strings.TrimSpace(table), "\n")
	cells := func(line string) []string { return strings.Split(strings.Trim(line, "| "), " | ") }
	header := cells(lines[0])
	column := slices.Index(header, s.column)
	if column < 0 || len(lines) < 3 {
		return nil, nil, fmt.Errorf("there is no table with the column %q under the heading %q", s.column, s.heading)
	}
	for _, line := range lines[2:] {
		row := cells(line)
		if len(row) != len(header) {
			return nil, nil, fmt.Errorf("this row does not have %d cells: %s", len(header), line)
		}
		number, _, _ := strings.Cut(strings.Trim(row[column], "*"), " ")
		value, err := strconv.ParseFloat(number, 64)
		if err != nil || !(value > 0) {
			return nil, nil, fmt.Errorf("this row has no ratio under %q: %s", s.column, line)
		}
		names, values = append(names, strings.Trim(row[0], "*")), append(values, value)
	}
	return names, values, nil
}
