package delimited

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
)

// mostHeaderRows allows for two rows of groups, the names, and the units.
const mostHeaderRows = 4

// takeHeader adds to the rows of a header those that follow in l.Rows, and names the columns.
func (l *Layout) takeHeader(rows []Record, opts *Hints) {
	for len(rows) < mostHeaderRows && l.isSubheader(rows, opts) {
		rows = append(rows, l.Rows[0])
		l.Rows = l.Rows[1:]
	}
	if len(rows) > 1 && l.namesIndex(joinNames(rows)) {
		rows = append(rows, l.Rows[0])
		l.Rows = l.Rows[1:]
	}
	l.Header, l.headerRows, l.above = joinNames(rows), rows, rows[len(rows)-1].Line
	if len(rows) > 1 {
		l.Notes = append(l.Notes, fmt.Sprintf("read %ss %d to %d as a header with units or further names: the columns are %s",
			l.RowNoun, rows[0].Line, l.above, message.List(trimNames(l.Header))))
	}
}

// namesIndex reports whether the first of l.Rows only names the unnamed columns on the left,
// as pandas names its index below a header of several rows.
func (l *Layout) namesIndex(names []string) bool {
	unnamed := slices.IndexFunc(names, func(name string) bool { return name != "" })
	return len(l.Rows) > 1 && len(l.Rows[0].Cells) == len(names) && l.Rows[0].Extent() <= unnamed && isAllWords(l.Rows[0])
}

// isSubheader reports whether the first of l.Rows has units or names where the others have
// numbers. One word, or the same one throughout, is more likely a stray unless it is a known unit.
func (l *Layout) isSubheader(header []Record, opts *Hints) bool {
	if len(l.Rows) < 2 || l.Rows[0].Hash || l.Rows[0].EmptyAbove > 0 || len(l.Rows[0].Cells) != len(header[0].Cells) {
		return false
	}
	r, names := l.Rows[0], joinNames(header)
	words, hasUnit, hasLevel := map[string]bool{}, false, false
	for j, cell := range r.Cells {
		if cells.IsMissingNumber(cell) || opts.Gaps.HasText(cell, number.Notation{}) {
			continue
		}
		if !cells.IsName(cell) || errorValue.Match(cell) || l.isAmount(r, j) {
			return false
		}
		below := cells.Count(column(l.Rows[1:], j))
		switch {
		case l.recurs(r, j):
			hasLevel = true
		case (below.IsNumeric() || below.HasOneUnit()) && !slices.Contains(opts.Categories, names[j]):
			words[string(cell)], hasUnit = true, hasUnit || cells.IsUnit(cell)
		}
	}
	if hasLevel { // as a row of data would
		return hasUnit && len(words) > 1
	}
	return hasUnit || len(words) > 1
}

func (l *Layout) recurs(r Record, j int) bool {
	return slices.ContainsFunc(l.Rows[1:], func(other Record) bool { return j < len(other.Cells) && bytes.Equal(other.Cells[j], r.Cells[j]) })
}

// withUpperRows returns the header, which is the first of l.Rows, below any rows that
// looked like titles and have a name that it lacks.
func (l *Layout) withUpperRows(titles []Record, opts *Hints) []Record {
	rows := l.Rows[:1:1]
	for _, title := range slices.Backward(titles[max(len(titles)-mostHeaderRows+1, 0):]) {
		if title.Hash || title.Line+1 != rows[0].Line || title.filled() < 2 || len(title.Cells) != len(rows[0].Cells) {
			break
		}
		rows = append([]Record{title}, rows...)
		if len(rows) == 2 && l.namesGap(title) || opts.expects(joinNames(rows)) && !opts.expects(headerNames(l.Rows[0])) {
			return rows
		}
	}
	return l.Rows[:1:1]
}

// namesGap reports whether a title names a column of numbers that the header leaves without a name.
func (l *Layout) namesGap(title Record) bool {
	lower := l.Rows[0]
	names := headerNames(lower)
	given := slices.DeleteFunc(slices.Sorted(slices.Values(names)), func(name string) bool { return name == "" })
	repeats := len(slices.Compact(given)) < lower.filled()
	for j, name := range names {
		if name != "" || len(title.Cells[j]) == 0 || !l.holdsNumbers(j) {
			continue
		}
		// Whole numbers on the left may be row labels, which need no name.
		if repeats || isAllWords(title) && (j > lower.indent() || l.holdsFractions(j)) {
			return true
		}
	}
	return false
}

func (l *Layout) holdsFractions(j int) bool {
	return slices.ContainsFunc(l.Rows[1:], func(r Record) bool {
		return j < len(r.Cells) && number.Is(r.Cells[j]) && bytes.ContainsAny(r.Cells[j], ".,")
	})
}

// expects reports whether one of the names is looked for.
func (h *Hints) expects(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		if h.NewData {
			return slices.Contains(h.Predictors, name)
		}
		return h.Response == "" && IsResponseName(name) || h.Response != "" && strings.EqualFold(name, h.Response)
	})
}

// joinNames names each column by the first row, and adds the next for as long as that name is
// empty or shared. A name covers the empty cells to its right, as a merged cell does.
func joinNames(rows []Record) []string {
	if len(rows) == 1 {
		return headerNames(rows[0])
	}
	names := make([]string, len(rows[0].Cells))
	for k, r := range rows {
		r.Hash = false
		parts, above := headerNames(r), slices.Clone(names)
		shared := map[string]int{}
		for _, name := range above {
			shared[name]++
		}
		for j, name := range above {
			if parts[j] == "" && j > 0 && name == above[j-1] && k+1 < len(rows) && len(rows[k+1].Cells[j]) > 0 {
				parts[j] = parts[j-1]
			}
			if name == "" || shared[name] > 1 && parts[j] != name {
				names[j] = strings.TrimSpace(name + " " + parts[j])
			}
		}
	}
	return names
}
