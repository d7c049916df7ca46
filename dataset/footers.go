package dataset

import (
	"bytes"
	"math"
	"regexp"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/delimited"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
)

// maxFooter bounds the records that are held back in case nothing follows them.
const maxFooter = 20

// A heldRecord may be no row of data, which depends on what follows it.
type heldRecord struct {
	delimited.Record
	proof
	isFooter bool
}

var footerLabel = regexp.MustCompile(`(?i)^((grand )?totals?|sum|average|mean|median|summe|gesamt):?$`)

// isFooter reports whether r, if no data follows it, is a remark or says that it sums up the table.
func (t *table) isFooter(r *delimited.Record) bool {
	first := r.Cells[0]
	if len(first) == 0 || number.IsDigit(first[0]) || first[0] == '-' || t.counted.rows+t.rows == 0 || len(t.columns) == 1 {
		return false
	}
	if t.columns[0].hasLevel(string(first)) {
		return false
	}
	return r.Extent() == 1 && cells.IsWord(first) && !cells.IsAmount(first) || footerLabel.Match(first)
}

// valueIn returns the number that a record has in a column, or NaN.
func (t *table) valueIn(r *delimited.Record, c *column) float64 {
	v, ok := r.Number(c.field)
	if !ok && c.field < len(r.Cells) {
		v, ok = t.peek(c, r.Cells[c.field])
	}
	if !ok || t.na.HasValue(v) {
		return math.NaN()
	}
	return v
}

// totalLabel returns the cell that calls a record a total, or nil.
func (t *table) totalLabel(r *delimited.Record) []byte {
	for j, cell := range r.Cells[:min(len(r.Cells), len(t.columns))] {
		if totalWord.Match(cell) && !t.columns[j].hasLevel(string(cell)) {
			return cell
		}
	}
	return nil
}

// take adds a record to the table, or holds it back.
func (d *recordReader) take(r *delimited.Record, l *delimited.Layout) error {
	t := d.t
	var p proof
	if !d.missesProbe(r) {
		p = t.prove(func(c *column) float64 { return t.valueIn(r, c) }, func() []byte { return t.totalLabel(r) })
	}
	isFooter := len(d.held) < maxFooter && t.isFooter(r)
	if !isFooter {
		if err := d.release(len(d.held), l); err != nil {
			return err
		}
		if !p.ifLast {
			return t.addRecord(r, l)
		}
	}
	if p.anywhere {
		t.totals.close(p.tier)
	}
	d.held = append(d.held, heldRecord{r.Clone(), p, isFooter})
	return nil
}

// missesProbe spares the rows of a large table their test, by a look at one cell.
func (d *recordReader) missesProbe(r *delimited.Record) bool {
	t, c := d.t, d.probe
	if c == nil || t.totals.run[c.slot].count <= longestGroup || t.totals.found.count > 0 || c.field >= len(r.Cells) {
		return false
	}
	v, ok := t.notation.Parse(r.Cells[c.field])
	return ok && !t.totals.run[c.slot].isNear(v)
}

// release adds the first n records that are held, and forgets the rest.
func (d *recordReader) release(n int, l *delimited.Layout) (err error) {
	for k := range n {
		if h := &d.held[k]; h.anywhere {
			err = d.t.addTotal(&h.Record, l)
		} else {
			err = d.t.addRecord(&h.Record, l)
		}
		if err != nil {
			return err
		}
	}
	d.held = d.held[:0]
	return nil
}

// endPart skips the footers that have nothing else below them.
func (d *recordReader) endPart(l *delimited.Layout) (skipped bool, err error) {
	t, rows := d.t, 0
	for k := range d.held {
		h := &d.held[k]
		if !h.isFooter || t.keepsTotals() && t.mayBeData(h, l) {
			rows = k + 1
		}
	}
	for k := range d.held {
		h := &d.held[k]
		if h.ifLast && !h.anywhere {
			h.anywhere = true
			t.totals.close(h.tier)
		}
		if k >= rows {
			d.footers.add(h.Cells[0], h.Line)
		} else if h.isFooter && !h.anywhere {
			t.notef("kept %s, which starts with %s but may be data", t.place(h.Line), message.Quote(h.Cells[0]))
		}
	}
	skipped = rows < len(d.held)
	return skipped, d.release(rows, l)
}

// mayBeData reports whether a footer could be a row that wants a prediction, such as
// that of a firm called Total, or one with a name and nothing but gaps.
func (t *table) mayBeData(h *heldRecord, l *delimited.Layout) bool {
	const longestName = 3 // in words
	first, labels := h.Cells[0], cells.Count(l.Column(0))
	if h.ifLast || len(h.Cells) < l.Width || h.Extent() > l.Width || t.columns[0].kind == numeric || labels.IsNumeric() {
		return false
	}
	if h.Extent() == 1 {
		return h.EmptyAbove == 0 && !bytes.ContainsAny(first, ":*") && len(bytes.Fields(first)) <= longestName
	}
	means := 0
	for _, c := range t.stored {
		if c.kind != numeric {
			continue
		}
		v, all := t.valueIn(&h.Record, c), t.totals.at(tiers-1, c.slot)
		switch {
		case math.IsNaN(v) && cells.IsWord(h.Cells[c.field]):
			return false
		case math.IsNaN(v):
		case math.Abs(v-all.sum/float64(all.count)) > min(lastDigit(v, all.peak), all.peak/100):
			return true
		default:
			means++
		}
	}
	return means == 0
}

// addTotal keeps the place of a total, so that files with a value for each row stay in step.
func (t *table) addTotal(r *delimited.Record, l *delimited.Layout) error {
	t.totals.found.add(t.totalLabel(r), r.Line)
	if !t.keepsTotals() {
		if err := t.addEmptyRows(r.EmptyAbove, r.FirstEmpty); err != nil {
			return err
		}
		t.counted.totals++
		return t.addPlace()
	}
	r.Numbers = slices.Clone(r.Numbers)
	for _, c := range t.stored {
		unreadable := c.kind == numeric && math.IsNaN(t.valueIn(r, c))
		if !t.opts.Tolerant || c.field >= len(r.Cells) || c.role != response && !unreadable {
			continue
		}
		r.Cells[c.field] = nil
		if c.field < len(r.Numbers) {
			r.Numbers[c.field] = math.NaN()
		}
	}
	defer clear(t.totals.run) // it is no term of the next total
	return t.addRecord(r, l)
}
