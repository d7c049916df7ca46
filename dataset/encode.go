package dataset

import (
	"context"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// encode turns the finished table into data.
func (t *table) encode(ctx context.Context) (*Data, error) {
	if t.pass != nil {
		return t.endPass()
	}
	if t.rows == 0 {
		return nil, message.ErrNoData
	}
	t.countValues()
	if t.opts.Schema == nil {
		if err := t.screenPredictors(); err != nil {
			return nil, err
		}
	}
	side, err := readSideFiles(ctx, t.opts, t.rows, t.empty, t.sideMayLack())
	if err != nil {
		return nil, err
	}
	t.notes = append(t.notes, side.notes...)
	drop, err := t.takeRows(&side)
	if err != nil {
		return nil, err
	}
	schema, err := t.describe()
	if err != nil {
		return nil, err
	}
	data := outline(schema, t.notes)
	data.empty, data.places = t.empty, t.places
	data.setRows(side, 0, drop)
	if err := t.setX(ctx, data, t.slabs, drop); err != nil {
		return nil, err
	}
	return data, nil
}

func (t *table) sideMayLack() bool { return t.opts.missing() != MissingError || t.opts.predicting() }

// takeRows completes what goes with the rows in the store, and returns which to leave out.
func (t *table) takeRows(side *sideValues) (drop []bool, err error) {
	for _, c := range t.withRole(weight) {
		side.weights = t.column(c)
	}
	for _, c := range t.withRole(response) {
		// New data needs no response, so gaps in it cost no rows unless the user says so.
		c.leftOut = t.opts.Schema != nil && (c.tally.present == 0 || c.firstGap > 0 && !t.opts.Tolerant && t.opts.Missing != MissingDrop)
		side.y = nil
		if !c.leftOut {
			side.y = t.column(c)
		}
	}
	drop, err = t.screenRows(side.y, side.weights)
	if err != nil {
		return nil, err
	}
	for use, c := range t.labels {
		codes := make([]int, t.rows)
		for i, code := range t.values(c) {
			codes[i] = int(code)
		}
		side.setLabels(use, codes)
	}
	if t.opts.Schema == nil {
		t.countKept(drop)
	}
	return drop, nil
}

// describe returns the schema of all the rows that were taken, and completes the notes.
func (t *table) describe() (schema *Schema, err error) {
	for _, c := range t.withRole(response) {
		if s := c.unusable; s.count > 0 {
			t.notef("ignored the response in %s where it is not a number, first %s on %s", message.Count(s.count, "row"), message.Quote(s.first), t.place(s.line))
		}
		if c.leftOut && c.firstGap > 0 {
			t.notef("ignored the response %s, which is missing on %s", message.Quote(c.name), t.place(c.firstGap))
		}
	}
	if t.counted.dropped == t.counted.rows && !t.opts.predicting() {
		return nil, t.nothingLeftError()
	}
	t.noteTotals()
	t.noteDropped()
	schema = t.opts.Schema
	if schema == nil {
		schema, err = t.newSchema()
		if err != nil {
			return nil, err
		}
	}
	t.noteAmounts()
	t.noteFilled()
	t.noteNewLevels()
	return schema, nil
}

// setRows takes a stretch of the side values, from a first row on, less those that are dropped.
func (d *Data) setRows(side sideValues, first int, drop []bool) {
	d.Y, d.Weights = keptOf(side.y, first, drop), keptOf(side.weights, first, drop)
	if side.labels != nil {
		d.Labels = map[string][]int{}
	}
	for use, labels := range side.labels {
		d.Labels[use] = keptOf(labels, first, drop)
	}
	for i, dropped := range drop {
		if dropped {
			d.Dropped = append(d.Dropped, i)
		}
	}
}

func keptOf[T any](values []T, first int, drop []bool) []T {
	if values == nil {
		return nil
	}
	return slices.Clip(without(values[first:][:len(drop)], drop))
}

// setX encodes the rows of some slabs, unless all are dropped.
func (t *table) setX(ctx context.Context, data *Data, slabs []slab, drop []bool) (err error) {
	rows, width := len(drop)-len(data.Dropped), data.Schema.Width
	if rows == 0 {
		return nil
	}
	first := 0
	for _, c := range t.predictors {
		end := first + c.encoding.width()
		for j := first; c.absent && j < end; j++ {
			data.Absent = append(data.Absent, j)
		}
		first = end
	}
	if t.isSparse(rows, width) {
		data.X, err = t.sparseX(ctx, slabs, rows, width, drop)
	} else {
		data.X, err = t.denseX(ctx, slabs, rows, width, drop)
	}
	return err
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

// newSchema describes the predictors.
func (t *table) newSchema() (*Schema, error) {
	s := &Schema{Columns: make([]Column, len(t.predictors)), Fields: len(t.columns), Impute: t.opts.Missing == MissingMean, KeepGaps: t.opts.Missing == MissingKeep}
	s.NA = slices.Clone(t.opts.NA)
	if t.opts.Decimal != 0 {
		s.Decimal = string(t.opts.Decimal)
	}
	for _, c := range t.withRole(response) {
		s.Response, s.ResponseField = c.name, c.field+1
	}
	var encoded []string
	for k, c := range t.predictors {
		e := &s.Columns[k]
		c.encoding, *e = e, Column{Name: c.name, Field: c.field + 1, Unit: c.quantity.Unit}
		if c.quantity.Mark != 0 && c.kind == numeric {
			e.Decimal = string(c.quantity.Mark)
		}
		if c.tally.values == 0 {
			return nil, t.errorAt(c, c.firstGap, "no row that has a response has a value: "+option.Ignore+" the column")
		}
		keepsGaps := s.KeepGaps && c.tally.gaps > 0
		e.GapIndicator = keepsGaps && c.kind == numeric
		if c.kind == textual {
			e.Levels = c.keptLevels()
			encoded = append(encoded, c.name)
			if keepsGaps {
				e.Levels = slices.Insert(e.Levels, 0, gapLevel)
			}
		}
		e.Means = c.means()
		s.Width += e.width()
	}
	if len(encoded) > 0 {
		t.notef("encoded %s as indicators", message.List(encoded))
	}
	return s, nil
}
