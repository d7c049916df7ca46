package dataset

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/delimited"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
)

// ReadVector reads a list of numbers: an .npy or Matrix Market file of one
// column or one row, or text with one number on each line or all on one line.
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
	return withFile(path, &opts, func(f *os.File) ([]string, error) {
		content, err := readList(ctx, f, &opts)
		if err != nil {
			return nil, err
		}
		var labels []string
		for _, v := range content.numbers {
			labels = append(labels, strconv.FormatFloat(v, 'f', -1, 64))
		}
		for _, r := range content.rows {
			if len(r.Cells[0]) == 0 {
				return nil, fmt.Errorf("line %d: a label is missing", r.Line)
			}
			labels = append(labels, string(r.Cells[0]))
		}
		if len(labels) == n+1 && cells.IsWord([]byte(labels[0])) && !slices.Contains(labels[1:], labels[0]) {
			labels = labels[1:]
		}
		if len(labels) != n {
			return nil, fmt.Errorf("the file has %s, but %d are needed", message.Count(len(labels), "label"), n)
		}
		return labels, nil
	})
}

// readSideFiles reads the response and the weights that come from files of
// their own. Each is nil if it does not.
func readSideFiles(ctx context.Context, opts *Options, rows int, mayLack bool) (y, weights []float64, err error) {
	read := func(by, path string) ([]float64, error) {
		if path == "" {
			return nil, nil
		}
		values, err := readVector(ctx, path, opts, func(v float64) bool { return !math.IsInf(v, 0) && (mayLack || !math.IsNaN(v)) })
		if err != nil {
			return nil, fmt.Errorf("%s: %w", by, err)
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
			place = fmt.Sprintf("line %d: %s", content.rows[i].Line, place)
		}
		if math.IsNaN(content.numbers[i]) {
			fault = "missing (NaN)"
		}
		return nil, fmt.Errorf("%s is %s", place, fault)
	})
}

// A valueList is the content of a vector file: numbers, or records of one cell.
type valueList struct {
	numbers []float64
	rows    []delimited.Record
}

func readList(ctx context.Context, f *os.File, opts *Options) (*valueList, error) {
	src, err := openSource(ctx, f, &Options{Encoding: opts.Encoding})
	if err != nil {
		return nil, err
	}
	defer src.Close()
	if src.format != NPY && src.format != MatrixMarket {
		rows, err := delimited.ReadList(src.lines, opts.Decimal)
		return &valueList{rows: rows}, err
	}
	m, err := src.matrix()
	if err != nil {
		return nil, err
	}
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
	hasHeader := len(v.rows) > 1 && cells.IsWord(first) && !bytes.ContainsAny(first[:1], "0123456789+-.") && number.Infinity(first) == 0
	if hasHeader {
		v.rows = v.rows[1:]
	}
	l := delimited.Layout{Rows: v.rows[:min(len(v.rows), textfile.SampleLines)]}
	if err := l.DetectDecimal(decimal); err != nil {
		return err
	}
	if decimal == 0 && l.Notation.Comma && (hasHeader && bytes.ContainsRune(first, ',') || isNumberedList(l.Rows)) {
		return fmt.Errorf("line %d: %s may be two columns: keep only one, or pass "+option.DecimalComma, v.rows[0].Line, message.Quote(v.rows[0].Cells[0]))
	}
	for _, r := range v.rows {
		cell := r.Cells[0]
		value, ok := l.Notation.Parse(cell)
		switch {
		case ok:
		case cells.IsMissingNumber(cell):
			value = math.NaN()
		case number.Infinity(cell) != 0:
			value = number.Infinity(cell)
		default:
			return fmt.Errorf("line %d: expected one number, found %s", r.Line, message.Quote(cell))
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
