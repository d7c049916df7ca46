package dataset

import (
	"context"
	"fmt"
	"regexp"
)

func readDelimited(ctx context.Context, src *source, opts *Options) (*Data, error) {
	l, err := detectLayout(src.lines, opts)
	if err != nil {
		return nil, err
	}
	t, err := newTable(l.width, l.header, opts)
	if err != nil {
		return nil, err
	}
	t.notation, t.notes = l.notation, append(l.notes, t.notes...)
	for _, c := range t.stored {
		if c.kind == undecided {
			c.decide(tallyColumn(l.rows, c.field))
		}
	}
	start := l.rows[0].line
	for len(src.lines.ahead) > 0 && src.lines.ahead[0].number < start {
		src.lines.next()
	}
	l.rows = nil
	if err := t.addRecords(&recordReader{lines: src.lines, delimiter: l.delimiter}, l); err != nil {
		return nil, err
	}
	return t.encode(ctx)
}

// maxFooter bounds the rows that are held back in case nothing follows them.
const maxFooter = 20

var totalLabel = regexp.MustCompile(`(?i)^((grand )?totals?|sum|average|mean|median|summe|gesamt):?$`)

// isFooter reports whether r, if no data follows it, is a remark or a row of totals.
func (t *table) isFooter(r record) bool {
	first := r.cells[0]
	if len(first) == 0 || isDigit(first[0]) || first[0] == '-' || t.rows == 0 || len(t.columns) == 1 {
		return false
	}
	if _, isLevel := t.columns[0].codes[string(first)]; isLevel {
		return false
	}
	return r.extent() == 1 && isWord(first) || totalLabel.Match(first)
}

func (t *table) addRecords(r *recordReader, l *layout) error {
	var held []record
	comments := 0
	for r.next() {
		switch {
		case l.isComment(r.record):
			comments++
		case len(held) < maxFooter && t.isFooter(r.record):
			held = append(held, r.clone())
		default:
			held = append(held, r.record)
			for _, row := range held {
				if err := t.addRecord(row, l); err != nil {
					return err
				}
			}
			held = held[:0]
		}
	}
	if comments > 0 {
		t.notef("skipped %s starting with #", count(comments, "line"))
	}
	if len(held) > 0 {
		t.notef("skipped %s below the table, from %s on line %d", count(len(held), "line"), quote(held[0].cells[0]), held[0].line)
	}
	return r.err
}

func (t *table) addRecord(r record, l *layout) error {
	if len(r.cells) < l.width || r.extent() > l.width {
		return fmt.Errorf("line %d has %s, but the table has %s when split at %q: mend the line, or pass --delimiter, --decimal or --skip-rows",
			r.line, count(len(r.cells), "cell"), count(l.width, "column"), l.delimiter)
	}
	for _, c := range t.stored {
		if err := t.addCell(c, r.cells[c.field], r.line); err != nil {
			return err
		}
	}
	if t.rows++; t.rows > maxRows {
		return fmt.Errorf("line %d: the limit is %d rows", r.line, maxRows)
	}
	return checkEntries(int64(t.cells.len))
}
