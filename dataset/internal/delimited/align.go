package delimited

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
)

// alignHeader gives the header one name for each column, and leaves out empty
// columns at the end.
func (l *Layout) alignHeader() {
	extent := 0
	for _, r := range l.Rows {
		if len(r.Cells) == l.Width {
			extent = max(extent, r.Extent())
		}
	}
	if l.Header == nil {
		l.Width = max(extent, l.Width-1, 1)
		return
	}
	if len(l.Header) == l.Width-1 && extent == l.Width && l.hasRowLabels() {
		l.Header = slices.Insert(l.Header, 0, "") // as R's write.table leaves it
	}
	for len(l.Header) > max(extent, 1) && l.Header[len(l.Header)-1] == "" {
		l.Header = l.Header[:len(l.Header)-1]
	}
	l.Width = len(l.Header)
}

// hasRowLabels reports whether the first cells are all different, and are words
// or counts. A count, a comma and one more cell may instead be a decimal number.
func (l *Layout) hasRowLabels() bool {
	seen := map[string]bool{}
	for _, r := range l.Rows {
		label := r.Cells[0]
		_, isCount := number.ParseCount(label)
		if seen[string(label)] || !isCount && !cells.IsWord(label) || isCount && l.Delimiter == ',' && l.Width == 2 {
			return false
		}
		seen[string(label)] = true
	}
	return true
}
