package delimited

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// findHeader moves the titles and the header out of l.Rows.
func (l *Layout) findHeader(opts *Hints) error {
	top := 0
	for top+1 < len(l.Rows) && l.isTitle(l.Rows[top], l.Rows[top+1]) {
		top++
	}
	titles, first := l.Rows[:top], l.Rows[top]
	l.Rows = l.Rows[top:]
	if top > 0 {
		l.above = titles[top-1].Line
	}
	isHeader, err := l.isHeader(first, opts)
	if names := l.commentedNames(titles, first, opts); names != nil {
		l.Header, titles, isHeader = names, titles[:top-1], false
	} else if err != nil {
		return err
	}
	if isHeader {
		rows := l.withUpperRows(titles, opts)
		titles, l.Rows = titles[:top+1-len(rows)], l.Rows[1:]
		l.takeHeader(rows, opts)
	}
	if l.Header == nil && opts.Header == nil {
		l.Notes = append(l.Notes, fmt.Sprintf("found no header, and read %s %d as data ("+option.HeaderTrue+" takes it as names)", l.RowNoun, first.Line))
	}
	if len(titles) > 0 {
		l.Notes = append(l.Notes, fmt.Sprintf("skipped %s above the table, from %s on %s %d",
			message.Count(len(titles), l.RowNoun), message.Quote(bytes.Join(titles[0].Cells[:titles[0].Extent()], []byte{l.Delimiter})), l.RowNoun, titles[0].Line))
	}
	return nil
}

// commentedNames returns the header that NumPy's savetxt writes as a comment, if
// one stands right above the first row of data.
func (l *Layout) commentedNames(titles []Record, first Record, opts *Hints) []string {
	if len(titles) == 0 || !titles[len(titles)-1].Hash || opts.Header != nil && !*opts.Header {
		return nil
	}
	comment, unaided := titles[len(titles)-1], *opts
	unaided.Header = nil
	if hasExpectedNames(comment, opts) {
		unaided.Predictors = nil // names that are numbers may recur in the data
	}
	isHeader, err := l.isHeader(first, &unaided)
	if names := headerNames(comment); len(names) == l.Width && !isHeader && (err == nil || !slices.ContainsFunc(first.Cells, cells.IsWord)) {
		return names
	}
	return nil
}

// isAmount reports whether cell j of a record is a value like those below it,
// and not a name such as "400 nm" above plain numbers.
func (l *Layout) isAmount(r Record, j int) bool {
	a, ok := cells.ParseAmount(r.Cells[j])
	if !ok {
		return false
	}
	below := slices.IndexFunc(l.Rows, func(other Record) bool { return other.Line > r.Line })
	return below < 0 || cells.Count(column(l.Rows[below:], j)).HasUnit(a.Unit)
}

// isNames reports whether a record has only words, and no amounts among them.
func (l *Layout) isNames(r Record) bool {
	if !isAllWords(r) {
		return false
	}
	for j := range r.Cells {
		if l.isAmount(r, j) {
			return false
		}
	}
	return true
}

// isTitle reports whether a record above the data is neither data nor a header.
func (l *Layout) isTitle(r, next Record) bool {
	filled := r.filled()
	switch {
	case l.IsComment(r):
		return true
	case l.isNames(next) && (r.Hash && namesResponse(next) || filled < next.filled() || namesResponse(next) && !namesResponse(r) && isAllWords(r)):
		return true
	case !slices.ContainsFunc(r.Cells, cells.IsWord):
		return false
	case len(r.Cells) < l.Width-1 || r.Extent() > l.Width:
		// A header of the wrong width is kept, to be reported.
		mayBeHeader := 2*filled > l.Width || filled > 1 && namesResponse(r)
		return !mayBeHeader || l.Delimiter == ' ' || l.isNames(next)
	}
	return l.Width > 2 && filled == 1 && len(r.Cells[0]) > 0
}

func namesResponse(r Record) bool {
	return slices.ContainsFunc(r.Cells, func(cell []byte) bool { return IsResponseName(string(cell)) })
}

// isAllWords allows for the empty cell above row labels.
func isAllWords(r Record) bool {
	words := r.countCells(cells.IsWord)
	return words > 0 && words == r.filled()
}

func headerNames(r Record) []string {
	names := make([]string, len(r.Cells))
	for j, cell := range r.Cells {
		names[j] = norm.NFC.String(string(cell))
	}
	if r.Hash && len(names[0]) > 1 {
		names[0] = strings.TrimLeft(names[0], "# ")
	} else if r.Hash {
		names = names[1:]
	}
	return names
}

// isHeader looks for words above numbers, and for names that are expected.
func (l *Layout) isHeader(first Record, opts *Hints) (bool, error) {
	if opts.Header != nil {
		return *opts.Header, nil
	}
	if hasExpectedNames(first, opts) {
		return true, nil
	}
	var words, fractions, numeric int // over the columns that hold numbers below
	var word []byte
	for j, cell := range first.Cells {
		if !l.holdsNumbers(j + max(0, l.Width-len(first.Cells))) {
			continue
		}
		numeric++
		if opts.Gaps.HasText(cell, number.Notation{}) {
			continue
		}
		if cells.IsWord(cell) && !l.isAmount(first, j) {
			words, word = words+1, cell
		} else if bytes.ContainsAny(cell, ".,") {
			fractions++
		}
	}
	switch {
	case words > 0 && fractions >= words && !IsResponseName(string(word)):
		return false, fmt.Errorf("%s %d has %s among numbers: pass "+option.HeaderTrue+" if it holds names, or else mend it", l.RowNoun, first.Line, message.Quote(word))
	case words > 0:
		return true, nil
	case countsFromZero(first.Cells[1:]) && len(first.Cells[0]) == 0:
		return true, nil
	case countsFromZero(first.Cells) && len(first.Cells) > 2 && len(l.Rows) > 1:
		return false, fmt.Errorf("%s %d is 0, 1, 2, …, which pandas writes for unnamed columns: pass "+option.HeaderTrue+" or "+option.HeaderFalse, l.RowNoun, first.Line)
	}
	return numeric == 0 && l.isNames(first) && !opts.NewData, nil
}

func countsFromZero(row [][]byte) bool {
	for j, cell := range row {
		if string(cell) != strconv.Itoa(j) {
			return false
		}
	}
	return len(row) > 0
}

// hasExpectedNames looks for the response's name, and for those in a schema,
// which may themselves be numbers.
func hasExpectedNames(r Record, opts *Hints) bool {
	names := map[string]bool{}
	for _, name := range headerNames(r) {
		names[name] = true
	}
	if position, ok := number.ParseCount([]byte(opts.Response)); opts.Response != "" && names[opts.Response] && (!ok || position > int64(len(r.Cells))) {
		return true
	}
	// Among numbers, "y" may be a level, as in a column of y and n.
	if namesResponse(r) && isAllWords(r) {
		return true
	}
	if len(opts.Predictors) == 0 {
		return false
	}
	all := true
	for _, name := range opts.Predictors {
		if names[name] && cells.IsWord([]byte(name)) {
			return true
		}
		all = all && names[name]
	}
	return all
}

// holdsNumbers reports whether column j is numeric below the first record.
func (l *Layout) holdsNumbers(j int) bool {
	return cells.Count(column(l.Rows[1:], j)).IsNumeric()
}

// IsResponseName recognises the names that a response has by default.
func IsResponseName(name string) bool {
	return slices.Contains([]string{"y", "target", "response", "label"}, strings.ToLower(name))
}
