package dataset

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// delimiters are tried in this order, and the first wins a tie.
const delimiters = "\t;|, "

// A layout is the arrangement of delimited text, as told from a sample.
type layout struct {
	delimiter byte
	notation  notation
	width     int      // columns, without empty ones at the end
	header    []string // nil if there is none
	rows      []record // the sampled data
	notes     []string
}

// excelHint is a first line that names the delimiter.
var excelHint = regexp.MustCompile(`^"?sep=([\t -~])"?[,;\t]*$`)

func detectLayout(lines *lineReader, opts *Options) (*layout, error) {
	l := &layout{delimiter: byte(opts.Delimiter)}
	if hint := excelHint.FindSubmatch(lines.ahead[0].text); hint != nil && canDelimit(rune(hint[1][0])) {
		l.delimiter = cmp.Or(l.delimiter, hint[1][0])
		lines.next()
	}
	if l.delimiter == 0 {
		l.delimiter = detectDelimiter(lines, byte(opts.Decimal))
	}
	var err error
	if l.rows, err = sampleRecords(lines, l.delimiter); len(l.rows) == 0 {
		return nil, cmp.Or(err, errNoData)
	}
	l.width = usualWidth(l.rows)
	if err := l.findHeader(opts); err != nil {
		return nil, err
	}
	if len(l.rows) == 0 {
		return nil, cmp.Or(err, errors.New("the file has a header but no data; if that line is data, pass --header no"))
	}
	l.rows = slices.DeleteFunc(l.rows, l.isComment)
	if len(l.rows) == 0 {
		return nil, errNoData
	}
	l.alignHeader()
	return l, l.detectDecimal(opts.Decimal)
}

// sampleRecords returns the records of the sample, up to the first error.
func sampleRecords(lines *lineReader, delimiter byte) (records []record, err error) {
	r := recordReader{lines: lines.preview(), delimiter: delimiter}
	for r.next() {
		records = append(records, r.clone())
	}
	return records, r.err
}

// usualWidth returns the number of cells that most records have. Those that
// hold numbers count more, so that a short table outvotes the lines above it.
func usualWidth(records []record) (width int) {
	const numericVote = 4
	votes := map[int]int{}
	for _, r := range records {
		n := len(r.cells)
		votes[n]++
		if !r.hash && slices.ContainsFunc(r.cells, isNumber) {
			votes[n] += numericVote
		}
		if votes[n] > votes[width] || votes[n] == votes[width] && n > width {
			width = n
		}
	}
	return width
}

// detectDelimiter picks the delimiter that leaves the most text in numbers.
func detectDelimiter(lines *lineReader, decimal byte) byte {
	const headerBonus = 4 // outweighs numbers that a wrong delimiter cuts out of text
	best, bestScore := byte('\t'), 0
	for _, d := range []byte(delimiters) {
		if d == decimal || !slices.ContainsFunc(lines.ahead, func(l line) bool { return bytes.IndexByte(l.text, d) >= 0 }) {
			continue
		}
		records, _ := sampleRecords(lines, d) // a wrong delimiter may well break on quotes
		width := usualWidth(records)
		score := numericBytes(records, width)
		if splitsHeader(records, width) {
			score *= headerBonus
		}
		if width > 1 && score > bestScore && (d != ' ' || !isText(records, width)) {
			best, bestScore = d, score
		}
	}
	if bestScore == 0 && decimal != ',' && slices.ContainsFunc(lines.ahead, func(l line) bool { return bytes.Contains(l.text, []byte(`",`)) }) {
		return ','
	}
	return best
}

// splitsHeader reports whether a row of names has the same width as rows with numbers.
func splitsHeader(records []record, width int) bool {
	i := slices.IndexFunc(records, func(r record) bool { return len(r.cells) == width })
	return i >= 0 && i+1 < len(records) && isAllWords(records[i]) && slices.ContainsFunc(records[i+1].cells, isNumber)
}

// numericBytes counts the bytes of numbers in the records of the given width,
// and one for each such record.
func numericBytes(records []record, width int) (n int) {
	for _, r := range records {
		if len(r.cells) != width {
			continue
		}
		n++
		for _, cell := range r.cells {
			if isNumber(cell) {
				n += len(cell)
			}
		}
	}
	return n
}

// isText reports whether splitting at spaces has only cut phrases apart: the
// pieces still hold another delimiter, or none is a number.
func isText(records []record, width int) bool {
	numbers, joined := 0, 0
	for _, r := range records {
		if len(r.cells) == width {
			numbers += r.countCells(isNumber)
		}
		if slices.ContainsFunc(r.cells, func(c []byte) bool { return bytes.ContainsAny(c, ",;|") && !isNumber(c) }) {
			joined++
		}
	}
	return numbers == 0 || joined == len(records)
}

func (l *layout) isComment(r record) bool {
	if !r.hash || isMissing(r.cells[0]) {
		return false
	}
	return len(r.cells) != l.width || r.filled() == 1 || bytes.HasPrefix(r.cells[0], []byte("# ")) ||
		l.delimiter == ' ' && len(r.cells[0]) == 1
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
		return 2*filled <= l.width || l.delimiter == ' ' || isAllWords(next)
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

// tallyColumn stops early in a column that is plainly numeric.
func tallyColumn(rows []record, j int) (t tally) {
	const plainly = 20
	seen := map[string]bool{}
	for _, r := range rows {
		if j < len(r.cells) && !seen[string(r.cells[j])] {
			seen[string(r.cells[j])] = true
			if t.add(r.cells[j]); t.numbers > t.words+plainly {
				break
			}
		}
	}
	return t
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

// detectDecimal counts the cells that are numbers under one mark only. A cell
// like 1,234 is one under both, and decides nothing.
func (l *layout) detectDecimal(given rune) error {
	if given != 0 {
		l.notation = notation{comma: given == ',', grouped: true}
		return nil
	}
	const plenty = 10_000
	var points, commas int
	var doubt error
	for _, r := range l.rows {
		for _, cell := range r.cells {
			if points+commas == plenty || !bytes.ContainsAny(cell, ".,") {
				continue
			}
			asPoint, point := notation{grouped: true}.parse(cell)
			asComma, comma := notation{comma: true, grouped: true}.parse(cell)
			switch {
			case point && !comma:
				points++
			case comma && !point:
				commas++
			// A point is in doubt only beside semicolons, which go with decimal commas.
			case point && doubt == nil && (l.delimiter == ';' || bytes.Contains(cell, []byte(","))):
				doubt = fmt.Errorf("line %d: %s may be %v or %v: pass --decimal . or --decimal ,", r.line, quote(cell), asPoint, asComma)
			}
		}
	}
	if points+commas == 0 {
		return doubt
	}
	l.notation = notation{comma: commas > points, grouped: points == 0 || commas == 0}
	return nil
}
