package excel

import (
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"unicode"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

// Excel's own limits.
const (
	maxRows    = 1 << 20
	maxColumns = 1 << 14
)

// A rowReader streams the rows of a sheet that have something in them.
type rowReader struct {
	book  *workbook
	name  string
	xml   *scanner
	ended bool

	row, column int // of the last cell, from 1
	cells       []format.Cell
	stored      storedCell

	merger    merger
	totals    map[int][]totals // by row
	doubtZero bool             // a formula's 0 stands for no result
	survey    resultSurvey     // nil unless one is being made

	// What has been given out, to hold against the limits.
	rows, width, textBytes int64
}

func (b *workbook) openSheet(s sheet) (*rowReader, error) {
	r := &rowReader{book: b, name: s.name}
	var err error
	r.xml, err = b.scan(s.part)
	if err != nil {
		return nil, r.locate(err)
	}
	_, found, err := r.xml.find("sheetData")
	if err != nil {
		r.close()
		return nil, r.locate(err)
	}
	r.ended = !found // as in a sheet that is a chart
	return r, nil
}

func (r *rowReader) close() { r.xml.member.Close() }

func (r *rowReader) locate(err error) error {
	place := "sheet " + message.Quote(r.name)
	if r.column > 0 {
		place += fmt.Sprintf(", cell %s%d", columnName(r.column), r.row)
	} else if r.row > 0 {
		place += fmt.Sprintf(", row %d", r.row)
	}
	return fmt.Errorf("%s: %w", place, err)
}

func (r *rowReader) Next() (int, []format.Cell, error) {
	r.cells = r.cells[:0]
	for len(r.cells) == 0 {
		if r.ended {
			return 0, nil, io.EOF
		}
		if err := r.readRow(); err != nil {
			return 0, nil, r.locate(err)
		}
		r.width = max(r.width, int64(len(r.cells)))
		for _, t := range r.totals[r.row] {
			r.cells = t.remove(r.cells, int(r.width))
		}
	}
	r.cells = r.merger.fill(r.cells, r.row, int(r.width))
	if err := r.checkSize(); err != nil {
		return 0, nil, r.locate(err)
	}
	return r.row, r.cells, nil
}

// checkSize is there because empty cells and repeated strings take no room in the file.
func (r *rowReader) checkSize() error {
	size := r.book.size
	r.rows++
	for _, cell := range r.cells {
		r.textBytes += int64(len(cell.Text))
	}
	if most := limit.Values(size); r.rows*r.width > most {
		return fmt.Errorf("the sheet spreads over %d × %d cells or more; the limit for a file of %d bytes is %d", r.rows, r.width, size, most)
	}
	if most := limit.Unpacked(size); r.textBytes > most {
		return fmt.Errorf("the cells hold %d bytes of text or more; the limit for a file of %d bytes is %d", r.textBytes, size, most)
	}
	return nil
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name && a.Name.Space == "" {
			return a.Value
		}
	}
	return ""
}

func (r *rowReader) readRow() error {
	r.column = 0
	element, found, err := r.xml.find("row")
	if err != nil {
		return err
	}
	if !found {
		r.ended = true
		return r.xml.finish()
	}
	row := r.row + 1
	if label := attribute(element, "r"); label != "" {
		row, err = strconv.Atoi(label)
		if err != nil || row <= r.row {
			return damaged("the next row is numbered %s", message.Quote(label))
		}
	}
	r.row = row
	if row > maxRows {
		return fmt.Errorf("the limit of a sheet is %d rows", maxRows)
	}
	for {
		element, found, err := r.xml.find("c")
		if !found {
			return err
		}
		if err := r.readCell(element); err != nil {
			return err
		}
	}
}

func (r *rowReader) readCell(element xml.StartElement) error {
	column := r.column + 1
	if label := attribute(element, "r"); label != "" {
		named := parsePlace(label)
		if named.row != r.row || named.column <= r.column {
			return damaged("the next cell is named %s", message.Quote(label))
		}
		column = named.column
	}
	r.column = column
	if column > maxColumns {
		return fmt.Errorf("the limit of a sheet is %d columns", maxColumns)
	}
	if err := r.stored.read(r.xml, element); err != nil {
		return err
	}
	if r.survey != nil && r.totals[r.row] == nil {
		r.survey.add(&r.stored, column)
	}
	cell, err := r.book.interpret(&r.stored, r.doubtZero)
	if cell != (format.Cell{}) {
		r.cells = append(append(r.cells, make([]format.Cell, column-1-len(r.cells))...), cell)
	}
	return err
}

// parsePlace reads a name like AB12, and returns zeros for anything else.
func parsePlace(name string) place {
	const mostLetters = 3
	letters, column := 0, 0
	for letters < min(len(name), mostLetters) {
		letter := unicode.ToUpper(rune(name[letters]))
		if letter < 'A' || letter > 'Z' {
			break
		}
		column = 26*column + int(letter-'A') + 1
		letters++
	}
	row, err := strconv.Atoi(name[letters:])
	if err != nil {
		return place{}
	}
	return place{column, row}
}

// columnName gives the letters of a column: A to Z, then AA.
func columnName(column int) (letters string) {
	for ; column > 0; column = (column - 1) / 26 {
		letters = string(rune('A'+(column-1)%26)) + letters
	}
	return letters
}
