package dataset

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// findHeader moves the titles and the header out of l.rows.
func (l *layout) findHeader(opts *Options) error {
	top := 0
	for top+1 < len(l.rows) && l.isTitle(l.rows[top], l.rows[top+1]) {
		top++
	}
	titles, first := l.rows[:top], l.rows[top]
	l.rows = l.rows[top:]
	isHeader, err := l.isHeader(first, opts)
	if err != nil {
		return err
	}
	if opts.Header == nil && !isHeader && top > 0 {
		// NumPy's savetxt writes its header as a comment.
		if names := headerNames(titles[top-1]); titles[top-1].hash && len(names) == l.width {
			l.header, titles = names, titles[:top-1]
		}
	}
	if isHeader {
		l.header, l.rows = headerNames(first), l.rows[1:]
	}
	if l.header == nil && opts.Header == nil {
		l.notes = append(l.notes, fmt.Sprintf("found no header, and read line %d as data (--header yes takes it as names)", first.line))
	}
	if len(titles) > 0 {
		l.notes = append(l.notes, fmt.Sprintf("skipped %s above the table, from %s on line %d",
			count(len(titles), "line"), quote(bytes.Join(titles[0].cells[:titles[0].extent()], []byte{l.delimiter})), titles[0].line))
	}
	return nil
}

// isTitle reports whether a record above the data is neither data nor a header.
func (l *layout) isTitle(r, next record) bool {
	filled := r.filled()
	switch {
	case l.isComment(r):
		return true
	case isAllWords(next) && (filled < next.filled() || namesResponse(next) && !namesResponse(r) && isAllWords(r)):
		return true
	case !slices.ContainsFunc(r.cells, isWord):
		return false
	case len(r.cells) < l.width-1 || r.extent() > l.width:
		// A header of the wrong width is kept, to be reported.
		mayBeHeader := 2*filled > l.width || filled > 1 && namesResponse(r)
		return !mayBeHeader || l.delimiter == ' ' || isAllWords(next)
	}
	return l.width > 2 && filled == 1 && len(r.cells[0]) > 0
}

func namesResponse(r record) bool {
	return slices.ContainsFunc(r.cells, func(cell []byte) bool { return isResponseName(string(cell)) })
}

// isAllWords allows for the empty cell above row labels.
func isAllWords(r record) bool {
	words := r.countCells(isWord)
	return words > 0 && words == r.filled()
}

func headerNames(r record) []string {
	names := make([]string, len(r.cells))
	for j, cell := range r.cells {
		names[j] = norm.NFC.String(string(cell))
	}
	if r.hash && len(names[0]) > 1 {
		names[0] = strings.TrimLeft(names[0], "# ")
	} else if r.hash {
		names = names[1:]
	}
	return names
}

// isHeader looks for words above numbers, and for names that are expected.
func (l *layout) isHeader(first record, opts *Options) (bool, error) {
	if opts.Header != nil {
		return *opts.Header, nil
	}
	if hasExpectedNames(first, opts) {
		return true, nil
	}
	var words, fractions, numeric int // over the columns that hold numbers below
	var word []byte
	for j, cell := range first.cells {
		if !l.holdsNumbers(j + max(0, l.width-len(first.cells))) {
			continue
		}
		numeric++
		if isWord(cell) {
			words, word = words+1, cell
		} else if bytes.ContainsAny(cell, ".,") {
			fractions++
		}
	}
	switch {
	case words > 0 && fractions >= words && !isResponseName(string(word)):
		return false, fmt.Errorf("line %d has %s among numbers: pass --header yes if it holds names, or else mend it", first.line, quote(word))
	case words > 0:
		return true, nil
	case countsFromZero(first.cells[1:]) && len(first.cells[0]) == 0:
		return true, nil
	case countsFromZero(first.cells) && len(first.cells) > 2 && len(l.rows) > 1:
		return false, fmt.Errorf("line %d is 0, 1, 2, …, which pandas writes for unnamed columns: pass --header yes or --header no", first.line)
	}
	return numeric == 0 && isAllWords(first) && opts.Schema == nil, nil
}

func countsFromZero(cells [][]byte) bool {
	for j, cell := range cells {
		if string(cell) != strconv.Itoa(j) {
			return false
		}
	}
	return len(cells) > 0
}

// hasExpectedNames looks for the response's name, and for those in a schema,
// which may themselves be numbers.
func hasExpectedNames(r record, opts *Options) bool {
	names := map[string]bool{}
	for _, name := range headerNames(r) {
		names[name] = true
	}
	if number, ok := parseCount([]byte(opts.Response)); opts.Response != "" && names[opts.Response] && (!ok || number > int64(len(r.cells))) {
		return true
	}
	// Among numbers, "y" may be a level, as in a column of y and n.
	if namesResponse(r) && isAllWords(r) {
		return true
	}
	if opts.Schema == nil || len(opts.Schema.Columns) == 0 {
		return false
	}
	all := true
	for _, c := range opts.Schema.Columns {
		if names[c.Name] && isWord([]byte(c.Name)) {
			return true
		}
		all = all && names[c.Name]
	}
	return all
}

// holdsNumbers reports whether column j is numeric below the first record.
func (l *layout) holdsNumbers(j int) bool {
	t := tallyColumn(l.rows[1:], j)
	return t.numbers > 0 && !t.isText()
}

// alignHeader gives the header one name for each column, and leaves out empty
// columns at the end.
func (l *layout) alignHeader() {
	extent := 0
	for _, r := range l.rows {
		if len(r.cells) == l.width {
			extent = max(extent, r.extent())
		}
	}
	if l.header == nil {
		l.width = max(extent, l.width-1, 1)
		return
	}
	if len(l.header) == l.width-1 && extent == l.width && l.hasRowLabels() {
		l.header = slices.Insert(l.header, 0, "") // as R's write.table leaves it
	}
	for len(l.header) > max(extent, 1) && l.header[len(l.header)-1] == "" {
		l.header = l.header[:len(l.header)-1]
	}
	l.width = len(l.header)
}

// hasRowLabels reports whether the first cells are all different, and are words
// or counts. A count, a comma and one more cell may instead be a decimal number.
func (l *layout) hasRowLabels() bool {
	seen := map[string]bool{}
	for _, r := range l.rows {
		label := r.cells[0]
		_, isCount := parseCount(label)
		if seen[string(label)] || !isCount && !isWord(label) || isCount && l.delimiter == ',' && l.width == 2 {
			return false
		}
		seen[string(label)] = true
	}
	return true
}
