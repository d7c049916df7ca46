package dataset

import (
	"context"
	"fmt"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

// Series is one column of a table that is in memory already. It has Numbers or
// Codes, with one value for each row, unless it is to be skipped.
type Series struct {
	Name string
	// Numbers has NaN for a gap.
	Numbers []float64
	// Codes has the position of each row's text in Texts, or −1 for a gap.
	Codes []int32
	Texts []string
	// Skip says why the column has no values to give, such as "holds dates".
	Skip string
}

// ReadSeries reads a table of so many rows from memory, such as the result of a query, by the rules for
// one in a file. Messages count its rows from 1. The result shares no memory with the columns.
func ReadSeries(ctx context.Context, rows int, columns []Series, opts Options) (_ *Data, err error) {
	defer func() { err = opts.explain(err) }()
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	for j := range columns {
		if err := columns[j].check(rows); err != nil {
			return nil, fmt.Errorf("column %d (%s) %w", j+1, message.Quote(columns[j].Name), err)
		}
	}
	if rows < 1 {
		return nil, fmt.Errorf("the table has %d rows", rows)
	}
	data, err := readColumnar(ctx, format.Content{Table: seriesTable{rows, columns}}, &opts, nil)
	if err != nil {
		return nil, err
	}
	return new(source).annotate(data, &opts), nil
}

func (s *Series) check(rows int) error {
	if s.Skip == "" && (len(s.Numbers)+len(s.Codes) != rows || min(len(s.Numbers), len(s.Codes)) > 0) {
		return fmt.Errorf("has %d numbers and %d codes for %d rows", len(s.Numbers), len(s.Codes), rows)
	}
	for i, code := range s.Codes {
		if code < -1 || int(code) >= len(s.Texts) {
			return fmt.Errorf("has the code %d on row %d, and %s", code, i+1, message.Count(len(s.Texts), "text"))
		}
	}
	return nil
}

// seriesTable is a [format.Table] of one group of rows.
type seriesTable struct {
	rows    int
	columns []Series
}

func (t seriesTable) Groups() []int { return []int{t.rows} }

func (t seriesTable) Columns() []format.Column {
	described := make([]format.Column, len(t.columns))
	for j, s := range t.columns {
		described[j] = format.Column{Name: s.Name, Text: len(s.Codes) > 0, Skip: s.Skip}
	}
	return described
}

func (t seriesTable) Read(_, column, first, rows int, to format.Sink) error {
	s := &t.columns[column]
	if len(s.Codes) == 0 {
		return to.Numbers(s.Numbers[first:][:rows])
	}
	var buffer []byte
	for _, code := range s.Codes[first:][:rows] {
		var text []byte
		if code >= 0 {
			buffer = append(buffer[:0], s.Texts[code]...)
			text = buffer
		}
		if err := to.Text(text); err != nil {
			return err
		}
	}
	return nil
}
