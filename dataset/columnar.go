package dataset

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/delimited"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
	"github.com/sqrtreg/sqrtreg/internal/header"
)

// readColumnar reads a table that is stored column by column: into memory, if the pass is nil.
func readColumnar(ctx context.Context, content format.Content, opts *Options, p *pass) (*Data, error) {
	source := content.Table
	described := source.Columns()
	if len(described) == 0 {
		return nil, message.ErrNoData
	}
	names := make([]string, len(described))
	for j, d := range described {
		names[j] = header.Clean(d.Name)
	}
	t, err := newTable(len(names), names, opts)
	if err != nil {
		return nil, err
	}
	t.rowNoun = "row"
	for j, d := range described {
		t.columns[j].unreadable, t.columns[j].isIndex = d.Skip, d.RowLabels
	}
	t.ignorePositions(described)
	if err := t.start(p); err != nil {
		return nil, err
	}
	t.noteVectors(described)
	if err := t.decideKinds(ctx, source, described); err != nil {
		return nil, err
	}
	above := 0
	for _, part := range content.Parts {
		t.startPart(part.Name, above)
		above += part.Rows
	}
	if p != nil {
		return t.scanGroups(source)
	}
	groups := source.Groups()
	rows, err := countRows(groups, len(t.stored))
	if err != nil {
		return nil, err
	}
	if err := t.checkRoom(rows); err != nil {
		return nil, err
	}
	t.reserve(rows)
	step := rowsAtOnce(described)
	for g, n := range groups {
		for first := 0; first < n; first += min(step, n-first) {
			if err := t.addGroup(ctx, source, g, first, min(step, n-first)); err != nil {
				return nil, err
			}
		}
	}
	t.findEmptyRows(t.findTotals(true))
	return t.encode(ctx)
}

// scanGroups fills each batch to the brim, whatever the sizes of the groups.
func (t *table) scanGroups(source format.Table) (*Data, error) {
	p, groups, above := t.pass, source.Groups(), 0
	for _, n := range groups {
		p.total += n
	}
	for g, n := range groups {
		above += n
		if n <= 0 || !p.owns(int64(above-n), int64(n), int64(p.total)) {
			continue
		}
		if err := p.skipTo(above - n - t.rows); err != nil {
			return nil, err
		}
		for first := 0; first < n; {
			if t.isFull() {
				t.findEmptyRows(t.findTotals(false))
			}
			if err := t.makeRoom(); err != nil {
				return nil, err
			}
			rows := min(n-first, t.slabs[0].capacity-t.rows)
			if err := t.addGroup(p.ctx, source, g, first, rows); err != nil {
				return nil, err
			}
			first += rows
		}
	}
	t.findEmptyRows(t.findTotals(true))
	return t.endPass()
}

// addGroup adds some rows of a group to the only slab.
func (t *table) addGroup(ctx context.Context, source format.Table, group, first, rows int) error {
	all, above := &t.slabs[0], t.rowsAbove()
	all.rows += rows
	described := source.Columns()
	for _, c := range t.stored {
		sink := columnSink{t: t, c: c, values: all.column(c.slot), filled: t.rows, above: above, precision: described[c.field].Precision}
		if err := cmp.Or(ctx.Err(), source.Read(group, c.field, first, rows, &sink)); err != nil {
			return err
		}
		if sink.filled < len(sink.values) {
			return t.errorAt(c, above+sink.filled+1, "the file is damaged: the column ends before the table does")
		}
	}
	t.rows += rows
	return nil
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

// takeAsCategory keeps a predictor's levels from being read as numbers. A schema has the last word.
func (c *column) takeAsCategory() {
	if c.role == predictor && c.saved == nil {
		c.kind, c.categorical = textual, true
	}
}

// decideKinds goes by the writer's word on categories, and judges text by its first values, as in delimited text.
func (t *table) decideKinds(ctx context.Context, source format.Table, described []format.Column) error {
	// With very many columns the samples are shorter, so that together they stay this small.
	const sampledCells, leastSample = 1 << 20, 8
	size := min(textfile.SampleLines, max(leastSample, sampledCells/max(len(t.stored), 1)))
	var numerals delimited.Layout
	samples := map[*column][][]byte{}
	for _, c := range t.stored {
		if d := described[c.field]; !d.Text {
			if d.Category {
				c.takeAsCategory()
			}
			continue
		}
		sample, err := collect(source, c.field, size)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		for _, r := range sample.rows {
			samples[c] = append(samples[c], r.Cells[0])
		}
		tally := cells.Count(slices.Values(samples[c]))
		if described[c.field].Category && (!tally.IsText() || tally.HasOneUnit()) {
			c.takeAsCategory()
		}
		if !tally.IsText() && c.kind != textual {
			numerals.Rows = append(numerals.Rows, sample.rows...)
		}
	}
	numerals.RowNoun = t.rowNoun
	if err := numerals.SettleDecimal(t.opts.hints()); err != nil {
		return err
	}
	t.notation = numerals.Notation
	for c, sample := range samples {
		t.decide(c, slices.Values(sample))
	}
	return nil
}

// findEmptyRows takes a row of nulls for what delimited text has as a row of empty cells.
// The lines of totals have been emptied too.
func (t *table) findEmptyRows(totals []int) {
	if t.opts.Schema != nil || slices.ContainsFunc(t.stored, func(c *column) bool { return c.firstGap == 0 }) {
		return
	}
	filled, above := make([]bool, t.rows), t.rowsAbove()
	for _, c := range t.stored {
		for i, v := range t.values(c) {
			filled[i] = filled[i] || !math.IsNaN(v)
		}
	}
	for i := range filled {
		if filled[i] {
			continue
		}
		t.empty = append(t.empty, i)
		if _, isTotal := slices.BinarySearch(totals, above+i+1); !isTotal {
			t.firstEmpty = cmp.Or(t.firstEmpty, above+i+1)
		}
	}
	for _, c := range t.stored {
		if c.firstGap <= above {
			continue
		}
		c.firstGap = 0
		for i, v := range t.values(c) {
			if filled[i] && math.IsNaN(v) {
				c.firstGap = above + i + 1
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
	above  int // the rows above those of the store

	precision int                 // of its floats, if they are narrow
	shortened map[float64]float64 // the levels that those stand for
}

func (s *columnSink) checkRoom(n int) error {
	if n > len(s.values)-s.filled {
		return s.t.errorAt(s.c, s.above+len(s.values), "the file is damaged: the column has more values than there are rows")
	}
	return nil
}

func (s *columnSink) Numbers(values []float64) (err error) {
	if err := s.checkRoom(len(values)); err != nil {
		return err
	}
	if s.c.kind == numeric && s.c.role != weight && len(s.t.na.Codes) == 0 && number.FirstNonFinite(values) < 0 {
		s.filled += copy(s.values[s.filled:], values)
		return nil
	}
	for _, v := range values {
		if s.precision > 0 && s.c.kind == textual && !math.IsNaN(v) {
			v = s.level(v)
		}
		s.values[s.filled], err = s.t.readNumber(s.c, v, s.above+s.filled+1)
		if err != nil {
			return err
		}
		s.filled++
	}
	return nil
}

// level gives a narrow float the digits that text has for it, unless a schema has it with all of them.
func (s *columnSink) level(v float64) float64 {
	if short, found := s.shortened[v]; found {
		return short
	}
	if s.c.hasLevel(strconv.FormatFloat(v, 'f', -1, 64)) {
		return v
	}
	if s.shortened == nil {
		s.shortened = map[float64]float64{}
	}
	s.shortened[v] = shortestDecimal(v, s.precision)
	return s.shortened[v]
}

// shortestDecimal returns the number of fewest digits that rounds to v at so many significant
// bits: 0.3 for the float32 0.30000001192. An integer keeps its digits.
func shortestDecimal(v float64, precision int) float64 {
	const mostDigits = 9 // that a float32 needs
	for digits := 1; digits <= mostDigits && v != math.Trunc(v); digits++ {
		short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64) // it is a number
		fraction, exponent := math.Frexp(short)
		if math.Ldexp(math.RoundToEven(math.Ldexp(fraction, precision)), exponent-precision) == v {
			return short
		}
	}
	return v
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
	s.values[s.filled-1], err = s.t.readCell(s.c, cleanText(value), s.above+s.filled)
	return err
}

func cleanText(value []byte) []byte {
	if !utf8.Valid(value) {
		value = bytes.ToValidUTF8(value, []byte("\uFFFD"))
	}
	return bytes.TrimSpace(value)
}
