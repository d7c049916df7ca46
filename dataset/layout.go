package dataset

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
)

// A layout is the arrangement of delimited text, as told from a sample.
type layout struct {
	delimiter byte
	notation  notation
	width     int      // columns, without empty ones at the end
	header    []string // nil if there is none
	rows      []record // the sampled data
	notes     []string
}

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

func (l *layout) isComment(r record) bool {
	if !r.hash || isMissing(r.cells[0]) {
		return false
	}
	return len(r.cells) != l.width || r.filled() == 1 || bytes.HasPrefix(r.cells[0], []byte("# ")) ||
		l.delimiter == ' ' && len(r.cells[0]) == 1
}
