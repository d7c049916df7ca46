package dataset

import (
	"context"
	"fmt"
	"regexp"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/delimited"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

func readDelimited(ctx context.Context, src *source, opts *Options) (*Data, error) {
	l, err := delimited.Detect(src.lines, opts.hints())
	if err != nil {
		return nil, err
	}
	t, err := newTable(l.Width, l.Header, opts)
	if err != nil {
		return nil, err
	}
	t.notation, t.notes = l.Notation, append(l.Notes, t.notes...)
	for _, c := range t.stored {
		if c.kind == undecided {
			c.decide(delimited.TallyColumn(l.Rows, c.field))
		}
	}
	start := l.Rows[0].Line
	for len(src.lines.Ahead) > 0 && src.lines.Ahead[0].Number < start {
		src.lines.Next()
	}
	l.Rows = nil
	if err := t.addRecords(delimited.NewReader(src.lines, l.Delimiter), l); err != nil {
		return nil, err
	}
	return t.encode(ctx)
}

// maxFooter bounds the rows that are held back in case nothing follows them.
const maxFooter = 20

var totalLabel = regexp.MustCompile(`(?i)^((grand )?totals?|sum|average|mean|median|summe|gesamt):?$`)

// isFooter reports whether r, if no data follows it, is a remark or a row of totals.
func (t *table) isFooter(r delimited.Record) bool {
	first := r.Cells[0]
	if len(first) == 0 || number.IsDigit(first[0]) || first[0] == '-' || t.rows == 0 || len(t.columns) == 1 {
		return false
	}
	if _, isLevel := t.columns[0].codes[string(first)]; isLevel {
		return false
	}
	return r.Extent() == 1 && cells.IsWord(first) || totalLabel.Match(first)
}

func (t *table) addRecords(r *delimited.Reader, l *delimited.Layout) error {
	var held []delimited.Record
	comments := 0
	for r.Next() {
		switch {
		case l.IsComment(r.Record):
			comments++
		case len(held) < maxFooter && t.isFooter(r.Record):
			held = append(held, r.Clone())
		default:
			held = append(held, r.Record)
			for _, row := range held {
				if err := t.addRecord(row, l); err != nil {
					return err
				}
			}
			held = held[:0]
		}
	}
	if comments > 0 {
		t.notef("skipped %s starting with #", message.Count(comments, "line"))
	}
	if len(held) > 0 {
		t.notef("skipped %s below the table, from %s on line %d", message.Count(len(held), "line"), message.Quote(held[0].Cells[0]), held[0].Line)
	}
	return r.Err
}

func (t *table) addRecord(r delimited.Record, l *delimited.Layout) error {
	if len(r.Cells) < l.Width || r.Extent() > l.Width {
		return fmt.Errorf("line %d has %s, but the table has %s when split at %q: mend the line, or pass "+option.Delimiter+", "+option.Decimal+" or "+option.SkipRows,
			r.Line, message.Count(len(r.Cells), "cell"), message.Count(l.Width, "column"), l.Delimiter)
	}
	for _, c := range t.stored {
		if err := t.addCell(c, r.Cells[c.field], r.Line); err != nil {
			return err
		}
	}
	if t.rows++; t.rows > limit.Rows {
		return fmt.Errorf("line %d: the limit is %d rows", r.Line, limit.Rows)
	}
	return limit.CheckEntries(int64(t.store.Len))
}
