package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
)

// ReadList returns the values of text, each as a record of its own.
func ReadList(lines *textfile.Reader, decimal rune) (rows []Record, err error) {
	first := lines.Ahead[0].Text
	r := Reader{lines: lines, delimiter: '\n'} // so that a line is one cell
	oneLine := len(lines.Ahead) == 1
	labeled := !oneLine && bytes.IndexAny(bytes.TrimPrefix(first, []byte(`""`)), ",;\t") == 0
	if oneLine || labeled {
		r.delimiter = detectDelimiter(lines, byte(decimal))
		if r.delimiter == '\t' && !bytes.ContainsAny(first, "\t") {
			r.delimiter = ' '
		}
	}
	for r.Next() {
		switch row := r.Clone(); {
		case row.Hash && !cells.IsMissing(row.Cells[0]):
		case oneLine:
			for j := range row.Extent() {
				rows = append(rows, Record{Line: row.Line, Cells: row.Cells[j : j+1]})
			}
		case labeled && len(row.Cells) != 2:
			return nil, fmt.Errorf("line %d has %s, but one value is expected after the row label", row.Line, message.Count(len(row.Cells), "cell"))
		case labeled:
			rows = append(rows, Record{Line: row.Line, Cells: row.Cells[1:]})
		default:
			rows = append(rows, row)
		}
	}
	if labeled && len(rows) > 0 {
		rows = rows[1:]
	}
	if r.Err == nil && len(rows) == 0 {
		return nil, message.ErrNoData
	}
	return rows, r.Err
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
		switch {
		case errors.Is(err, io.EOF):
			return values, nil
		case err != nil:
			return nil, err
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
	seen := map[string]bool{}
	for _, r := range rows[1:] {
		if len(r.Cells) != 2 {
			return false
		}
		_, isCount := number.ParseCount(r.Cells[0])
		if isCount && seen[string(r.Cells[0])] || !isCount && !(numbers && cells.IsWord(r.Cells[0])) {
			return false
		}
		seen[string(r.Cells[0])] = true
	}
	return true
}
