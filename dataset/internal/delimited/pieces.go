package delimited

import (
	"fmt"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
)

// Resume returns the layout of the same file, opened again.
func (l *Layout) Resume(lines *textfile.Reader) *Layout {
	resumed := *l
	resumed.reader = &Reader{lines: lines, delimiter: l.Delimiter, blankIsRow: l.reader.blankIsRow}
	resumed.next = resumed.reader.read
	return &resumed
}

// NextPart returns the layout of a further file of the same table, which may repeat
// the titles and the header or go straight on with the rows.
func (l *Layout) NextPart(lines *textfile.Reader) (*Layout, error) {
	part := l.Resume(lines)
	part.above = 0
	records, _ := sampleRecords(lines, l.Delimiter) // reading meets the error again
	if l.Header == nil || len(records) == 0 {
		return part, nil
	}
	names := trimNames(l.Header)
	top := names
	if len(l.headerRows) > 1 {
		top = trimNames(headerNames(l.headerRows[0]))
	}
	for k, r := range records[:min(len(records), l.above+1)] {
		if !slices.Equal(trimNames(headerNames(r)), top) {
			continue
		}
		part.above = r.Line
		for n := 1; n < len(l.headerRows) && k+n < len(records) && slices.Equal(headerNames(records[k+n]), headerNames(l.headerRows[n])); n++ {
			part.above = records[k+n].Line
		}
		return part, nil
	}
	if first := records[0]; !slices.ContainsFunc(first.Cells, func(cell []byte) bool { return !cells.IsWord(cell) && len(cell) > 0 || cells.IsAmount(cell) }) &&
		slices.ContainsFunc(headerNames(first), func(name string) bool { return name != "" && slices.Contains(names, name) }) {
		return nil, fmt.Errorf("line %d has the columns %s, but the first part has %s: a folder must hold one table",
			first.Line, message.List(headerNames(first)), message.List(names))
	}
	return part, nil
}

// trimNames takes off the empty names at either end, which alignHeader may add or remove.
func trimNames(names []string) []string {
	for len(names) > 0 && names[0] == "" {
		names = names[1:]
	}
	for len(names) > 0 && names[len(names)-1] == "" {
		names = names[:len(names)-1]
	}
	return names
}
