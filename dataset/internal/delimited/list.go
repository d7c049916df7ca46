package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
)

// ReadList returns the values of text, each as a record of its own, and whether it
// has left out a header. They are numbers, or else labels of any kind.
func ReadList(lines *textfile.Reader, decimal rune, numbers bool) (rows []Record, labeled bool, err error) {
	first := lines.Ahead[0].Text
	r := Reader{lines: lines, delimiter: '\n'} // so that a line is one cell
	oneLine := len(lines.Ahead) == 1
	labeled = !oneLine && bytes.IndexAny(bytes.TrimPrefix(first, []byte(`""`)), ",;\t") == 0
	header := labeled
	if oneLine || labeled {
		r.delimiter = detectDelimiter(lines, byte(decimal))
		if r.delimiter == '\t' && !bytes.ContainsAny(first, "\t") {
			r.delimiter = ' '
		}
	} else if d, named := seriesDelimiter(lines, byte(decimal), numbers); d != 0 {
		r.delimiter, labeled, header = d, true, named
	}
	for r.Next() {
		if !labeled && !oneLine {
			rows = appendGaps(rows, &r.Record)
		}
		switch row := r.Clone(); {
		case row.Hash && !cells.IsMissing(row.Cells[0]):
		case oneLine:
			for j := range row.Extent() {
				rows = append(rows, Record{Line: row.Line, Cells: row.Cells[j : j+1]})
			}
		case header:
			header = false
		case labeled && len(row.Cells) != 2:
			return nil, false, fmt.Errorf("line %d has %s, but one value is expected after the row label", row.Line, message.Count(len(row.Cells), "cell"))
		case labeled:
			rows = append(rows, Record{Line: row.Line, Cells: row.Cells[1:]})
		default:
			rows = append(rows, row)
		}
	}
	if r.Err == nil && len(rows) == 0 {
		return nil, false, message.ErrNoData
	}
	return rows, labeled, r.Err
}

// seriesDelimiter returns the delimiter between row labels and values, or 0 if the
// lines are values alone, and whether a header stands above them.
func seriesDelimiter(lines *textfile.Reader, decimal byte, numbers bool) (delimiter byte, header bool) {
	// A label and a value can look like one number: 1,5 or 1 234.
	whole := !slices.ContainsFunc(lines.Ahead[1:], func(l textfile.Line) bool {
		text := bytes.TrimSpace(l.Text)
		return !isValue(text) && !cells.IsMissingNumber(text)
	})
	for _, d := range []byte(delimiters) {
		rows, err := sampleRecords(lines, d)
		rows = slices.DeleteFunc(rows, func(r Record) bool { return r.Hash })
		if d == decimal || err != nil || len(rows) < 2 {
			continue
		}
		names := rows[0].Cells
		switch {
		case !numbers && d == ' ' && !bytes.HasPrefix(lines.Ahead[1].Text, []byte(`"`)): // a label may have spaces
		case whole && (d != ',' || len(names) != 2 || !isNamedIndex(rows)):
		case len(names) == 2 && string(names[0]) == "1" && lines.Ahead[0].Text[0] == '"' && hasLabels(rows, numbers):
			return d, false // R's write.table, without column names
		case isSeries(rows, numbers):
			return d, true
		}
	}
	return 0, false
}

// isNamedIndex reports whether the first column has the name of an identifier, or rises.
func isNamedIndex(rows []Record) bool {
	previous := int64(-1)
	for _, r := range rows[1:] {
		n, ok := number.ParseCount(r.Cells[0])
		if !ok || n <= previous {
			return cells.IsIdentifierName(string(rows[0].Cells[0]))
		}
		previous = n
	}
	return true
}

// ReadSheetList returns the values of a sheet, each as a record of its own.
func ReadSheetList(sheet format.Sheet) (values []Record, err error) {
	s, err := sampleSheet(sheet, 0)
	if err != nil {
		return nil, err
	}
	oneRow, labeled := len(s.ahead) == 1, s.width == 2 && len(s.ahead) > 1 && isSeries(s.ahead, true)
	if labeled {
		s.ahead = s.ahead[1:]
	}
	for {
		r, err := s.next()
		if err == nil && !labeled {
			values = appendGaps(values, r)
		}
		switch {
		case errors.Is(err, io.EOF):
			return values, nil
		case err != nil:
			return nil, err
		case len(r.Faults) > 0:
			return nil, fmt.Errorf("row %d: %s", r.Line, r.Faults[len(r.Faults)-1])
		case oneRow:
			for j := range r.Cells {
				values = append(values, r.cell(j))
			}
		case labeled && r.Extent() <= 2:
			values = append(values, r.cell(1))
		case r.Extent() == 1:
			values = append(values, r.cell(0))
		default:
			return nil, fmt.Errorf("row %d has %s, but one value is expected", r.Line, message.Count(r.Extent(), "cell"))
		}
	}
}

// appendGaps appends a missing value for each empty row above r.
func appendGaps(values []Record, r *Record) []Record {
	for k := range r.EmptyAbove {
		values = append(values, Record{Line: r.FirstEmpty + k, Cells: make([][]byte, 1)})
	}
	return values
}

// cell returns cell j as a record of its own.
func (r Record) cell(j int) Record {
	r.Cells, r.Numbers = r.Cells[j:j+1], r.Numbers[min(j, len(r.Numbers)):]
	return r
}

// isSeries reports whether records are a header and, below it, row labels with
// one value each. The labels are different counts, or any words beside numbers.
func isSeries(rows []Record, numbers bool) bool {
	header := rows[0].Cells
	if len(header) > 2 || len(header) == 2 && len(header[0]) > 0 && (!cells.IsWord(header[0]) || IsResponseName(string(header[0]))) {
		return false
	}
	return (len(header) == 2 || cells.IsWord(header[0])) && hasLabels(rows[1:], numbers)
}

func hasLabels(rows []Record, numbers bool) bool {
	seen := map[string]bool{}
	for _, r := range rows {
		if len(r.Cells) != 2 {
			return false
		}
		_, isCount := number.ParseCount(r.Cells[0])
		if isCount && seen[string(r.Cells[0])] || !isCount && (!numbers || !cells.IsWord(r.Cells[0])) {
			return false
		}
		seen[string(r.Cells[0])] = true
	}
	return true
}
