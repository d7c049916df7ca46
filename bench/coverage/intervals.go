package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/dataset"
)

// interval is NaN for a column that is not estimable.
type interval struct{ truth, lower, upper float64 }

func (s *session) intervals(c scenario, sets int, q sqrtreg.Question) ([]interval, error) {
	found, err := repeat(c, sets, func(d *sample) (found []interval, err error) {
		q := q
		q.Of, q.Absorb, q.SecondClusters = d.of, d.question.Absorb, d.question.SecondClusters
		result, err := sqrtreg.Infer(s.ctx, d.xt.T(), d.y, &d.options, &q)
		if err != nil {
			return nil, err
		}
		for _, c := range result.Estimates {
			found = append(found, interval{d.beta[c.Index], c.Lower, c.Upper})
		}
		return found, nil
	})
	return slices.Concat(found...), err
}

// summary describes the intervals that were given.
type summary struct {
	// onTrue and onNull are the shares that cover, and length is the median.
	onTrue, onNull, length float64
	// withheld is the share of the columns that got none.
	withheld float64
}

func summarise(all []interval) summary {
	covered, given := map[bool]float64{}, map[bool]float64{}
	var lengths []float64
	for _, c := range all {
		if math.IsNaN(c.lower) {
			continue
		}
		lengths = append(lengths, c.upper-c.lower)
		given[c.truth != 0]++
		if c.lower <= c.truth && c.truth <= c.upper {
			covered[c.truth != 0]++
		}
	}
	s := summary{covered[true] / given[true], covered[false] / given[false], math.NaN(), 1 - float64(len(lengths))/float64(len(all))}
	slices.Sort(lengths)
	if lengths != nil {
		s.length = lengths[len(lengths)/2]
	}
	return s
}

func (s summary) cells() []string {
	return []string{fmt.Sprintf("%.3f", s.onTrue), fmt.Sprintf("%.3f", s.onNull), fmt.Sprintf("%.2f", s.length)}
}

// coverage prints the default's table, and if asked double selection beside it.
func (s *session) coverage(scenarios []scenario, both bool) error {
	methods, header := []sqrtreg.Method{sqrtreg.Debiased}, []string{"design", "true", "null", "length"}
	if both {
		methods, header = append(methods, sqrtreg.DoubleSelection), append(header, "double selection: true", "null", "length")
	}
	s.Header(header...)
	var total summary
	scenarios = slices.DeleteFunc(scenarios, s.skips)
	for _, c := range scenarios {
		row := []string{c.name}
		for _, method := range methods {
			found, err := s.intervals(c, s.sets, sqrtreg.Question{Method: method})
			if err != nil {
				return err
			}
			sum := summarise(found)
			row = append(row, sum.cells()...)
			if method == sqrtreg.Debiased {
				total.onTrue, total.onNull = total.onTrue+sum.onTrue, total.onNull+sum.onNull
				if sum.withheld > 0 {
					row[0] += fmt.Sprintf(" (%s%% not estimable)", cell.Figure(100*sum.withheld))
				}
			}
		}
		s.Row(row...)
	}
	count := float64(len(scenarios))
	s.Paragraph("The default's mean over %g cells: %.4f on true columns, %.4f on null ones.", count, total.onTrue/count, total.onNull/count)
	return nil
}

// ar names a cell of autoregressive columns.
func ar(rows, columns int, rho float64, effects int, strong, uneven bool) scenario {
	name := fmt.Sprintf("%d × %d, AR(%v), %d %s, %s", rows, columns, rho, effects,
		map[bool]string{true: "strong", false: "weak"}[strong], map[bool]string{true: "uneven", false: "even"}[uneven])
	return scenario{name: name, rows: rows, columns: columns, design: autoregressive(rho), effects: effects, strong: strong, uneven: uneven}
}

func (s *session) grid() error {
	var scenarios []scenario
	for _, size := range [][2]int{{100, 200}, {200, 500}} {
		for _, rho := range []float64{0.5, 0.9} {
			for _, effects := range []int{3, 10} {
				for _, strong := range []bool{true, false} {
					scenarios = append(scenarios, ar(size[0], size[1], rho, effects, strong, false), ar(size[0], size[1], rho, effects, strong, true))
				}
			}
		}
	}
	return s.coverage(scenarios, false)
}

func (s *session) hard() error {
	usual := autoregressive(0.5)
	return s.coverage([]scenario{
		{name: "neighbours of opposite sign, AR(0.9)", rows: 100, columns: 200, design: autoregressive(0.9), effects: 3, strong: true, opposed: true},
		{name: "equal correlation 0.8, 10 weak", rows: 100, columns: 200, design: equicorrelated, effects: 10},
		{name: "indicators of 5% of the rows", rows: 100, columns: 200, design: indicators(0.05), effects: 3, strong: true},
		{name: "30 weak", rows: 100, columns: 200, design: usual, effects: 30},
		{name: "row weights", rows: 100, columns: 200, design: usual, effects: 3, strong: true, weighted: true},
		{name: "200 rows in 10 clusters", rows: 200, columns: 200, design: usual, effects: 3, strong: true, clusters: 10},
		{name: "200 rows in 40 clusters", rows: 200, columns: 200, design: usual, effects: 3, strong: true, clusters: 40},
		{name: "100 × 20000", rows: 100, columns: 20000, design: usual, effects: 3, strong: true},
		{name: "40 × 2000", rows: 40, columns: 2000, design: usual, effects: 3, strong: true},
	}, true)
}

// planted returns the cells of a real design: 3 strong effects, and 5 weak ones in uneven noise.
func (s *session) planted(file, response string) ([]scenario, error) {
	options := dataset.Options{Response: response}
	if file == "hitters.csv" {
		options.Missing = dataset.MissingDrop
	}
	data, err := dataset.ReadFile(s.ctx, filepath.Join(os.Getenv("SQRTREG_DATA"), file), options)
	if err != nil {
		return nil, err
	}
	d, rows, columns := fixed(data.X)
	name := fmt.Sprintf("%s, %d × %d, ", file, rows, columns)
	return []scenario{
		{name: name + "3 strong, even", rows: rows, columns: columns, design: d, effects: 3, strong: true},
		{name: name + "5 weak, uneven", rows: rows, columns: columns, design: d, effects: 5, uneven: true},
	}, nil
}

func (s *session) realDesigns() error {
	if os.Getenv("SQRTREG_DATA") == "" {
		s.Paragraph("SQRTREG_DATA is not set, so the real designs are left out.")
		return nil
	}
	var scenarios []scenario
	for _, source := range [][2]string{{"eyedata.csv"}, {"growth.csv", "Outcome"}, {"hitters.csv", "Salary"}, {"housing_scale"}, {"triazines_scale"}} {
		more, err := s.planted(source[0], source[1])
		if err != nil {
			return err
		}
		scenarios = append(scenarios, more...)
	}
	return s.coverage(scenarios, true)
}
