package excel

// Merged cells and tables are ranges of a sheet. Both are described apart from its
// rows, so they are looked up before the first row is given out.

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

// A place is that of a cell, counted from 1.
type place struct{ column, row int }

// parseRange reads the corners of a range like A2:C7.
func parseRange(name string) (first, last place, ok bool) {
	from, to, _ := strings.Cut(strings.ReplaceAll(name, "$", ""), ":")
	first, last = parsePlace(from), parsePlace(to)
	return first, last, 0 < first.column && first.column <= last.column && 0 < first.row && first.row <= last.row
}

// A preview is what a quick pass over a sheet finds.
type preview struct {
	merged      map[place]place // the last cell of each range, by its first
	hasFormulas bool
}

func (b *workbook) preview(part string) (p preview, err error) {
	member, err := b.parts.Member(part)
	if err != nil {
		return p, err
	}
	defer member.Close()
	rest := bufio.NewReader(member)
	endTag, err := b.skipRows(rest, &p)
	if err != nil {
		return p, b.ctx.Err() // reading the rows will find the place of any damage
	}
	s := b.newScanner(io.MultiReader(strings.NewReader("<"+endTag), rest))
	s.open = []string{"worksheet", "sheetData"}
	if err := s.leave(); err != nil {
		return p, err
	}
	if _, found, err := s.find("mergeCells"); !found {
		return p, err
	}
	p.merged = map[place]place{}
	for int64(len(p.merged)) <= b.mostItems() {
		element, found, err := s.find("mergeCell")
		if !found {
			return p, err
		}
		if first, last, ok := parseRange(attribute(element, "ref")); ok {
			p.merged[first] = last
		}
		if err := s.leave(); err != nil {
			return p, err
		}
	}
	return p, fmt.Errorf("it has over %d merged ranges, the limit for a file of %d bytes", b.mostItems(), b.size)
}

// skipRows reads up to the tag that ends the rows, and returns what it has read past that
// tag's "<". It looks only at the names of tags, which is far quicker than decoding XML.
func (b *workbook) skipRows(r *bufio.Reader, p *preview) (endTag string, err error) {
	for atTag := false; b.ctx.Err() == nil; {
		text, err := r.ReadSlice('<')
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return "", err
		}
		if atTag {
			name := text[:max(bytes.IndexAny(text, "> \t\r\n"), 0)]
			switch string(bytes.Trim(name[bytes.IndexByte(name, ':')+1:], "/")) {
			case "f":
				p.hasFormulas = true
			case "sheetData":
				if name[0] == '/' {
					return string(text), nil
				}
			}
		}
		atTag = err == nil
	}
	return "", b.ctx.Err()
}

// A merger fills merged ranges with the values of their first cells.
type merger struct {
	ranges  map[place]place
	columns []mergedValue // the latest in each
}

type mergedValue struct {
	cell    format.Cell
	lastRow int
}

// fill takes the rows in order, and fills no further right than the width. A value
// that is alone in its row is a title or a remark, and stays in its cell.
func (m *merger) fill(cells []format.Cell, row, width int) []format.Cell {
	if len(m.ranges) == 0 {
		return cells
	}
	m.columns = append(m.columns, make([]mergedValue, width-len(m.columns))...)
	cells = append(cells, make([]format.Cell, width-len(cells))...)
	filled := 0
	for j, cell := range cells {
		if cell != (format.Cell{}) || m.columns[j].lastRow >= row {
			filled++
		}
	}
	for j, cell := range cells {
		if cell == (format.Cell{}) {
			if m.columns[j].lastRow >= row {
				cells[j] = m.columns[j].cell
			}
		} else if last, merged := m.ranges[place{j + 1, row}]; merged && (filled > 1 || last.column == j+1) {
			cell.Merged = true
			for k := j; k < min(last.column, width) && m.columns[k].lastRow < row; k++ {
				m.columns[k] = mergedValue{cell, last.row}
			}
		}
	}
	return cells
}

// totals are the columns of a table that ends in a row of totals.
type totals struct{ first, last int }

// findTotals returns the totals that the tables of a sheet declare, by row.
func (b *workbook) findTotals(sheetPart string) (byRow map[int][]totals, notes []string, err error) {
	if !b.parts.Has(linksPart(sheetPart)) {
		return nil, nil, nil
	}
	links, err := b.readLinks(sheetPart)
	if err != nil {
		return nil, nil, err
	}
	byRow = map[int][]totals{}
	for _, part := range slices.Compact(slices.Sorted(slices.Values(links.tables))) {
		if !b.parts.Has(part) { // some programs copy a sheet without its tables
			continue
		}
		table, err := decodePart[struct {
			Name   string `xml:"displayName,attr"`
			Range  string `xml:"ref,attr"`
			Totals int    `xml:"totalsRowCount,attr"` // 0 or 1
		}](b, part)
		if err != nil {
			return nil, nil, err
		}
		if first, last, ok := parseRange(table.Range); ok && table.Totals > 0 {
			byRow[last.row] = append(byRow[last.row], totals{first.column, last.column})
			notes = append(notes, fmt.Sprintf("skipped the totals of the table %s, on row %d", message.Quote(table.Name), last.row))
		}
	}
	return byRow, notes, nil
}

// remove takes the totals out of their row. The rest of it stays only beside a table
// that is the lesser part of the sheet's width.
func (t totals) remove(cells []format.Cell, width int) []format.Cell {
	if 2*(t.last-t.first+1) > width {
		return cells[:0]
	}
	clear(cells[min(t.first-1, len(cells)):min(t.last, len(cells))])
	for len(cells) > 0 && cells[len(cells)-1] == (format.Cell{}) {
		cells = cells[:len(cells)-1]
	}
	return cells
}
