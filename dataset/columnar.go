package dataset

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/delimited"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
)

// readColumnar reads a table that is stored column by column.
func readColumnar(ctx context.Context, source format.Table, opts *Options) (*Data, error) {
	described, groups := source.Columns(), source.Groups()
	if len(described) == 0 {
		return nil, message.ErrNoData
	}
	header := make([]string, len(described))
	for j, d := range described {
		header[j] = norm.NFC.String(string(cleanText([]byte(d.Name))))
	}
	t, err := newTable(len(header), header, opts)
	if err != nil {
		return nil, err
	}
	t.rowNoun = "row"
	for j, d := range described {
		t.columns[j].unreadable, t.columns[j].isIndex = d.Skip, d.RowLabels
	}
	if err := t.start(); err != nil {
		return nil, err
	}
	if err := t.sampleTextColumns(source, described); err != nil {
		return nil, err
	}
	rows, err := countRows(groups, len(t.stored))
	if err != nil {
		return nil, err
	}
	all := t.reserve(rows)
	all.rows = rows
	for g, n := range groups {
		for _, c := range t.stored {
			sink := columnSink{t, c, all.column(c.slot)[:t.rows+n], t.rows}
			if err := cmp.Or(ctx.Err(), source.Read(g, c.field, &sink)); err != nil {
				return nil, err
			}
			if sink.filled < len(sink.values) {
				return nil, t.errorAt(c, sink.filled+1, "the file is damaged: the column ends before the table does")
			}
		}
		t.rows += n
	}
	t.findEmptyRows()
	return t.encode(ctx)
}

func countRows(groups []int, columns int) (int, error) {
	var rows int64
	for _, n := range groups {
		if n < 0 {
			return 0, fmt.Errorf("the file is damaged: it claims a group of %d rows", n)
		}
		rows += min(int64(n), limit.Rows+1)
	}
	if rows == 0 {
		return 0, message.ErrNoData
	}
	return int(rows), limit.CheckDense(rows, int64(max(columns, 1)))
}

// sampleTextColumns judges columns of text by their first values, as in delimited text.
func (t *table) sampleTextColumns(source format.Table, described []format.Column) error {
	var numerals delimited.Layout
	samples := map[*column][][]byte{}
	for _, c := range t.stored {
		if !described[c.field].Text {
			continue
		}
		sample, err := collect(source, c.field, textfile.SampleLines)
		if err != nil {
			return err
		}
		for _, r := range sample.rows {
			samples[c] = append(samples[c], r.Cells[0])
		}
		if tally := cells.Count(slices.Values(samples[c])); !tally.IsText() && c.kind != textual {
			numerals.Rows = append(numerals.Rows, sample.rows...)
		}
	}
	numerals.RowNoun = t.rowNoun
	if err := numerals.DetectDecimal(t.opts.Decimal); err != nil {
		return err
	}
	t.notation = numerals.Notation
	for c, sample := range samples {
		t.decide(c, slices.Values(sample))
	}
	return nil
}

// findEmptyRows takes a row of nulls for what delimited text has as a row of empty cells.
func (t *table) findEmptyRows() {
	if t.opts.Schema != nil || slices.ContainsFunc(t.stored, func(c *column) bool { return c.firstGap == 0 }) {
		return
	}
	filled := make([]bool, t.rows)
	for _, c := range t.stored {
		for i, v := range t.values(c) {
			filled[i] = filled[i] || !math.IsNaN(v)
		}
	}
	for i := range filled {
		if !filled[i] {
			t.empty, t.firstEmpty = append(t.empty, i), cmp.Or(t.firstEmpty, i+1)
		}
	}
	for _, c := range t.stored {
		c.firstGap = 0
		for i, v := range t.values(c) {
			if filled[i] && math.IsNaN(v) {
				c.firstGap = i + 1
				break
			}
		}
	}
}

// A columnSink fills a column down to the end of one group of rows.
type columnSink struct {
	t      *table
	c      *column
	values []float64
	filled int
}

func (s *columnSink) checkRoom(n int) error {
	if n > len(s.values)-s.filled {
		return s.t.errorAt(s.c, len(s.values), "the file is damaged: the column has more values than there are rows")
	}
	return nil
}

func (s *columnSink) Numbers(values []float64) (err error) {
	if err := s.checkRoom(len(values)); err != nil {
		return err
	}
	if s.c.kind == numeric && s.c.role != weight && number.FirstNonFinite(values) < 0 {
		s.filled += copy(s.values[s.filled:], values)
		return nil
	}
	for _, v := range values {
		if s.values[s.filled], err = s.t.readNumber(s.c, v, s.filled+1); err != nil {
			return err
		}
		s.filled++
	}
	return nil
}

func (s *columnSink) Text(value []byte) (err error) {
	if err := s.checkRoom(1); err != nil {
		return err
	}
	s.filled++
	// A level that has been met needs no cleaning, and no test for a gap.
	if code, known := s.c.codes[string(value)]; known && code != newLevel {
		s.values[s.filled-1] = float64(code)
		return nil
	}
	s.values[s.filled-1], err = s.t.readCell(s.c, cleanText(value), s.filled)
	return err
}

func cleanText(value []byte) []byte {
	if !utf8.Valid(value) {
		value = bytes.ToValidUTF8(value, []byte("\uFFFD"))
	}
	return bytes.TrimSpace(value)
}
