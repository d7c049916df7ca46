// Package delimited splits text into cells, and finds the table in it.
package delimited

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"unicode"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
)

// A Layout is the arrangement of delimited text or of a sheet, as told from a sample.
type Layout struct {
	Delimiter byte
	Notation  number.Notation
	Width     int      // columns, without empty ones at the end
	Header    []string // nil if there is none
	Rows      []Record // the sampled data
	Notes     []string
	RowNoun   string // what messages call the place of a record

	above      int                 // the last line of the titles and the header
	unmarked   []Record            // the sampled rows that have the width, and no # in front
	kinds      map[int]cells.Tally // of the columns of those rows
	headerRows []Record
	reader     *Reader // nil for a sheet
	next       func() (*Record, error)
}

// Hints is what is known of a table before it is read. Any field may be zero.
type Hints struct {
	Delimiter, Decimal rune
	Header             *bool
	Response           string   // its name or number
	NewData            bool     // the table is for a model that exists
	Trained            string   // the decimal mark that was given for the fit of this model
	Predictors         []string // the names that this model has
	Categories         []string // the columns that may mix words and numbers
	Gaps               cells.Gaps
}

// Detect tells the layout from the sampled lines.
func Detect(lines *textfile.Reader, opts *Hints) (*Layout, error) {
	l := &Layout{Delimiter: byte(opts.Delimiter), RowNoun: "line"}
	if hint := excelHint.FindSubmatch(lines.Ahead[0].Text); hint != nil && CanDelimit(rune(hint[1][0])) {
		l.Delimiter = cmp.Or(l.Delimiter, hint[1][0])
		lines.Next()
		l.above = lines.Number
	}
	if l.Delimiter == 0 && isOneColumn(lines.Ahead, opts.Predictors) {
		l.Delimiter = '\t'
	} else if l.Delimiter == 0 {
		l.Delimiter = detectDelimiter(lines, byte(opts.Decimal))
	}
	var err error
	l.Rows, err = sampleRecords(lines, l.Delimiter)
	if len(l.Rows) == 0 {
		return nil, cmp.Or(err, message.ErrNoData)
	}
	l.reader = &Reader{lines: lines, delimiter: l.Delimiter}
	l.Width, l.next = usualWidth(l.Rows), l.reader.read
	if err := l.findTable(opts, err); err != nil {
		return nil, err
	}
	l.reader.blankIsRow = opts.NewData && l.Width == 1 && blanksAreGaps(lines.Ahead)
	return l, nil
}

// blanksAreGaps is false for a lone column that is double-spaced, or that writes its gaps as "".
func blanksAreGaps(sample []textfile.Line) bool {
	doubleSpaced := len(sample) > 2 && !slices.ContainsFunc(sample[1:], func(l textfile.Line) bool { return l.BlanksAbove != 1 })
	return !doubleSpaced && !slices.ContainsFunc(sample, func(l textfile.Line) bool { return string(l.Text) == `""` })
}

// An End is what a text has besides its records.
type End struct {
	Empty, FirstEmpty int // the rows of empty cells below the last, and the line of the first
	Blank             int // in a table of one column, the first blank line that was not taken for a row
}

// Below is known once Next has given io.EOF.
func (l *Layout) Below() End {
	if l.reader == nil {
		return End{}
	}
	end := l.reader.end
	if l.Width > 1 {
		end.Blank = 0
	}
	return end
}

// findTable leaves only data in l.Rows. The sample may have ended at an error.
func (l *Layout) findTable(opts *Hints, sampleErr error) error {
	l.unmarked = slices.DeleteFunc(slices.Clone(l.Rows), func(r Record) bool { return r.Hash || len(r.Cells) != l.Width })
	if err := l.findHeader(opts); err != nil {
		return err
	}
	if len(l.Rows) == 0 && opts.NewData && opts.expects(l.Header) && sampleErr == nil { // its rows may all be empty
		l.alignHeader()
		return nil
	}
	if len(l.Rows) == 0 {
		return cmp.Or(sampleErr, fmt.Errorf("the file has a header but no data; if that %s is data, pass "+option.HeaderFalse, l.RowNoun))
	}
	l.Rows = slices.DeleteFunc(slices.Clone(l.Rows), l.IsComment)
	if len(l.Rows) == 0 {
		return message.ErrNoData
	}
	l.alignHeader()
	return l.SettleDecimal(opts)
}

// Next returns the next record below the header, or io.EOF. It is valid until the
// one after it is read.
func (l *Layout) Next() (*Record, error) {
	for {
		r, err := l.next()
		if err != nil {
			return nil, err
		}
		if r.Line > l.above {
			if l.Header == nil && r.FirstEmpty <= l.above+1 && l.above > 0 { // a space below the titles
				r.EmptyAbove = 0
			}
			if r.Numbers != nil && len(l.headerRows) > 1 && r.FirstEmpty == l.above+1 && l.Header[0] == "" { // as pandas leaves one in a sheet
				r.EmptyAbove = 0
			}
			return r, nil
		}
	}
}

// Column yields the cells of column j in the sample.
func (l *Layout) Column(j int) iter.Seq[[]byte] { return column(l.Rows, j) }

func column(rows []Record, j int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for k := range rows {
			if j < len(rows[k].Cells) && !yield(rows[k].Cells[j]) {
				return
			}
		}
	}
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

// CanDelimit reports whether r may stand between cells.
func CanDelimit(r rune) bool {
	return r > 0 && r < unicode.MaxASCII && !unicode.IsLetter(r) && !unicode.IsDigit(r) &&
		!slices.Contains([]rune("\"\r\n.+-"), r)
}
