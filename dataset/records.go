package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/delimited"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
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
	r := &recordReader{t: t}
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
	r := &recordReader{t: t}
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
	t.rowNoun, t.notation, t.notes = l.RowNoun, l.Notation, append(l.Notes, t.notes...)
	if err := t.start(p); err != nil {
		return nil, err
	}
	for _, c := range t.stored {
		t.decide(c, l.Column(c.field))
	}
	return t, nil
}

// maxFooter bounds the rows that are held back in case nothing follows them.
const maxFooter = 20

var totalLabel = regexp.MustCompile(`(?i)^((grand )?totals?|sum|average|mean|median|summe|gesamt):?$`)

// isFooter reports whether r, if no data follows it, is a remark or a row of totals.
func (t *table) isFooter(r *delimited.Record) bool {
	first := r.Cells[0]
	if len(first) == 0 || number.IsDigit(first[0]) || first[0] == '-' || t.counted.rows+t.rows == 0 || len(t.columns) == 1 {
		return false
	}
	if t.columns[0].hasLevel(string(first)) {
		return false
	}
	return r.Extent() == 1 && cells.IsWord(first) && !cells.IsAmount(first) || totalLabel.Match(first)
}

// A recordReader adds records to a table, and counts those that are no rows.
type recordReader struct {
	t        *table
	lines    int // in the parts so far
	comments int
	footers  cellCount
}

func (d *recordReader) addPart(ctx context.Context, name string, l *delimited.Layout) error {
	t, above := d.t, d.lines
	t.startPart(name, above)
	var held []delimited.Record
	var empty, firstEmpty int
	for {
		r, err := l.Next()
		if err == nil && r.Numbers != nil { // a sheet may be in memory, with no read that would fail
			err = ctx.Err()
		}
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return inPart(name, err)
		}
		r.Line, r.FirstEmpty = above+r.Line, above+r.FirstEmpty
		d.lines = r.Line
		if empty > 0 { // they stood above a comment
			r.EmptyAbove, r.FirstEmpty, empty = r.EmptyAbove+empty, firstEmpty, 0
		}
		switch {
		case r.Hash && l.IsComment(*r):
			d.comments, empty, firstEmpty = d.comments+1, r.EmptyAbove, r.FirstEmpty
		case len(held) < maxFooter && t.isFooter(r):
			held = append(held, r.Clone())
		default:
			for k := range held {
				if err := t.addRecord(&held[k], l); err != nil {
					return err
				}
			}
			if err := t.addRecord(r, l); err != nil {
				return err
			}
			held = held[:0]
		}
	}
	for _, r := range held {
		d.footers.add(r.Cells[0], r.Line)
	}
	return nil
}

func (d *recordReader) noteSkipped() {
	t := d.t
	if d.comments > 0 {
		t.notef("skipped %s starting with #", message.Count(d.comments, t.rowNoun))
	}
	if f := d.footers; f.count > 0 {
		t.notef("skipped %s below the table, from %s on %s", message.Count(f.count, t.rowNoun), message.Quote(f.first), t.place(f.line))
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
	for _, c := range t.stored {
		if c.plain && r.Numbers == nil { // nearly every cell of a large file
			if v, ok := t.notation.Parse(r.Cells[c.field]); ok {
				row[c.slot*step] = v
				continue
			}
		}
		if c.field < len(r.Faults) && r.Faults[c.field] != "" {
			return t.errorAt(c, r.Line, "%s", r.Faults[c.field])
		}
		if v, stored := r.Number(c.field); stored {
			row[c.slot*step], err = t.readNumber(c, v, r.Line)
		} else {
			row[c.slot*step], err = t.readCell(c, r.Cells[c.field], r.Line)
		}
		if err != nil {
			return err
		}
	}
	return limit.CheckEntries(int64(t.rows) * int64(len(t.stored)))
}

// addEmptyRows keeps the place of rows in which every value is missing, so that
// the rows of the result stay in step with those of the file.
func (t *table) addEmptyRows(n, line int) error {
	empty := int64(t.counted.empty+t.counted.filledIn+len(t.empty)) + int64(n)
	if most := limit.EmptyCells + (int64(t.counted.rows+t.rows+n)-empty)*int64(len(t.stored)); empty*int64(max(len(t.stored), 1)) > most {
		return fmt.Errorf("%s: the table has %d empty rows in it, with more than the limit of %d cells", t.place(line), empty, most)
	}
	t.firstEmpty = cmp.Or(t.firstEmpty, line)
	for range n {
		if err := t.makeRoom(); err != nil {
			return err
		}
		t.empty = append(t.empty, t.rows)
		row, step := t.addRow()
		for slot := range t.stored {
			row[slot*step] = math.NaN()
		}
	}
	return nil
}
