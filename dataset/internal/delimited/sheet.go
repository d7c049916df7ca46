package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
)

// A sheetReader gives the rows of a sheet as the records that saving it as text
// would give, except that numbers keep their values.
type sheetReader struct {
	sheet   format.Sheet
	ahead   []Record // the sample
	lastRow int
	margin  int // empty columns left of the table
	width   int

	// The layout is told without the values that merged ranges repeat. They are put in later,
	// and only in columns with such values of their own: people also merge to widen a cell.
	merged map[int][]format.Cell // the rows that have some, until they are given out
	own    []content             // by column of the table
}

// A content is the most that the cells of a column have shown.
type content uint8

const (
	noValues content = iota
	noWords
	someWords
)

func contentOf(cell []byte) content {
	switch {
	case len(cell) == 0:
		return noValues
	case cells.IsWord(cell):
		return someWords
	}
	return noWords
}

// DetectSheet tells the layout of a sheet from its first rows.
func DetectSheet(sheet format.Sheet, skipRows int, opts *Hints) (*Layout, error) {
	s, err := sampleSheet(sheet, skipRows)
	if err != nil {
		return nil, err
	}
	l := &Layout{Delimiter: '\t', RowNoun: "row", Rows: slices.Clone(s.ahead), Width: s.width, next: s.next}
	err = l.findTable(opts, nil)
	clear(s.own)
	s.recordContent(l.Rows...)
	return l, err
}

func sampleSheet(sheet format.Sheet, skipRows int) (*sheetReader, error) {
	const mostCells = 1 << 20
	s := &sheetReader{sheet: sheet, merged: map[int][]format.Cell{}}
	for size := 0; len(s.ahead) < textfile.SampleLines && size < mostCells; {
		r, err := s.read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if r.Line <= skipRows {
			delete(s.merged, r.Line)
			continue
		}
		s.ahead = append(s.ahead, r)
		s.width = max(s.width, len(r.Cells))
		size = len(s.ahead) * s.width
	}
	if len(s.ahead) == 0 {
		return nil, message.ErrNoData
	}
	// A title may stand further left than the table.
	s.margin = s.width - 1
	for _, r := range s.ahead {
		if !r.isRemark() {
			s.margin = min(s.margin, r.indent())
		}
	}
	if !slices.ContainsFunc(s.ahead, func(r Record) bool { return !r.isRemark() }) {
		s.margin = s.ahead[len(s.ahead)-1].indent()
	}
	s.width -= s.margin
	s.ahead[0].EmptyAbove = 0
	for k := range s.ahead {
		s.ahead[k] = s.align(s.ahead[k])
	}
	s.own = make([]content, s.width)
	s.recordContent(s.ahead...)
	return s, nil
}

func (s *sheetReader) recordContent(rows ...Record) {
	for _, r := range rows {
		if r.isRemark() {
			continue
		}
		for j, cell := range r.Cells[:min(len(r.Cells), s.width)] {
			if _, isNumber := r.Number(j); isNumber {
				s.own[j] = max(s.own[j], noWords)
			} else {
				s.own[j] = max(s.own[j], contentOf(cell))
			}
		}
	}
}

func (r Record) indent() int {
	return slices.IndexFunc(r.Cells, func(cell []byte) bool { return len(cell) > 0 })
}

func (r Record) isRemark() bool { return r.filled() == 1 && cells.IsWord(r.Cells[r.indent()]) }

// read returns the next row that has something of its own in it.
func (s *sheetReader) read() (Record, error) {
	for {
		line, row, err := s.sheet.Next()
		if err != nil {
			return Record{}, err
		}
		r := Record{Line: line, EmptyAbove: max(line-s.lastRow-1, 0), FirstEmpty: s.lastRow + 1}
		r.setCells(row, func(int) bool { return false })
		if len(r.Cells) == 0 {
			continue
		}
		if slices.ContainsFunc(row, func(cell format.Cell) bool { return cell.Merged }) {
			s.merged[line] = slices.Clone(row)
		}
		s.lastRow = line
		return r, nil
	}
}

// setCells spells out a row, up to its last value.
func (r *Record) setCells(row []format.Cell, takesMerged func(column int) bool) {
	r.Cells, r.Numbers, r.Faults = make([][]byte, len(row)), make([]float64, len(row)), nil
	var text []byte
	for j, cell := range row {
		start := len(text)
		r.Numbers[j] = math.NaN()
		switch {
		case cell.Merged && !takesMerged(j):
			continue
		case cell.IsNumber:
			r.Numbers[j], text = cell.Number, strconv.AppendFloat(text, cell.Number, 'f', -1, 64)
		default:
			text = append(text, lineBreaks.Replace(strings.TrimSpace(strings.ToValidUTF8(cell.Text, "\uFFFD")))...)
		}
		r.Cells[j] = text[start:]
		if cell.Fault != "" {
			r.Faults = append(append(r.Faults, make([]string, j-len(r.Faults))...), cell.Fault)
		}
	}
	r.Cells = r.Cells[:r.Extent()]
}

// lineBreaks joins the lines of a cell as those of a quoted one are joined.
var lineBreaks = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ")

// align cuts off the margin, and fills the row up to the width.
func (s *sheetReader) align(r Record) Record {
	cut := min(s.margin, r.indent())
	r.Cells, r.Numbers, r.Faults = r.Cells[cut:], r.Numbers[cut:], r.Faults[min(cut, len(r.Faults)):]
	r.Cells = append(r.Cells, make([][]byte, max(s.width-len(r.Cells), 0))...)
	// An error value such as #DIV/0! starts no comment.
	r.Hash = bytes.HasPrefix(r.Cells[0], []byte("# "))
	return r
}

func (s *sheetReader) next() (*Record, error) {
	if len(s.ahead) > 0 {
		r := s.ahead[0]
		s.ahead = s.ahead[1:]
		return new(s.fillMerged(r)), nil
	}
	r, err := s.read()
	if err != nil {
		return nil, err
	}
	if r.indent() < s.margin && !r.isRemark() {
		return nil, fmt.Errorf("row %d has a value to the left of the table", r.Line)
	}
	r = s.align(r)
	s.recordContent(r)
	return new(s.fillMerged(r)), nil
}

func (s *sheetReader) fillMerged(r Record) Record {
	row, found := s.merged[r.Line]
	if !found {
		return r
	}
	delete(s.merged, r.Line)
	r.setCells(row, func(column int) bool {
		j := column - s.margin
		return 0 <= j && j < s.width && s.own[j] >= max(contentOf([]byte(row[column].Text)), noWords)
	})
	return s.align(r)
}
