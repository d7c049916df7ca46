// Package libsvm reads LIBSVM and SVMlight files.
package libsvm

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/sqrtreg/sqrtreg/dataset/internal/blocks"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
	"github.com/sqrtreg/sqrtreg/internal/pages"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// libsvmStart matches a label, or several, or none, and then an index:value pair.
var libsvmStart = regexp.MustCompile(`^\s*([-+.,\deE]+\s+)?(qid|\d+):[^\s,;:]+(\s|$)`)

// Recognize goes by the first line that is more than a comment or a label.
func Recognize(sample []textfile.Line) bool {
	for _, l := range sample {
		text := uncomment(l.Text)
		label, rest := textfile.CutWord(text)
		if _, ok := number.Parse(label); len(label) == 0 || ok && len(textfile.TrimLeft(rest)) == 0 {
			continue
		}
		return libsvmStart.Match(text)
	}
	return false
}

func uncomment(text []byte) []byte {
	text, _, _ = bytes.Cut(text, []byte("#"))
	return text
}

// Rows holds lines of a LIBSVM file, with their indices as written.
type Rows struct {
	Seen
	Sieve   *format.Sieve
	Labels  blocks.List[float64]
	Ends    blocks.List[int] // entries up to the end of each row
	indices blocks.List[int32]
	Values  blocks.List[float64]
	Part    string // follows a line's number in a place, if there are several files
	row     []int32
}

// Seen is what has been met in all lines so far.
type Seen struct {
	Largest   int64
	Zero      string // the place of the first index 0
	Unlabeled string // the place of the first line without a label
	Labeled   bool
	Blank     string // the place of the first blank line above one without a label
}

// NewRows returns an empty list of rows.
func NewRows(sieve *format.Sieve) *Rows { return &Rows{Seen: Seen{Largest: -1}, Sieve: sieve} }

// Add reads the current line.
func (s *Rows) Add(lines *textfile.Reader) error {
	if err := s.add(lines.Line); err != nil {
		return lines.Errorf("%w", err)
	}
	return nil
}

// Clear forgets the rows, and keeps what was seen in them.
func (s *Rows) Clear() { *s = Rows{Seen: s.Seen, Sieve: s.Sieve, Part: s.Part, row: s.row} }

func (s *Rows) place(line int) string { return "line " + strconv.Itoa(line) + s.Part }

func (s *Rows) add(l textfile.Line) error {
	text := uncomment(l.Text)
	label, rest := textfile.CutWord(text)
	switch y, ok := number.Parse(label); {
	case len(label) == 0:
		return nil
	case ok:
		s.Labels.Push(y)
		s.Labeled = true
	case bytes.Contains(label, []byte(":")):
		rest = text
		if s.Unlabeled == "" {
			s.Unlabeled = s.place(l.Number)
		}
		if s.Blank == "" && l.BlanksAbove > 0 {
			s.Blank = s.place(l.Number - l.BlanksAbove)
		}
	case bytes.Contains(label, []byte(",")):
		return fmt.Errorf("the response %s is a list: this is a multi-label file, not a regression file", message.Quote(label))
	default:
		return fmt.Errorf("the response %s is not a finite number; if the file is not LIBSVM, pass "+option.Format, message.Quote(label))
	}

	s.row = s.row[:0]
	for pair, rest := textfile.CutWord(rest); len(pair) > 0; pair, rest = textfile.CutWord(rest) {
		if err := s.addPair(pair, l.Number); err != nil {
			return err
		}
	}
	if !slices.IsSorted(s.row) {
		slices.Sort(s.row)
	}
	for k := 1; k < len(s.row); k++ {
		if s.row[k] == s.row[k-1] {
			return fmt.Errorf("index %d occurs twice", s.row[k])
		}
	}
	s.Ends.Push(s.Values.Len)
	if s.Ends.Len > limit.Rows {
		return fmt.Errorf("the limit is %d rows", limit.Rows)
	}
	return limit.CheckEntries(int64(s.Values.Len))
}

func (s *Rows) addPair(pair []byte, lineNumber int) error {
	colon := bytes.IndexByte(pair, ':')
	index, ok := number.ParseCount(pair[:max(colon, 0)])
	switch {
	case !ok && bytes.HasPrefix(pair, []byte("qid:")):
		return nil
	case !ok:
		return fmt.Errorf("%s is not an index:value pair; if the file is not LIBSVM, pass "+option.Format, message.Quote(pair))
	case index > limit.Columns:
		return fmt.Errorf("index %d is past the limit of %d columns", index, limit.Columns)
	case index == 0 && s.Zero == "":
		s.Zero = s.place(lineNumber)
	}
	value, ok := number.Parse(pair[colon+1:])
	if !ok {
		return fmt.Errorf("index %d has the value %s, which is not a finite number", index, message.Quote(pair[colon+1:]))
	}
	s.Largest = max(s.Largest, index)
	s.row = append(s.row, int32(index))
	if value != 0 && s.Sieve.Keeps(int(index)) {
		s.indices.Push(int32(index))
		s.Values.Push(value)
	}
	return nil
}

// ByColumns sorts the entries into the first cols columns by counting.
func (s *Rows) ByColumns(base, cols int) (*linalg.Sparse, error) {
	// start[j+1] runs from the start of column j to its end as the column fills.
	start := make([]int, cols+2)
	for _, block := range s.indices.Blocks() {
		for _, index := range block {
			if j := int(index) - base; j >= 0 && j < cols {
				start[j+2]++
			}
		}
	}
	for j := range cols {
		start[j+2] += start[j+1]
	}
	entries := start[cols+1]
	rowIndex, values := pages.Make[int32](entries, entries), pages.Floats(entries)
	ends, valueBlocks := s.Ends.Slice(), s.Values.Blocks()
	row, seen := int32(0), 0
	for b, block := range s.indices.Blocks() {
		for k, index := range block {
			for seen == ends[row] {
				row++
			}
			seen++
			if j := int(index) - base; j >= 0 && j < cols {
				at := start[j+1]
				rowIndex[at], values[at] = row, valueBlocks[b][k]
				start[j+1]++
			}
		}
	}
	return linalg.NewSparse(len(ends), cols, start[:cols+1], rowIndex, values)
}
