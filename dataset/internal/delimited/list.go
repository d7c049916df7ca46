package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
)

// ScanList gives use the values of text, some most at a time, each as a record of its own.
// It tells whether it has left out a header. They are numbers, or else labels of any kind.
func ScanList(lines *textfile.Reader, decimal rune, numbers bool, most int, use func(rows []Record, labeled bool) error) error {
	if len(lines.Ahead) > 1 && excelHint.Match(lines.Ahead[0].Text) {
		lines.Next()
	}
	lines.CutSuffix([]byte(","))
	lines.CutSuffix([]byte(";"))
	first := lines.Ahead[0].Text
	r := Reader{lines: lines, delimiter: '\n'} // so that a line is one cell
	oneLine := len(lines.Ahead) == 1
	labeled := !oneLine && bytes.IndexAny(bytes.TrimPrefix(first, []byte(`""`)), ",;\t") == 0
	header := labeled
	if oneLine || labeled {
		r.delimiter = detectDelimiter(lines, byte(decimal))
		if r.delimiter == '\t' && !bytes.ContainsAny(first, "\t") {
			r.delimiter = ' '
		}
	} else if d, named := seriesDelimiter(lines, byte(decimal), numbers); d != 0 {
		r.delimiter, labeled, header = d, true, named
	}
	var rows []Record
	found := false
	for r.Next() {
		if len(rows) >= most {
			if err := use(rows, labeled); err != nil {
				return err
			}
			rows, found = rows[:0], true
		}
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
			return fmt.Errorf("line %d has %s, but one value is expected after the row label", row.Line, message.Count(len(row.Cells), "cell"))
		case labeled:
			rows = append(rows, Record{Line: row.Line, Cells: row.Cells[1:]})
		default:
			rows = append(rows, row)
		}
	}
	switch {
	case r.Err != nil || len(rows) == 0 && found:
		return r.Err
	case len(rows) == 0:
		return message.ErrNoData
	}
	return use(rows, labeled)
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
