package dataset

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// encode turns the finished table into data.
func (t *table) encode(ctx context.Context) (*Data, error) {
	if t.rows == 0 {
		return nil, message.ErrNoData
	}
	schema := t.opts.Schema
	if schema == nil {
		if err := t.screenPredictors(); err != nil {
			return nil, err
		}
	}
	y, weights, err := t.responseAndWeights(ctx)
	if err != nil {
		return nil, err
	}
	drop, err := t.screenRows(y, weights)
	if err != nil {
		return nil, err
	}
	data := &Data{Y: without(y, drop), Weights: without(weights, drop), Labels: t.keptLabels(drop), empty: t.empty}
	for i, dropped := range drop {
		if dropped {
			data.Dropped = append(data.Dropped, i)
		}
	}
	rows := t.rows - len(data.Dropped)
	if rows == 0 {
		return nil, errors.New("every row has a missing value: " + option.Ignore + " the columns that have most, or pass " + option.MissingMean)
	} else if rows < t.rows {
		t.notef("left out %d of %d rows for their missing values", len(data.Dropped), t.rows)
	}

	if schema == nil {
		if schema, err = t.newSchema(drop); err != nil {
			return nil, err
		}
	}
	if err := limit.CheckDense(int64(rows), int64(schema.Width)); err != nil {
		return nil, err
	}
	x := t.gather(rows, schema.Width, drop)
	start := 0
	for _, c := range t.predictors {
		end := start + rows*c.saved.width()
		c.fill(x[start:end], rows)
		start = end
	}
	data.Schema, data.Names, data.Groups, data.Notes = schema, schema.names(), schema.groups(), t.notes
	if data.X, err = linalg.NewDense(rows, schema.Width, linalg.ColMajor, x); err != nil {
		return nil, err
	}
	return data, nil
}

func (t *table) responseAndWeights(ctx context.Context) (y, weights []float64, err error) {
	if y, weights, err = readSideFiles(ctx, t.opts, t.rows, t.empty, t.opts.missing() != MissingError); err != nil {
		return nil, nil, err
	}
	for _, c := range t.withRole(weight) {
		weights = t.column(c)
	}
	for _, c := range t.withRole(response) {
		y = t.column(c)
		// New data needs no response, so gaps in it cost no rows unless the user says so.
		blank := !slices.ContainsFunc(y, func(v float64) bool { return !math.IsNaN(v) })
		if t.opts.Schema != nil && c.firstGap > 0 && (blank || t.opts.Missing != MissingDrop) {
			t.notef("ignored the response %s, which is missing on %s %d", message.Quote(c.name), t.rowNoun, c.firstGap)
			y, c.role = nil, skipped
		}
	}
	return y, weights, nil
}

func (t *table) keptLabels(drop []bool) map[string][]int {
	if len(t.labels) == 0 {
		return nil
	}
	labels := map[string][]int{}
	for use, c := range t.labels {
		for _, code := range without(t.column(c), drop) {
			labels[use] = append(labels[use], int(code))
		}
	}
	return labels
}

// mask marks some of n rows.
func mask(n int, rows []int) []bool {
	marked := make([]bool, n)
	for _, i := range rows {
		marked[i] = true
	}
	return marked
}

// without removes the dropped rows in place.
func without[T any](values []T, drop []bool) []T {
	kept := values[:0]
	for i, v := range values {
		if !drop[i] {
			kept = append(kept, v)
		}
	}
	return kept
}

// newSchema describes the predictors. Their means are left to fill.
func (t *table) newSchema(drop []bool) (*Schema, error) {
	s := &Schema{Columns: make([]Column, len(t.predictors)), Fields: len(t.columns), Impute: t.opts.Missing == MissingMean}
	for _, c := range t.withRole(response) {
		s.Response, s.ResponseField = c.name, c.field+1
	}
	var encoded []string
	for k, c := range t.predictors {
		c.saved = &s.Columns[k]
		*c.saved = Column{Name: c.name, Field: c.field + 1}
		if c.kind == textual || c.firstGap > 0 {
			kept := slices.DeleteFunc(without(t.column(c), drop), math.IsNaN)
			if len(kept) == 0 {
				return nil, t.errorAt(c, c.firstGap, "no row that has a response has a value: "+option.Ignore+" the column")
			}
			if c.kind == textual {
				c.saved.Levels, encoded = c.levelsAmong(kept), append(encoded, c.name)
			}
		}
		s.Width += c.saved.width()
	}
	if len(encoded) > 0 {
		t.notef("encoded %s as indicators", message.List(encoded))
	}
	return s, nil
}
