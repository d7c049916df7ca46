package dataset

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

// join makes the table hand its rows to a pass, a slab at a time.
func (t *table) join(p *pass) {
	t.pass, p.schema = p, cmp.Or(t.opts.Schema, p.schema)
	t.reserve(batchRows(t.slots))
	for use, c := range t.labels { // a label keeps its number
		if before := p.labels[use]; before != nil {
			c.codes, c.levels, c.levelLines = before.codes, before.levels, before.levelLines
		}
	}
	p.labels = t.labels
	if p.text == nil {
		p.text = map[int]bool{}
	}
	for _, c := range t.stored {
		if p.text[c.field] {
			c.kind, c.settled = textual, true
		}
	}
}

func (t *table) isFull() bool { return t.pass != nil && t.rows == t.slabs[0].capacity }

// rowsAbove counts the rows of the input above those in the store.
func (t *table) rowsAbove() int {
	if t.pass == nil {
		return 0
	}
	return t.pass.next
}

// makeRoom is called before a row is added.
func (t *table) makeRoom() error {
	if t.pass == nil {
		return t.checkGrowth()
	}
	if !t.isFull() {
		return nil
	}
	err := t.flush()
	t.rows, t.slabs[0].rows, t.empty = 0, 0, nil
	return err
}

// flush counts the rows in the store, and delivers them.
func (t *table) flush() error {
	p, training := t.pass, t.opts.Schema == nil
	guessing := training && p.plan == nil && t.counted.rows == 0
	notes := len(t.notes) // those on a guess are void
	t.countValues()
	var doubt error
	if guessing {
		doubt = t.screenPredictors()
	} else if training && p.schema != nil && !t.misjudged {
		if err := t.follow(p.schema); err != nil {
			return err
		}
	}
	if doubt != nil && p.ended && !p.isShare() {
		return doubt
	}
	side, err := p.side.take(t.rows, t.empty, t.sideMayLack())
	if err != nil {
		return err
	}
	drop, err := t.takeRows(&side)
	if err != nil {
		return err
	}
	if guessing && doubt == nil {
		p.schema, _ = t.newSchema() // if all the rows have the fault, the end of the pass finds it
	}
	t.notes = t.notes[:notes]
	if p.schema != nil {
		if err := p.checkWidth(p.schema.Width); err != nil {
			return err
		}
	}
	switch {
	case !training || p.spoiled:
	case guessing && p.ended && !p.isShare(): // the guess has seen all
		p.spoiled = p.schema == nil
	default:
		if reason := t.outgrows(); reason != "" {
			if err := p.spoil(reason); err != nil {
				return err
			}
		}
	}
	return t.deliver(side, drop)
}

// follow takes the predictors from a schema of the same table.
func (t *table) follow(s *Schema) error {
	t.predictors = t.predictors[:0]
	for _, c := range t.withRole(predictor) {
		c.leftOut = true
	}
	for k := range s.Columns {
		e := &s.Columns[k]
		if s.Fields != len(t.columns) || t.columns[e.Field-1].role != predictor || t.columns[e.Field-1].unreadable != "" {
			return errChanged
		}
		c := &t.columns[e.Field-1]
		c.leftOut = false
		c.encoding = e
		t.predictors = append(t.predictors, c)
		if c.kind == textual && len(e.Levels) == 0 {
			if err := t.makeQuantity(c); err != nil {
				return err
			}
		}
	}
	return nil
}

// outgrows says why the schema of the batches cannot serve for the rows so far, if it is so.
func (t *table) outgrows() string {
	p := t.pass
	if p.schema == nil {
		return "the first rows do not show what the columns hold"
	}
	for _, c := range t.predictors {
		name, levels := message.Quote(c.name), c.encoding.Levels
		switch {
		case c.kind == numeric && len(levels) > 0:
			return fmt.Sprintf("column %s turns out to hold numbers with a unit", name)
		case p.plan != nil:
		case c.tally.gaps > 0:
			return fmt.Sprintf("%s: the gaps in column %s need its mean", t.place(c.firstGap), name)
		case c.kind == textual:
			if code := c.firstLevelBeyond(levels); code >= 0 {
				return fmt.Sprintf("%s: column %s has the new level %s", t.place(c.levelLines[code]), name, message.Quote(c.levels[code]))
			}
		}
	}
	return ""
}

// firstLevelBeyond returns the code of a level in the kept rows that is not among some, or −1.
func (c *column) firstLevelBeyond(levels []string) int {
	rows := slices.Clone(c.tally.byLevel)
	for _, level := range levels {
		if code, known := c.codes[level]; known {
			rows[code] = 0
		}
	}
	return slices.IndexFunc(rows, func(n int) bool { return n > 0 })
}

// deliver makes several batches of the store if indicators would make one too large.
func (t *table) deliver(side sideValues, drop []bool) error {
	p, all := t.pass, t.slabs[0]
	shape, height := new(Data), t.rows
	if !p.spoiled {
		pieces := max(t.rows/batchRows(p.schema.Width), 1)
		shape, height = outline(p.schema, nil), (t.rows+pieces-1)/pieces
	}
	for first := 0; first < t.rows; first += height {
		batch, rows := *shape, min(height, t.rows-first)
		batch.setRows(side, first, drop[first:][:rows])
		if !p.spoiled {
			window := slab{all.values[min(first, len(all.values)):], rows, all.capacity}
			if err := t.setX(p.ctx, &batch, []slab{window}, drop[first:][:rows]); err != nil {
				return err
			}
		}
		if err := p.deliver(&batch, rows); err != nil {
			return err
		}
	}
	return nil
}

// endPass delivers the last rows, and judges the table as a whole.
func (t *table) endPass() (*Data, error) {
	p := t.pass
	p.ended = true
	if t.rows > 0 {
		if err := t.flush(); err != nil {
			return nil, err
		}
	}
	if err := p.endSideLists(); err != nil {
		return nil, err
	}
	switch {
	case t.misjudged:
		return nil, p.needsWhole()
	case p.isShare() && (p.settled || t.counted.rows == 0):
		return p.emptyOutline(), nil
	case t.counted.rows == 0:
		return nil, message.ErrNoData
	}
	found, err := t.judge()
	switch {
	case err != nil && p.isShare():
		return nil, ErrRescan
	case err == nil && t.opts.Schema == nil:
		err = p.conclude(found, t.mismatch(found))
	}
	if err != nil {
		return nil, err
	}
	return outline(found, t.notes), nil
}

// judge returns the schema of all the rows.
func (t *table) judge() (*Schema, error) {
	if t.opts.Schema != nil {
		return t.describe()
	}
	assumed := t.dropping()
	if err := t.screenPredictors(); err != nil {
		return nil, err
	}
	if gaps := t.withGaps(); t.opts.missing() == MissingError && len(gaps) > 0 {
		return nil, t.gapError(gaps)
	}
	if slices.Equal(assumed, t.dropping()) {
		return t.describe()
	}
	// Other rows were dropped than should have been, so only the choice of columns is known.
	t.pass.spoiled = true
	columns := &Schema{Fields: len(t.columns)}
	for _, c := range t.predictors {
		e := Column{Name: c.name, Field: c.field + 1, Levels: c.levels}
		e.Means = make([]float64, e.width())
		columns.Columns = append(columns.Columns, e)
		columns.Width += e.width()
	}
	return columns, nil
}

// mismatch says why the batches do not follow the schema that was found, if it is so.
func (t *table) mismatch(found *Schema) string {
	p := t.pass
	if p.isShare() && slices.ContainsFunc(t.stored, func(c *column) bool { return c.leftOut && c.tally.present > 0 }) {
		return "other shares may give a skipped column a use"
	}
	if p.spoiled || len(found.Columns) != len(p.schema.Columns) {
		return "the first rows do not show which columns to use"
	}
	for k, c := range t.predictors {
		is, was := c.encoding, &p.schema.Columns[k]
		if is.Field != was.Field || !slices.Equal(is.Levels, was.Levels) || is.GapIndicator != was.GapIndicator ||
			c.tally.gaps > 0 && !slices.Equal(is.Means, was.Means) {
			return fmt.Sprintf("the first rows do not show what column %s holds", message.Quote(c.name))
		}
	}
	return ""
}

// emptyOutline is the result of a share that has learnt nothing. It has no Schema if none is known.
func (p *pass) emptyOutline() *Data {
	if p.schema == nil {
		return new(Data)
	}
	return outline(p.schema, nil)
}
