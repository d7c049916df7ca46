package dataset

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/delimited"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/npy"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
)

// A valueList is the content of a vector file: numbers, or records of one cell.
type valueList struct {
	numbers  []float64
	rows     []delimited.Record
	rowNoun  string
	headless bool // the first record is known to be a value
}

func (v *valueList) len() int { return max(len(v.numbers), len(v.rows)) }

// faultAt is the error for number k, which is value i of its file and is not finite.
func (v *valueList) faultAt(k, i int) error {
	if math.IsNaN(v.numbers[k]) {
		return fmt.Errorf("%s is %w", v.place(k, i), errGap)
	}
	return fmt.Errorf("%s is infinite", v.place(k, i))
}

func (v *valueList) place(k, i int) string {
	if v.rows == nil {
		return fmt.Sprintf("value %d", i+1)
	}
	return fmt.Sprintf("%s %d: value %d", v.rowNoun, v.rows[k].Line, i+1)
}

// labels returns the values as text. They have so many above them in their file.
func (v *valueList) labels(above int) (labels []string, err error) {
	for i, x := range v.numbers {
		if math.IsNaN(x) {
			return nil, fmt.Errorf("label %d is missing (NaN)", above+i+1)
		}
		labels = append(labels, strconv.FormatFloat(x, 'f', -1, 64))
	}
	for _, r := range v.rows {
		if len(r.Cells[0]) == 0 {
			return nil, fmt.Errorf("%s %d: a label is missing", v.rowNoun, r.Line)
		}
		labels = append(labels, string(r.Cells[0]))
	}
	return labels, nil
}

// mayHaveHeader reports whether the first of its labels is a word that does not recur.
func (v *valueList) mayHaveHeader(labels []string) bool {
	return !v.headless && cells.IsWord([]byte(labels[0])) && !slices.Contains(labels[1:], labels[0])
}

func readList(ctx context.Context, f *os.File, opts *Options, numbers bool) (list *valueList, err error) {
	err = scanList(ctx, f, opts, numbers, math.MaxInt, func(all *valueList) error {
		list = all
		return nil
	})
	return list, err
}

// scanList gives use the content in pieces of about so many values, where the format allows it.
func scanList(ctx context.Context, f *os.File, opts *Options, numbers bool, most int, use func(*valueList) error) error {
	opts = &Options{Encoding: opts.Encoding, Decimal: opts.Decimal}
	src, err := openSource(ctx, f, opts)
	if err != nil {
		return err
	}
	defer src.close()
	switch {
	case src.parts != nil:
		return errors.New("this is a directory with no Parquet files in it: name a file")
	case src.format == CSV || src.format == LIBSVM:
		return delimited.ScanList(src.lines, opts.Decimal, numbers, most, func(rows []delimited.Record, labeled bool) error {
			return use(&valueList{rows: rows, rowNoun: "line", headless: labeled})
		})
	case src.format == NPY && most < math.MaxInt:
		return scanArrayList(src, use)
	}
	err = src.decode(ctx, "", func(content format.Content) (err error) {
		list := &valueList{rowNoun: "row"}
		switch {
		case content.Table != nil:
			return scanColumnList(content.Table, most, use)
		case content.Sheet != nil:
			list.rows, err = delimited.ReadSheetList(content.Sheet)
		default:
			list, err = matrixList(content.Matrix)
		}
		if err != nil {
			return err
		}
		return use(list)
	})
	if err != nil && strings.Contains(err.Error(), option.Sheet) {
		err = errors.New("the workbook has no single sheet of values, and " + option.Sheet + " is only for the data: save the values in a file of their own")
	}
	return err
}

func scanArrayList(src *source, use func(*valueList) error) error {
	h, err := npy.ReadHeader(src.stream.Reader, src.stream.Size)
	if err != nil {
		return err
	}
	if err := checkVector(h.Rows, h.Cols); err != nil {
		return err
	}
	return h.Scan(src.stream.Reader, func(run []float64) error { return use(&valueList{numbers: run}) })
}

func checkVector(rows, cols int64) error {
	if rows > 1 && cols > 1 {
		return fmt.Errorf("the matrix is %d × %d, not one column or one row", rows, cols)
	}
	return nil
}

// scanColumnList takes the only column that is neither skipped nor the row labels.
func scanColumnList(table format.Table, most int, use func(*valueList) error) error {
	var names []string
	last := 0
	for j, c := range format.WithoutPositions(table.Columns()) {
		if c.Skip == "" && !c.RowLabels {
			names = append(names, c.Name)
			last = j
		}
	}
	if len(names) != 1 && (len(names) != 2 || !cells.IsIdentifierName(names[0])) {
		return fmt.Errorf("the table has %s that can be read, not one: %s", message.Count(len(names), "column"), message.List(names))
	}
	if _, err := countRows(table.Groups(), 1); err != nil {
		return err
	}
	sink := newCollector(limit.Rows)
	for g, n := range table.Groups() {
		for first := 0; first < n; first += min(n-first, most) {
			if sink.len() >= most {
				if err := use(&sink.valueList); err != nil {
					return err
				}
				sink.above, sink.numbers, sink.rows = sink.above+sink.len(), nil, nil
			}
			if err := table.Read(g, last, first, min(n-first, most), sink); err != nil {
				return err
			}
		}
	}
	return use(&sink.valueList)
}

func matrixList(m *format.Matrix) (*valueList, error) {
	if err := checkVector(int64(m.Rows), int64(m.Cols)); err != nil {
		return nil, err
	}
	x, err := m.Wrap()
	if err != nil {
		return nil, err
	}
	numbers := make([]float64, m.Rows*m.Cols)
	for k := range numbers {
		numbers[k] = x.At(k%m.Rows, k%m.Cols)
	}
	return &valueList{numbers: numbers}, nil
}

// A listParser turns records into numbers. It reads amounts only if it has a Quantity for them.
type listParser struct {
	decimal  rune
	amounts  *cells.Quantity
	na       cells.Gaps
	notation *number.Notation // nil before the first piece
}

// start leaves out a header, and finds the notation.
func (p *listParser) start(v *valueList) error {
	decimal := p.decimal
	first := v.rows[0].Cells[0]
	hasHeader := !v.headless && len(v.rows) > 1 && cells.IsWord(first) && !bytes.ContainsAny(first[:1], "0123456789+-.") && number.Infinity(first) == 0 && !cells.IsAmount(first) &&
		!p.na.HasText(first, number.Notation{})
	if hasHeader {
		v.rows = v.rows[1:]
	}
	l := delimited.Layout{RowNoun: v.rowNoun, Rows: v.rows[:min(len(v.rows), textfile.SampleLines)]}
	if err := l.DetectDecimal(decimal); err != nil {
		return err
	}
	if decimal == 0 && l.Notation.Comma && (hasHeader && bytes.ContainsRune(first, ',') || isNumberedList(l.Rows)) {
		return fmt.Errorf("%s %d: %s may be two columns: keep only one, or pass "+option.DecimalComma, v.rowNoun, v.rows[0].Line, message.Quote(v.rows[0].Cells[0]))
	}
	p.notation = &l.Notation
	if p.amounts != nil {
		p.amounts.Survey(l.Column(0))
	}
	return nil
}

func (p *listParser) parse(v *valueList) error {
	if v.rows != nil && p.notation == nil {
		if err := p.start(v); err != nil {
			return err
		}
	}
	amounts := p.amounts
	for _, r := range v.rows {
		var err error
		cell := r.Cells[0]
		value, ok := r.Number(0)
		if !ok {
			value, ok = p.notation.Parse(cell)
		}
		switch {
		case p.na.HasText(cell, *p.notation):
			value = math.NaN()
		case ok && amounts != nil:
			err = amounts.Plain(value)
		case ok:
		case cells.IsMissingNumber(cell):
			value = math.NaN()
		case number.Infinity(cell) != 0:
			value = number.Infinity(cell)
		default:
			if a, ok := cells.ParseAmount(cell); ok && amounts != nil {
				value, err = amounts.Read(cell, a, *p.notation, p.decimal != 0)
			} else {
				err = fmt.Errorf("expected one number, found %s", message.Quote(cell))
			}
		}
		if err != nil {
			return fmt.Errorf("%s %d: %w", v.rowNoun, r.Line, err)
		}
		v.numbers = append(v.numbers, value)
	}
	for k, value := range v.numbers {
		if p.na.HasValue(value) {
			v.numbers[k] = math.NaN()
		}
	}
	return nil
}

// isNumberedList reports whether what stands before the commas counts up by one.
func isNumberedList(rows []delimited.Record) bool {
	var previous int64
	for i, r := range rows {
		before, _, found := bytes.Cut(r.Cells[0], []byte(","))
		n, ok := number.ParseCount(before)
		if !found || !ok || i > 0 && n != previous+1 {
			return false
		}
		previous = n
	}
	return true
}

// A collector is a sink that keeps the first values of a column.
type collector struct {
	valueList
	most, above int
}

var errEnough = errors.New("enough values")

func newCollector(most int) *collector {
	return &collector{valueList: valueList{rowNoun: "row", headless: true}, most: most}
}

func collect(source format.Table, column, most int) (*valueList, error) {
	sink := newCollector(most)
	for g, n := range source.Groups() {
		if err := source.Read(g, column, 0, n, sink); errors.Is(err, errEnough) {
			break
		} else if err != nil {
			return nil, err
		}
	}
	return &sink.valueList, nil
}

func (c *collector) Numbers(values []float64) error {
	c.numbers = append(c.numbers, values...)
	return nil
}

func (c *collector) Text(value []byte) error {
	if len(c.rows) == c.most {
		return errEnough
	}
	c.rows = append(c.rows, delimited.Record{Line: c.above + len(c.rows) + 1, Cells: [][]byte{bytes.Clone(cleanText(value))}})
	return nil
}
