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
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
)

// ReadVector reads a list of numbers: a matrix or a sheet of one column or one row,
// a Parquet file of one column, or text with one number on each line or all on one line.
// Text may have a header, and row labels as pandas and R write them. Infinities
// are kept, and a missing value is an error. Of opts, only Decimal, Encoding
// and Wording apply.
func ReadVector(ctx context.Context, path string, opts Options) ([]float64, error) {
	return readVector(ctx, path, &opts, func(v float64) bool { return !math.IsNaN(v) })
}

// ReadLabels reads one label for each of n things, such as the groups of n
// columns, from a file laid out as for [ReadVector]. If there is one label more,
// and it does not recur, the first is taken for a header.
func ReadLabels(ctx context.Context, path string, n int, opts Options) ([]string, error) {
	return readLabels(ctx, path, &opts, n, nil)
}

// ReadLabels reads a file with one label for each row of the data's file, those
// that were left out too. It returns one number for each row of X, as in
// Data.Labels. Empty rows need no labels.
func (d *Data) ReadLabels(ctx context.Context, path string, opts Options) ([]int, error) {
	rows, _ := d.X.Dims()
	labels, err := readLabels(ctx, path, &opts, rows+len(d.Dropped), d.empty)
	if err != nil {
		return nil, err
	}
	numbers, seen := make([]int, len(labels)), map[string]int{}
	for i, label := range labels {
		if _, known := seen[label]; !known {
			seen[label] = len(seen)
		}
		numbers[i] = seen[label]
	}
	return without(numbers, mask(len(labels), d.Dropped)), nil
}

func readLabels(ctx context.Context, path string, opts *Options, n int, empty []int) ([]string, error) {
	return withFile(path, opts, func(f *os.File) ([]string, error) {
		content, err := readList(ctx, f, opts)
		if err != nil {
			return nil, err
		}
		var labels []string
		for i, v := range content.numbers {
			if math.IsNaN(v) {
				return nil, fmt.Errorf("label %d is missing (NaN)", i+1)
			}
			labels = append(labels, strconv.FormatFloat(v, 'f', -1, 64))
		}
		for _, r := range content.rows {
			if len(r.Cells[0]) == 0 {
				return nil, fmt.Errorf("%s %d: a label is missing", content.rowNoun, r.Line)
			}
			labels = append(labels, string(r.Cells[0]))
		}
		if (len(labels) == n+1 || len(labels) == n-len(empty)+1) && !content.headless && cells.IsWord([]byte(labels[0])) && !slices.Contains(labels[1:], labels[0]) {
			labels = labels[1:]
		}
		if len(labels) == n-len(empty) {
			labels = spaceOut(labels, empty, "")
		}
		if len(labels) != n {
			return nil, fmt.Errorf("the file has %s, but %d are needed", message.Count(len(labels), "label"), n)
		}
		return labels, nil
	})
}

// readSideFiles reads the response and the weights that come from files of
// their own. Each is nil if it does not.
func readSideFiles(ctx context.Context, opts *Options, rows int, empty []int, mayLack bool) (y, weights []float64, err error) {
	read := func(by, path string) ([]float64, error) {
		if path == "" {
			return nil, nil
		}
		values, err := readVector(ctx, path, opts, func(v float64) bool { return !math.IsInf(v, 0) && (mayLack || !math.IsNaN(v)) })
		if err != nil {
			return nil, fmt.Errorf("%s: %w", by, err)
		}
		if len(values) == rows-len(empty) {
			values = spaceOut(values, empty, math.NaN())
		}
		if len(values) != rows {
			return nil, fmt.Errorf("%s: %s has %s, but the data has %s", by, path, message.Count(len(values), "value"), message.Count(rows, "row"))
		}
		return values, nil
	}
	if y, err = read(option.ResponseFile, opts.ResponseFile); err != nil {
		return nil, nil, err
	}
	weights, err = read(option.WeightsFile, opts.WeightsFile)
	return y, weights, err
}

// spaceOut puts a filler at each of the empty rows, for a file that has no values for them.
func spaceOut[T any](values []T, empty []int, filler T) []T {
	spaced := make([]T, 0, len(values)+len(empty))
	for _, i := range empty {
		n := i - len(spaced)
		spaced, values = append(append(spaced, values[:n]...), filler), values[n:]
	}
	return append(spaced, values...)
}

// readVector gives missing values to allowed as NaN.
func readVector(ctx context.Context, path string, opts *Options, allowed func(float64) bool) ([]float64, error) {
	return withFile(path, opts, func(f *os.File) ([]float64, error) {
		content, err := readList(ctx, f, opts)
		if err != nil {
			return nil, err
		}
		if err := content.parse(opts.Decimal); err != nil {
			return nil, err
		}
		i := slices.IndexFunc(content.numbers, func(v float64) bool { return !allowed(v) })
		if i < 0 {
			return content.numbers, nil
		}
		place, fault := fmt.Sprintf("value %d", i+1), "infinite"
		if content.rows != nil {
			place = fmt.Sprintf("%s %d: %s", content.rowNoun, content.rows[i].Line, place)
		}
		if math.IsNaN(content.numbers[i]) {
			fault = "missing (NaN)"
		}
		return nil, fmt.Errorf("%s is %s", place, fault)
	})
}

// A valueList is the content of a vector file: numbers, or records of one cell.
type valueList struct {
	numbers  []float64
	rows     []delimited.Record
	rowNoun  string
	headless bool // the first record is known to be a value
}

func readList(ctx context.Context, f *os.File, opts *Options) (*valueList, error) {
	src, err := openSource(ctx, f, &Options{Encoding: opts.Encoding})
	if err != nil {
		return nil, err
	}
	defer src.close()
	list := &valueList{rowNoun: "line"}
	if src.format == CSV || src.format == LIBSVM {
		list.rows, err = delimited.ReadList(src.lines, opts.Decimal)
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
		if c.Skip == "" {
			names, last = append(names, c.Name), j
		}
	}
	if len(names) != 1 && (len(names) != 2 || !identifierName.MatchString(names[0])) {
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
func (v *valueList) parse(decimal rune) error {
	if v.rows == nil {
		return nil
	}
	first := v.rows[0].Cells[0]
	hasHeader := !v.headless && len(v.rows) > 1 && cells.IsWord(first) && !bytes.ContainsAny(first[:1], "0123456789+-.") && number.Infinity(first) == 0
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
	for _, r := range v.rows {
		cell := r.Cells[0]
		value, ok := r.Number(0)
		if !ok {
			value, ok = l.Notation.Parse(cell)
		}
		switch {
		case ok:
		case cells.IsMissingNumber(cell):
			value = math.NaN()
		case number.Infinity(cell) != 0:
			value = number.Infinity(cell)
		default:
			return fmt.Errorf("%s %d: expected one number, found %s", v.rowNoun, r.Line, message.Quote(cell))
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
