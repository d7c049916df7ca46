// Package excel lets package dataset read Excel workbooks (.xlsx and .xlsm).
// It is imported for that effect alone:
//
//	import _ "github.com/sqrtreg/sqrtreg/dataset/excel"
package excel

// No library is used. The streaming reader of excelize does not tell a number from text
// or a date, and takes damaged XML for the end of the sheet; its other reader holds a
// whole sheet in memory.

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

func init() { format.Register(format.Excel, open) }

func open(ctx context.Context, in format.Input) (content format.Content, err error) {
	book, err := openWorkbook(ctx, in.Files[0])
	if err != nil {
		return content, err
	}
	chosen := book.sheets[0]
	switch {
	case in.Sheet != "":
		chosen, err = book.findSheet(in.Sheet)
	case len(book.sheets) > 1:
		chosen, err = book.findTable()
		content.Notes = []string{fmt.Sprintf("read the sheet %s, of %d; pass %s for another", message.Quote(chosen.name), len(book.sheets), option.Sheet)}
	}
	if err != nil {
		return content, err
	}
	rows, notes, err := book.openData(chosen)
	if err != nil {
		return content, err
	}
	return format.Content{Sheet: rows, Notes: append(content.Notes, notes...), Close: rows.close}, nil
}

// openData opens a sheet with its merged cells filled, and without the totals of its tables.
func (b *workbook) openData(s sheet) (rows *rowReader, notes []string, err error) {
	ahead, err := b.preview(s.part)
	if err != nil {
		return nil, nil, fmt.Errorf("sheet %s: %w", message.Quote(s.name), err)
	}
	totals, notes, err := b.findTotals(s.part)
	if err != nil {
		return nil, nil, err
	}
	doubtZero := b.stale && ahead.hasFormulas
	if doubtZero {
		trusted, doubts, err := b.trustZeros(s, totals)
		if err != nil {
			return nil, nil, err
		}
		doubtZero = !trusted
		notes = append(notes, doubts...)
	}
	rows, err = b.openSheet(s)
	if err != nil {
		return nil, nil, err
	}
	rows.merger.ranges, rows.totals, rows.doubtZero = ahead.merged, totals, doubtZero
	return rows, notes, nil
}

func names(sheets []sheet) string {
	list := make([]string, len(sheets))
	for k, s := range sheets {
		list[k] = s.name
	}
	return message.List(list)
}

// findSheet prefers a name to a number, since sheets are often named after years.
func (b *workbook) findSheet(wanted string) (sheet, error) {
	if k := slices.IndexFunc(b.sheets, func(s sheet) bool { return strings.EqualFold(s.name, wanted) }); k >= 0 {
		return b.sheets[k], nil
	}
	if n, err := strconv.Atoi(wanted); err == nil && 1 <= n && n <= len(b.sheets) {
		return b.sheets[n-1], nil
	}
	return sheet{}, fmt.Errorf("%s is %s, but the workbook has %s: %s", option.Sheet, message.Quote(wanted), message.Count(len(b.sheets), "sheet"), names(b.sheets))
}

// A rank says how much a sheet looks like the one with the data.
type rank int

const (
	isEmpty rank = iota
	hasCells
	hasHiddenTable
	hasTable
)

// findTable returns the only sheet of the highest rank.
func (b *workbook) findTable() (sheet, error) {
	var ranked [hasTable + 1][]sheet
	best := isEmpty
	for _, s := range b.sheets {
		r, err := b.rank(s)
		if err != nil {
			return sheet{}, err
		}
		ranked[r] = append(ranked[r], s)
		best = max(best, r)
	}
	switch found := ranked[best]; {
	case best == isEmpty:
		return sheet{}, message.ErrNoData
	case len(found) > 1:
		return sheet{}, fmt.Errorf("the sheets %s each hold data: choose one with %s", names(found), option.Sheet)
	default:
		return found[0], nil
	}
}

// rank takes a sheet to hold a table if, near its top, there is a number below a
// row that is at least as full. A title, notes or a list of definitions have none.
func (b *workbook) rank(s sheet) (rank, error) {
	const sampleRows = 1000
	rows, err := b.openSheet(s)
	if err != nil {
		return isEmpty, err
	}
	defer rows.close()
	found, fullest := isEmpty, 0
	for range sampleRows {
		_, cells, err := rows.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return isEmpty, err
		}
		filled, hasNumber := 0, false
		for _, cell := range cells {
			if cell != (format.Cell{}) {
				_, isNumeral := number.Parse([]byte(cell.Text))
				filled++
				hasNumber = hasNumber || cell.IsNumber || isNumeral || cell.Fault != ""
			}
		}
		switch {
		case hasNumber && filled <= fullest && s.hidden:
			return hasHiddenTable, nil
		case hasNumber && filled <= fullest:
			return hasTable, nil
		}
		found, fullest = hasCells, max(fullest, filled)
	}
	return found, nil
}
