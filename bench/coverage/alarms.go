package main

import (
	"slices"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
)

// rate returns the share of a cell's data sets on which something happens. A rate near
// 0.05 takes more data sets than a coverage, to which each gives several intervals.
func (s *session) rate(c scenario, happens func(*sample) (bool, error)) (string, error) {
	outcomes, err := repeat(c, s.rateSets(), happens)
	return share(len(slices.DeleteFunc(outcomes, func(yes bool) bool { return !yes })), s.rateSets()), err
}

func (s *session) rateSets() int { return s.sets * 5 / 2 }

// holm prints how often any null column, of all columns, has an adjusted p-value below 0.05.
func (s *session) holm() error {
	s.Header("design", "data sets", "family-wise error")
	for _, c := range slices.DeleteFunc([]scenario{
		ar(100, 200, 0.5, 3, true, false), ar(100, 200, 0.9, 10, false, true),
		{name: "equal correlation 0.8, 10 weak", rows: 100, columns: 200, design: equicorrelated, effects: 10},
	}, s.skips) {
		rate, err := s.rate(c, func(d *sample) (bool, error) {
			result, err := sqrtreg.Infer(s.ctx, d.xt.T(), d.y, &d.options, nil)
			return err == nil && slices.ContainsFunc(result.Estimates, func(c sqrtreg.Estimate) bool { return d.beta[c.Index] == 0 && c.PAdjusted < 0.05 }), err
		})
		if err != nil {
			return err
		}
		s.Row(c.name, cell.Count(s.rateSets()), rate)
	}
	return nil
}

// noise prints how often a fit of pure noise selects anything.
func (s *session) noise() error {
	s.Header("noise", "data sets", "without loadings", "with loadings")
	usual := autoregressive(0.5)
	for _, c := range slices.DeleteFunc([]scenario{
		{name: "even", rows: 200, columns: 200, design: usual},
		{name: "uneven, AR(0.5)", rows: 200, columns: 200, design: usual, uneven: true},
		{name: "uneven, equal correlation 0.8", rows: 200, columns: 200, design: equicorrelated, uneven: true},
		{name: "steep, equal correlation 0.8", rows: 200, columns: 200, design: equicorrelated, uneven: true, steep: true},
		{name: "steep, 10 columns", rows: 200, columns: 10, design: usual, uneven: true, steep: true},
		{name: "10 clusters", rows: 200, columns: 200, design: usual, clusters: 10},
		{name: "40 clusters", rows: 200, columns: 200, design: usual, clusters: 40},
		{name: "100 clusters of 10 rows, 50 columns", rows: 1000, columns: 50, design: usual, clusters: 100},
	}, s.skips) {
		row := []string{c.name, cell.Count(s.rateSets())}
		for _, loaded := range []bool{false, true} {
			rate, err := s.rate(c, func(d *sample) (bool, error) {
				d.options.Errors = sqrtreg.RobustErrors
				if !loaded {
					d.options.Errors, d.options.Clusters = sqrtreg.ClassicalErrors, nil
				}
				model, err := sqrtreg.Fit(s.ctx, d.xt.T(), d.y, &d.options)
				return err == nil && len(model.Coefficients) > 0, err
			})
			if err != nil {
				return err
			}
			row = append(row, rate)
		}
		s.Row(row...)
	}
	return nil
}
