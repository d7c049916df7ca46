package delimited

import (
	"bytes"
	"regexp"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
)

// errorValue matches what a spreadsheet saves for a formula that failed.
var errorValue = regexp.MustCompile(`^#(DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!)`)

// numberSign matches a label like "# 12".
var numberSign = regexp.MustCompile(`^# +\d+$`)

// IsComment tells a remark from a row whose first cell starts with #.
func (l *Layout) IsComment(r Record) bool {
	switch {
	case !r.Hash || cells.IsMissing(r.Cells[0]):
		return false
	case len(r.Cells) != l.Width || r.filled() == 1 || l.Delimiter == ' ' && len(r.Cells[0]) == 1:
		return true
	}
	return bytes.HasPrefix(r.Cells[0], []byte("# ")) && !l.hasShapeOfRow(r)
}

// hasShapeOfRow reports whether a record has numbers where the table does, and the
// table has text where the record has its #. In a column of numbers, a # puts a row
// out of use. Above the table it marks a title or NumPy's header.
func (l *Layout) hasShapeOfRow(r Record) bool {
	if (len(l.unmarked) == 0 || r.Line < l.unmarked[0].Line) && !numberSign.Match(r.Cells[0]) || l.kind(0).IsNumeric() {
		return false
	}
	values := 0
	for j := 1; j < len(r.Cells); j++ {
		if cell := r.Cells[j]; !cells.IsWord(cell) || cells.IsAmount(cell) {
			values++
		} else if l.kind(j).IsNumeric() {
			return false
		}
	}
	return values > 0
}

// kind tallies a column of the rows without a #.
func (l *Layout) kind(j int) cells.Tally {
	if l.kinds == nil {
		l.kinds = map[int]cells.Tally{}
	}
	if _, known := l.kinds[j]; !known {
		l.kinds[j] = cells.Count(column(l.unmarked, j))
	}
	return l.kinds[j]
}
