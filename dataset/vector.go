package dataset

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
)

// ReadVector reads a list of numbers: an .npy or Matrix Market file of one
// column or one row, or text with one number on each line or all on one line.
// Text may have a header, and row labels as pandas and R write them. Infinities
// are kept, and a missing value is an error. Of opts, only Decimal and Encoding
// apply.
func ReadVector(ctx context.Context, path string, opts Options) ([]float64, error) {
	return readVector(ctx, path, &opts, func(v float64) bool { return !math.IsNaN(v) })
}

// ReadLabels reads one label for each of n things, such as the groups of n
// columns, from a file laid out as for [ReadVector]. If there is one label more,
// and it does not recur, the first is taken for a header.
func ReadLabels(ctx context.Context, path string, n int, opts Options) ([]string, error) {
	return withFile(path, func(f *os.File) ([]string, error) {
		list, err := readList(ctx, f, &opts)
		if err != nil {
			return nil, err
		}
		var labels []string
		for _, v := range list.numbers {
			labels = append(labels, strconv.FormatFloat(v, 'f', -1, 64))
		}
		for _, r := range list.rows {
			if len(r.cells[0]) == 0 {
				return nil, fmt.Errorf("line %d: a label is missing", r.line)
			}
			labels = append(labels, string(r.cells[0]))
		}
		if len(labels) == n+1 && isWord([]byte(labels[0])) && !slices.Contains(labels[1:], labels[0]) {
			labels = labels[1:]
		}
		if len(labels) != n {
			return nil, fmt.Errorf("the file has %s, but %d are needed", count(len(labels), "label"), n)
		}
		return labels, nil
	})
}

// readSideFiles reads the response and the weights that come from files of
// their own. Each is nil if it does not.
func readSideFiles(ctx context.Context, opts *Options, rows int, mayLack bool) (y, weights []float64, err error) {
	read := func(flag, path string) ([]float64, error) {
		if path == "" {
			return nil, nil
		}
		values, err := readVector(ctx, path, opts, func(v float64) bool { return !math.IsInf(v, 0) && (mayLack || !math.IsNaN(v)) })
		if err != nil {
			return nil, fmt.Errorf("%s: %w", flag, err)
		}
		if len(values) != rows {
			return nil, fmt.Errorf("%s: %s has %s, but the data has %s", flag, path, count(len(values), "value"), count(rows, "row"))
		}
		return values, nil
	}
	if y, err = read("--response-file", opts.ResponseFile); err != nil {
		return nil, nil, err
	}
	weights, err = read("--weights-file", opts.WeightsFile)
	return y, weights, err
}

// readVector gives missing values to allowed as NaN.
func readVector(ctx context.Context, path string, opts *Options, allowed func(float64) bool) ([]float64, error) {
	return withFile(path, func(f *os.File) ([]float64, error) {
		list, err := readList(ctx, f, opts)
		if err != nil {
			return nil, err
		}
		if err := list.parse(opts.Decimal); err != nil {
			return nil, err
		}
		i := slices.IndexFunc(list.numbers, func(v float64) bool { return !allowed(v) })
		if i < 0 {
			return list.numbers, nil
		}
		place, fault := fmt.Sprintf("value %d", i+1), "infinite"
		if list.rows != nil {
			place = fmt.Sprintf("line %d: %s", list.rows[i].line, place)
		}
		if math.IsNaN(list.numbers[i]) {
			fault = "missing (NaN)"
		}
		return nil, fmt.Errorf("%s is %s", place, fault)
	})
}

// A valueList is the content of a vector file: numbers, or records of one cell.
type valueList struct {
	numbers []float64
	rows    []record
}

func readList(ctx context.Context, f *os.File, opts *Options) (*valueList, error) {
	src, err := openSource(ctx, f, &Options{Encoding: opts.Encoding})
	if err != nil {
		return nil, err
	}
	defer src.close()
	if src.format != NPY && src.format != MatrixMarket {
		rows, err := readCells(src.lines, opts.Decimal)
		return &valueList{rows: rows}, err
	}
	m, err := src.matrix()
	if err != nil {
		return nil, err
	}
	if m.rows > 1 && m.cols > 1 {
		return nil, fmt.Errorf("the matrix is %d × %d, not one column or one row", m.rows, m.cols)
	}
	x, err := m.wrap()
	if err != nil {
		return nil, err
	}
	numbers := make([]float64, m.rows*m.cols)
	for k := range numbers {
		numbers[k] = x.At(k%m.rows, k%m.cols)
	}
	return &valueList{numbers: numbers}, nil
}

// readCells returns the values of text, each as a record of its own.
func readCells(lines *lineReader, decimal rune) (rows []record, err error) {
	first := lines.ahead[0].text
	r := recordReader{lines: lines, delimiter: '\n'} // so that a line is one cell
	oneLine := len(lines.ahead) == 1
	labeled := !oneLine && bytes.IndexAny(bytes.TrimPrefix(first, []byte(`""`)), ",;\t") == 0
	if oneLine || labeled {
		r.delimiter = detectDelimiter(lines, byte(decimal))
		if r.delimiter == '\t' && !bytes.ContainsAny(first, "\t") {
			r.delimiter = ' '
		}
	}
	for r.next() {
		switch row := r.clone(); {
		case row.hash && !isMissing(row.cells[0]):
		case oneLine:
			for j := range row.extent() {
				rows = append(rows, record{line: row.line, cells: row.cells[j : j+1]})
			}
		case labeled && len(row.cells) != 2:
			return nil, fmt.Errorf("line %d has %s, but one value is expected after the row label", row.line, count(len(row.cells), "cell"))
		case labeled:
			rows = append(rows, record{line: row.line, cells: row.cells[1:]})
		default:
			rows = append(rows, row)
		}
	}
	if labeled && len(rows) > 0 {
		rows = rows[1:]
	}
	if r.err == nil && len(rows) == 0 {
		return nil, errNoData
	}
	return rows, r.err
}

// parse turns the records into numbers, leaving out a header.
func (v *valueList) parse(decimal rune) error {
	if v.rows == nil {
		return nil
	}
	first := v.rows[0].cells[0]
	hasHeader := len(v.rows) > 1 && isWord(first) && !bytes.ContainsAny(first[:1], "0123456789+-.") && infinity(first) == 0
	if hasHeader {
		v.rows = v.rows[1:]
	}
	l := layout{rows: v.rows[:min(len(v.rows), sampleLines)]}
	if err := l.detectDecimal(decimal); err != nil {
		return err
	}
	if decimal == 0 && l.notation.comma && (hasHeader && bytes.ContainsRune(first, ',') || isNumberedList(l.rows)) {
		return fmt.Errorf("line %d: %s may be two columns: keep only one, or pass --decimal ,", v.rows[0].line, quote(v.rows[0].cells[0]))
	}
	for _, r := range v.rows {
		cell := r.cells[0]
		value, ok := l.notation.parse(cell)
		switch {
		case ok:
		case isMissingNumber(cell):
			value = math.NaN()
		case infinity(cell) != 0:
			value = infinity(cell)
		default:
			return fmt.Errorf("line %d: expected one number, found %s", r.line, quote(cell))
		}
		v.numbers = append(v.numbers, value)
	}
	return nil
}

// isNumberedList reports whether what stands before the commas counts up by one.
func isNumberedList(rows []record) bool {
	var previous int64
	for i, r := range rows {
		before, _, found := bytes.Cut(r.cells[0], []byte(","))
		n, ok := parseCount(before)
		if !found || !ok || i > 0 && n != previous+1 {
			return false
		}
		previous = n
	}
	return true
}
