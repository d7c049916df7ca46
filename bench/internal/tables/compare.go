package tables

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
)

// This file sets the same measurements in each build side by side.

// Each build has so many turns at a comparison, with this budget for the repeats of a row.
const turns, turnBudget = 2, 300 * time.Millisecond

// A timing is one row of a comparison, in one build.
type timing struct {
	Name    string
	Seconds float64
	IsJob   bool
	// Route is the method that found a job's answer, and InsideC the share of its time, on
	// one thread, that was spent in calls of C. A kernel has neither.
	Route   string
	InsideC float64
}

// A comparison holds the same rows for each build.
type comparison map[string][]timing

// compare has the builds take turns at a task, so that a busy spell of the machine
// does not fall on one of them alone, and keeps the best time of each row.
func (s *Session) compare(task string, instances ...string) (comparison, error) {
	best := comparison{}
	for range turns {
		for _, build := range s.Builds {
			rows, err := Ask[[]timing](s, build, task, instances...)
			if err != nil {
				return nil, err
			}
			for k, earlier := range best[build] {
				rows[k].Seconds = min(rows[k].Seconds, earlier.Seconds)
			}
			best[build] = rows
		}
	}
	return best, nil
}

// overDefault lists a build's times over those of the default build, if both ran.
func (c comparison) overDefault(build string) (ratios cell.Ratios) {
	if c[defaultBuild] == nil {
		return nil
	}
	for k, row := range c[build] {
		ratios.Add(row.Seconds / c[defaultBuild][k].Seconds)
	}
	return ratios
}

// insideOpenBLAS is the mean share of the jobs, each of which counts the same.
func (c comparison) insideOpenBLAS() float64 {
	var shares []float64
	for _, row := range c[openBLASBuild] {
		shares = append(shares, row.InsideC)
	}
	return stat.Mean(shares, nil)
}

// printComparison gives each time with its ratio to that of the default build.
func (s *Session) printComparison(subject string, c comparison) {
	first := c[s.Builds[0]]
	header, summary := []string{subject}, []string{"**geometric mean**"}
	for _, build := range s.Builds {
		header = append(header, buildTitles[build])
		summary = append(summary, c.overDefault(build).Mean())
	}
	areJobs := first[0].IsJob
	withShare := areJobs && c[openBLASBuild] != nil
	if areJobs {
		header = slices.Insert(header, 1, "route")
		summary = slices.Insert(summary, 1, "")
	}
	if withShare {
		header = append(header, "inside OpenBLAS")
		summary = append(summary, cell.Percent(c.insideOpenBLAS())+" (mean)")
	}
	s.Header(header...)
	for k, row := range first {
		cells := []string{row.Name}
		if areJobs {
			cells = append(cells, row.Route)
		}
		for _, build := range s.Builds {
			text := cell.Duration(c[build][k].Seconds)
			if ratios := c.overDefault(build); ratios != nil && build != defaultBuild {
				text += " (" + cell.Figure(ratios[k]) + ")"
			}
			cells = append(cells, text)
		}
		if withShare {
			cells = append(cells, cell.Percent(c[openBLASBuild][k].InsideC))
		}
		s.Row(cells...)
	}
	s.Row(summary...)
}
