package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/sqrtreg/sqrtreg/dataset/internal/delimited"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// readDelimited reads into memory if the pass is nil.
func readDelimited(ctx context.Context, src *source, opts *Options, p *pass) (*Data, error) {
	l, err := delimited.Detect(src.lines, opts.hints())
	if err != nil {
		return nil, inPart(src.partName, err)
	}
	t, err := recordTable(l, opts, p)
	if err != nil {
		return nil, err
	}
	r := newRecordReader(t)
	read := func(k int) (err error) {
		part := l
		if k != src.lead {
			part, err = l.NextPart(src.lines)
		} else if src.parts != nil {
			part = l.Resume(src.lines)
		}
		if err != nil {
			return inPart(src.partName, err)
		}
		return r.addPart(ctx, src.partName, part)
	}
	if p == nil {
		err = src.eachPart(ctx, opts, nil, read)
	} else {
		err = p.eachText(src, func() int { return t.rows }, read)
	}
	if err != nil {
		return nil, err
	}
	r.noteSkipped()
	return t.encode(ctx)
}

func readSheet(ctx context.Context, sheet format.Sheet, opts *Options) (*Data, error) {
	l, err := delimited.DetectSheet(sheet, opts.SkipRows, opts.hints())
	if err != nil {
		return nil, err
	}
	t, err := recordTable(l, opts, nil)
	if err != nil {
		return nil, err
	}
	r := newRecordReader(t)
	if err := r.addPart(ctx, "", l); err != nil {
		return nil, err
	}
	r.noteSkipped()
	return t.encode(ctx)
}

// recordTable prepares for a table that is stored row by row.
func recordTable(l *delimited.Layout, opts *Options, p *pass) (*table, error) {
	t, err := newTable(l.Width, l.Header, opts)
	if err != nil {
		return nil, err
	}
	t.byRecords = true
	t.rowNoun = l.RowNoun
	t.notation = l.Notation
	t.notes = append(l.Notes, t.notes...)
	if err := t.start(p); err != nil {
		return nil, err
	}
	for _, c := range t.stored {
		t.decide(c, l.Column(c.field))
	}
	return t, nil
}

// A recordReader adds records to a table, and counts those that are no rows.
type recordReader struct {
	t        *table
	lines    int // in the parts so far
	comments int
	footers  cellCount
	blanks   cellCount // lines that may have been meant as rows
	held     []heldRecord
	probe    *column // the response, or else the last column of numbers
}

func newRecordReader(t *table) *recordReader {
	d := &recordReader{t: t}
	for _, c := range t.stored {
		if c.role == response || c.kind == numeric && (d.probe == nil || d.probe.role != response) {
			d.probe = c
		}
	}
	return d
}

func (d *recordReader) addPart(ctx context.Context, name string, l *delimited.Layout) error {
	t, above := d.t, d.lines
	t.startPart(name, above)
	var empty, firstEmpty int
	for {
		r, err := l.Next()
		if err == nil && r.Numbers != nil { // a sheet may be in memory, with no read that would fail
			err = ctx.Err()
		}
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return inPart(name, err)
		}
		r.Line, r.FirstEmpty = above+r.Line, above+r.FirstEmpty
		d.lines = r.Line
		if empty > 0 { // they stood above a comment
			r.EmptyAbove += empty
			r.FirstEmpty = firstEmpty
			empty = 0
		}
		if r.Hash && l.IsComment(*r) {
			d.comments++
			empty, firstEmpty = r.EmptyAbove, r.FirstEmpty
		} else if err := d.take(r, l); err != nil {
			return err
		}
	}
	hasFooter, err := d.endPart(l)
	if err != nil || !t.keepsTotals() {
		return err
	}
	below := l.Below()
	if below.Blank > 0 {
		d.blanks.add(nil, above+below.Blank)
	}
	if hasFooter || below.Empty == 0 {
		return nil
	}
	d.lines = above + below.FirstEmpty + below.Empty - 1
	return t.addEmptyRows(below.Empty, above+below.FirstEmpty)
}

func (d *recordReader) noteSkipped() {
	t := d.t
	if d.comments > 0 {
		t.notef("skipped %s starting with #", message.Count(d.comments, t.rowNoun))
	}
	if f := d.footers; f.count > 0 {
		t.notef("skipped %s below the table, from %s on %s", message.Count(f.count, t.rowNoun), message.Quote(f.first), t.place(f.line))
	}
	if d.blanks.count > 0 {
		t.notef("took no row from the blank %s: if it stands for a missing value, write NA there", t.place(d.blanks.line))
	}
}

func (t *table) addRecord(r *delimited.Record, l *delimited.Layout) (err error) {
	switch {
	case r.Numbers != nil && r.Extent() > l.Width:
		return fmt.Errorf("row %d has a value to the right of the table, which has %s", r.Line, message.Count(l.Width, "column"))
	case len(r.Cells) < l.Width || r.Extent() > l.Width:
		return fmt.Errorf("%s has %s, but the table has %s when split at %q: mend the line, or pass "+option.Delimiter+", "+option.Decimal+" or "+option.SkipRows,
			t.place(r.Line), message.Count(len(r.Cells), "cell"), message.Count(l.Width, "column"), l.Delimiter)
	case r.EmptyAbove >= limit.Rows-t.rows:
		return fmt.Errorf("%s: the limit is %d rows", t.place(r.Line), limit.Rows)
	case r.EmptyAbove > 0:
		if err := t.addEmptyRows(r.EmptyAbove, r.FirstEmpty); err != nil {
			return err
		}
	}
	if err := t.makeRoom(); err != nil {
		return err
	}
	if t.pass == nil {
		t.addLine(t.rows, r.Line)
	}
	row, step := t.addRow()
	sums := t.totals.run[:len(t.stored)]
	for slot, c := range t.stored {
		if c.plain && r.Numbers == nil { // nearly every cell of a large file
			if v, ok := t.notation.Parse(r.Cells[c.field]); ok {
				row[slot*step] = v
				sums[slot].add(v)
				continue
			}
		}
		if c.field < len(r.Faults) && r.Faults[c.field] != "" {
			return t.errorAt(c, r.Line, "%s", r.Faults[c.field])
		}
		if v, stored := r.Number(c.field); stored {
			row[slot*step], err = t.readNumber(c, v, r.Line)
		} else {
			row[slot*step], err = t.readCell(c, r.Cells[c.field], r.Line)
		}
		if err != nil {
			return err
		}
		if c.kind == numeric {
			sums[slot].add(row[slot*step])
		}
	}
	return limit.CheckEntries(int64(t.rows) * int64(len(t.stored)))
}

// addEmptyRows keeps the place of rows in which every value is missing, so that
// the rows of the result stay in step with those of the file.
func (t *table) addEmptyRows(n, line int) error {
	if n == 0 {
		return nil
	}
	empty := int64(t.counted.empty+t.counted.filledIn+len(t.empty)) + int64(n)
	if most := limit.EmptyCells + (int64(t.counted.rows+t.rows+n)-empty)*int64(len(t.stored)); empty*int64(max(len(t.stored), 1)) > most {
		return fmt.Errorf("%s: the table has %d empty rows in it, with more than the limit of %d cells", t.place(line), empty, most)
	}
	t.firstEmpty = cmp.Or(t.firstEmpty, line)
	for range n {
		if err := t.addPlace(); err != nil {
			return err
		}
	}
	return nil
}

// addPlace adds a row without values.
func (t *table) addPlace() error {
	if err := t.makeRoom(); err != nil {
		return err
	}
	t.empty = append(t.empty, t.rows)
	row, step := t.addRow()
	for slot := range t.stored {
		row[slot*step] = math.NaN()
	}
	return nil
}
