package dataset

import (
	"context"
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
	if schema == nil {
		if schema, err = t.newSchema(drop); err != nil {
			return nil, err
		}
	}
	t.noteAmounts()
	t.noteFilled()
	t.noteNewLevels()
	data.Schema, data.Names, data.Groups, data.Notes = schema, schema.names(), schema.groups(), t.notes
	if len(data.Dropped) < t.rows {
		err = t.setX(data, drop)
	}
	if err != nil {
		return nil, err
	}
	return data, nil
}

func (t *table) setX(data *Data, drop []bool) (err error) {
	rows, width := t.rows-len(data.Dropped), data.Schema.Width
	if err := limit.CheckDense(int64(rows), int64(width)); err != nil {
		return err
	}
	x := t.gather(rows, width, drop)
	first := 0
	for _, c := range t.predictors {
		end := first + c.saved.width()
		c.fill(x[first*rows:end*rows], rows, t.opts.missing() == MissingKeep)
		for j := first; c.absent && j < end; j++ {
			data.Absent = append(data.Absent, j)
		}
		first = end
	}
	data.X, err = linalg.NewDense(rows, width, linalg.ColMajor, x)
	return err
}

func (t *table) responseAndWeights(ctx context.Context) (y, weights []float64, err error) {
	side, err := readSideFiles(ctx, t.opts, t.rows, t.empty, t.opts.missing() != MissingError || t.opts.predicting())
	if err != nil {
		return nil, nil, err
	}
	y, weights, t.notes = side.y, side.weights, append(t.notes, side.notes...)
	for _, c := range t.withRole(weight) {
		weights = t.column(c)
	}
	for _, c := range t.withRole(response) {
		y = t.column(c)
		if s := c.unusable; s.count > 0 {
			t.notef("ignored the response in %s where it is not a number, first %s on %s %d", message.Count(s.count, "row"), message.Quote(s.first), t.rowNoun, s.line)
		}
		// New data needs no response, so gaps in it cost no rows unless the user says so.
		if t.opts.Schema != nil && (isBlank(y) || c.firstGap > 0 && !t.opts.Tolerant && t.opts.Missing != MissingDrop) {
			y, c.role = nil, skipped
			if c.firstGap > 0 {
				t.notef("ignored the response %s, which is missing on %s %d", message.Quote(c.name), t.rowNoun, c.firstGap)
			}
		}
	}
	return y, weights, nil
}

func isBlank(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) })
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
	s := &Schema{Columns: make([]Column, len(t.predictors)), Fields: len(t.columns), Impute: t.opts.Missing == MissingMean, KeepGaps: t.opts.Missing == MissingKeep}
	for _, c := range t.withRole(response) {
		s.Response, s.ResponseField = c.name, c.field+1
	}
	var encoded []string
	for k, c := range t.predictors {
		c.saved = &s.Columns[k]
		*c.saved = Column{Name: c.name, Field: c.field + 1, Unit: c.quantity.Unit}
		if c.quantity.Mark != 0 && c.kind == numeric {
			c.saved.Decimal = string(c.quantity.Mark)
		}
		if c.kind == textual || c.firstGap > 0 {
			occurs, values, gaps := t.surveyKept(c, drop)
			if values == 0 {
				return nil, t.errorAt(c, c.firstGap, "no row that has a response has a value: "+option.Ignore+" the column")
			}
			keepsGaps := s.KeepGaps && gaps > 0
			c.saved.GapIndicator = keepsGaps && c.kind == numeric
			if c.kind == textual {
				c.saved.Levels, encoded = c.levelsAmong(occurs), append(encoded, c.name)
				if keepsGaps {
					c.saved.Levels = slices.Insert(c.saved.Levels, 0, gapLevel)
				}
			}
		}
		s.Width += c.saved.width()
	}
	if len(encoded) > 0 {
		t.notef("encoded %s as indicators", message.List(encoded))
	}
	return s, nil
}

// surveyKept counts a column's values and gaps in the rows that are kept, and tells
// by their codes which levels occur there.
func (t *table) surveyKept(c *column, drop []bool) (occurs []bool, values, gaps int) {
	occurs = make([]bool, len(c.levels))
	for i, v := range t.values(c) {
		switch {
		case drop[i]:
		case math.IsNaN(v):
			gaps++
		case c.kind == textual:
			occurs[int(v)] = true
			values++
		default:
			values++
		}
	}
	return occurs, values, gaps
}
