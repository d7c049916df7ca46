package dataset

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/delimited"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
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

func readList(ctx context.Context, f *os.File, opts *Options, numbers bool) (*valueList, error) {
	src, err := openSource(ctx, f, &Options{Encoding: opts.Encoding})
	if err != nil {
		return nil, err
	}
	defer src.close()
	list := &valueList{rowNoun: "line"}
	if src.format == CSV || src.format == LIBSVM {
		list.rows, list.headless, err = delimited.ReadList(src.lines, opts.Decimal, numbers)
		return list, err
	}
	err = src.decode(ctx, "", func(content format.Content) (err error) {
		switch {
		case content.Table != nil:
			list, err = columnList(content.Table)
		case content.Sheet != nil:
			list.rowNoun = "row"
			list.rows, err = delimited.ReadSheetList(content.Sheet)
		default:
			list, err = matrixList(content.Matrix)
		}
		return err
	})
	if err != nil && strings.Contains(err.Error(), option.Sheet) {
		err = errors.New("the workbook has no single sheet of values, and " + option.Sheet + " is only for the data: save the values in a file of their own")
	}
	return list, err
}

// columnList takes the only column that is neither skipped nor the row labels.
func columnList(table format.Table) (*valueList, error) {
	var names []string
	last := 0
	for j, c := range table.Columns() {
		if c.Skip == "" && !c.RowLabels {
			names, last = append(names, c.Name), j
		}
	}
	if len(names) != 1 && (len(names) != 2 || !cells.IsIdentifierName(names[0])) {
		return nil, fmt.Errorf("the table has %s that can be read, not one: %s", message.Count(len(names), "column"), message.List(names))
	}
	if _, err := countRows(table.Groups(), 1); err != nil {
		return nil, err
	}
	return collect(table, last, limit.Rows)
}

func matrixList(m *format.Matrix) (*valueList, error) {
	if m.Rows > 1 && m.Cols > 1 {
		return nil, fmt.Errorf("the matrix is %d × %d, not one column or one row", m.Rows, m.Cols)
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

// parse turns the records into numbers, leaving out a header.
func (v *valueList) parse(decimal rune, amounts *cells.Quantity) error {
	if v.rows == nil {
		return nil
	}
	first := v.rows[0].Cells[0]
	hasHeader := !v.headless && len(v.rows) > 1 && cells.IsWord(first) && !bytes.ContainsAny(first[:1], "0123456789+-.") && number.Infinity(first) == 0 && !cells.IsAmount(first)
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
	if amounts != nil {
		amounts.Survey(l.Column(0))
	}
	for _, r := range v.rows {
		var err error
		cell := r.Cells[0]
		value, ok := r.Number(0)
		if !ok {
			value, ok = l.Notation.Parse(cell)
		}
		switch {
		case ok && amounts != nil:
			err = amounts.Plain(value)
		case ok:
		case cells.IsMissingNumber(cell):
			value = math.NaN()
		case number.Infinity(cell) != 0:
			value = number.Infinity(cell)
		default:
			if a, ok := cells.ParseAmount(cell); ok && amounts != nil {
				value, err = amounts.Read(cell, a, l.Notation, decimal != 0)
			} else {
				err = fmt.Errorf("expected one number, found %s", message.Quote(cell))
			}
		}
		if err != nil {
			return fmt.Errorf("%s %d: %w", v.rowNoun, r.Line, err)
		}
		v.numbers = append(v.numbers, value)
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
	most int
}

var errEnough = errors.New("enough values")

func collect(source format.Table, column, most int) (*valueList, error) {
	sink := collector{valueList{rowNoun: "row", headless: true}, most}
	for g := range source.Groups() {
		if err := source.Read(g, column, &sink); errors.Is(err, errEnough) {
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
	c.rows = append(c.rows, delimited.Record{Line: len(c.rows) + 1, Cells: [][]byte{bytes.Clone(cleanText(value))}})
	return nil
}
