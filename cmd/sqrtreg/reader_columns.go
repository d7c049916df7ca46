package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
	"github.com/sqrtreg/sqrtreg/internal/header"
)

// checkAbsent refuses a model that uses a column which the validation rows lack.
func checkAbsent(m *sqrtreg.Model, held *dataset.Data) error {
	if m == nil || len(held.Absent) == 0 {
		return nil
	}
	used := m.UsedInputs()
	for _, j := range held.Absent {
		if used[j] {
			return fmt.Errorf("--validation: the file lacks the column for %q, which the model needs: add it there, or give it to --ignore", held.Names[j])
		}
	}
	return nil
}

// checkAbsentAhead does so for the fit at the pivotal λ. Without a column that plainly
// matters, the validation rows would favour a model that has too little to need it.
func checkAbsentAhead(ctx context.Context, train problem, held *dataset.Data, opts *sqrtreg.Options) error {
	if len(held.Absent) == 0 {
		return nil
	}
	m, err := train.Fit(ctx, &sqrtreg.Options{
		Weights: opts.Weights, Degree: opts.Degree, PenaltyFactors: opts.PenaltyFactors, Threads: opts.Threads, TimeLimit: opts.TimeLimit,
	})
	if err != nil && !errors.Is(err, sqrtreg.ErrStopped) {
		return err
	}
	return checkAbsent(m, held)
}

// noteRowCounters tells of a selected column that rises by one from row to row. It may
// be a time, but is more often a row number, which says nothing about new rows.
func noteRowCounters(c *console, m *sqrtreg.Model, data *dataset.Data) {
	if data == nil {
		return
	}
	for j, used := range m.UsedInputs() {
		if used && countsRows(data.X, j, data.Dropped) {
			c.notef("the selected column %q only counts the rows: if it is a row number and not a time, leave it out with --ignore",
				header.Name(data.Names, j))
		}
	}
}

// countsRows reports whether column j is a whole number plus the row's place in the file.
func countsRows(x mat.Matrix, j int, dropped []int) bool {
	const fewestRows = 5 // fewer may count by chance
	rows, _ := x.Dims()
	offset := math.Trunc(x.At(0, j)) - float64(frontend.DataRow(0, dropped))
	for i := range rows {
		if x.At(i, j) != offset+float64(frontend.DataRow(i, dropped)) {
			return false
		}
	}
	return rows >= fewestRows
}
