package delimited

import (
	"bytes"
	"fmt"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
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
