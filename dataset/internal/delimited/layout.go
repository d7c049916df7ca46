// Package delimited splits text into cells, and finds the table in it.
package delimited

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"unicode"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
)

// A Layout is the arrangement of delimited text, as told from a sample.
type Layout struct {
	Delimiter byte
	Notation  number.Notation
	Width     int      // columns, without empty ones at the end
	Header    []string // nil if there is none
	Rows      []Record // the sampled data
	Notes     []string
}

// Hints is what is known of a table before it is read. Any field may be zero.
type Hints struct {
	Delimiter, Decimal rune
	Header             *bool
	Response           string   // its name or number
	NewData            bool     // the table is for a model that exists
	Predictors         []string // the names that this model has
}

// Detect tells the layout from the sampled lines.
func Detect(lines *textfile.Reader, opts *Hints) (*Layout, error) {
	l := &Layout{Delimiter: byte(opts.Delimiter)}
	if hint := excelHint.FindSubmatch(lines.Ahead[0].Text); hint != nil && CanDelimit(rune(hint[1][0])) {
		l.Delimiter = cmp.Or(l.Delimiter, hint[1][0])
		lines.Next()
	}
	if l.Delimiter == 0 {
		l.Delimiter = detectDelimiter(lines, byte(opts.Decimal))
	}
	var err error
	if l.Rows, err = sampleRecords(lines, l.Delimiter); len(l.Rows) == 0 {
		return nil, cmp.Or(err, message.ErrNoData)
	}
	l.Width = usualWidth(l.Rows)
	if err := l.findHeader(opts); err != nil {
		return nil, err
	}
	if len(l.Rows) == 0 {
		return nil, cmp.Or(err, errors.New("the file has a header but no data; if that line is data, pass "+option.HeaderFalse))
	}
	l.Rows = slices.DeleteFunc(l.Rows, l.IsComment)
	if len(l.Rows) == 0 {
		return nil, message.ErrNoData
	}
	l.alignHeader()
	return l, l.DetectDecimal(opts.Decimal)
}

// sampleRecords returns the records of the sample, up to the first error.
func sampleRecords(lines *textfile.Reader, delimiter byte) (records []Record, err error) {
	r := Reader{lines: lines.Preview(), delimiter: delimiter}
	for r.Next() {
		records = append(records, r.Clone())
	}
	return records, r.Err
}

// usualWidth returns the number of cells that most records have. Those that
// hold numbers count more, so that a short table outvotes the lines above it.
func usualWidth(records []Record) (width int) {
	const numericVote = 4
	votes := map[int]int{}
	for _, r := range records {
		n := len(r.Cells)
		votes[n]++
		if !r.Hash && slices.ContainsFunc(r.Cells, number.Is) {
			votes[n] += numericVote
		}
		if votes[n] > votes[width] || votes[n] == votes[width] && n > width {
			width = n
		}
	}
	return width
}

// IsComment tells a remark from a row whose first cell starts with #.
func (l *Layout) IsComment(r Record) bool {
	if !r.Hash || cells.IsMissing(r.Cells[0]) {
		return false
	}
	return len(r.Cells) != l.Width || r.filled() == 1 || bytes.HasPrefix(r.Cells[0], []byte("# ")) ||
		l.Delimiter == ' ' && len(r.Cells[0]) == 1
}

// TallyColumn stops early in a column that is plainly numeric.
func TallyColumn(rows []Record, j int) (t cells.Tally) {
	const plainly = 20
	seen := map[string]bool{}
	for _, r := range rows {
		if j < len(r.Cells) && !seen[string(r.Cells[j])] {
			seen[string(r.Cells[j])] = true
			if t.Add(r.Cells[j]); t.Numbers > t.Words+plainly {
				break
			}
		}
	}
	return t
}

// CanDelimit reports whether r may stand between cells.
func CanDelimit(r rune) bool {
	return r > 0 && r < unicode.MaxASCII && !unicode.IsLetter(r) && !unicode.IsDigit(r) &&
		!slices.Contains([]rune("\"\r\n.+-"), r)
}
