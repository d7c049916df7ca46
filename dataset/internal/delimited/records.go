package delimited

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
)

// A Record is one row of delimited text, its cells unquoted and trimmed.
type Record struct {
	Line  int
	Cells [][]byte
	Hash  bool // the line starts with '#', and not with an error value
	// Numbers has the values of a sheet's cells that are stored as numbers, and NaN
	// for the others. It may be shorter than Cells.
	Numbers []float64
	// Faults says, for the cells of a sheet that should have a value and have none, why.
	// It too may be shorter.
	Faults []string
	// EmptyAbove counts the rows of empty cells just above, from line FirstEmpty on.
	// A blank line is one only in new data of one column.
	EmptyAbove, FirstEmpty int
}

// Number returns the value of cell j, if it is stored as a number.
func (r *Record) Number(j int) (float64, bool) {
	if j >= len(r.Numbers) {
		return 0, false
	}
	return r.Numbers[j], !math.IsNaN(r.Numbers[j])
}

// Clone returns a copy that stays valid.
func (r Record) Clone() Record {
	r.Cells = slices.Clone(r.Cells)
	text := bytes.Join(r.Cells, nil)
	for i, cell := range r.Cells {
		r.Cells[i], text = text[:len(cell):len(cell)], text[len(cell):]
	}
	return r
}

// Extent counts the cells up to the last one that is not empty.
func (r Record) Extent() int {
	n := len(r.Cells)
	for n > 0 && len(r.Cells[n-1]) == 0 {
		n--
	}
	return n
}

func (r Record) countCells(match func(cell []byte) bool) (n int) {
	for _, cell := range r.Cells {
		if match(cell) {
			n++
		}
	}
	return n
}

func (r Record) filled() int {
	return r.countCells(func(cell []byte) bool { return len(cell) > 0 })
}

// A Reader splits lines into cells, and counts the rows with nothing in them.
// Unlike encoding/csv it allocates nothing for a row, and takes runs of blanks
// as a delimiter. A record is valid until the next one is read.
type Reader struct {
	Record
	lines      *textfile.Reader
	delimiter  byte
	unquoted   []byte // holds the cells of a record with quotes
	blankIsRow bool   // as it is where a lone column has a gap
	end        End
	Err        error
}

// Next moves to the next record. When it returns false, Err says why.
func (r *Reader) Next() bool {
	empty, firstEmpty := 0, 0
	for r.lines.Next() {
		if n := r.rowsAbove(r.lines.Line, r.blankIsRow); n > 0 {
			empty, firstEmpty = empty+n, cmp.Or(firstEmpty, r.lines.Number-n)
		}
		text := r.lines.Text
		r.Record = Record{Line: r.lines.Number, Cells: r.Cells[:0], Hash: text[0] == '#' && !errorValue.Match(text), EmptyAbove: empty, FirstEmpty: firstEmpty}
		r.Err = r.split(text)
		if r.Err != nil {
			if r.lines.Err != nil {
				break
			}
			r.Err = fmt.Errorf("line %d: %w", r.Line, r.Err)
			return false
		}
		if r.Extent() > 0 {
			return true
		}
		empty, firstEmpty = empty+1, cmp.Or(firstEmpty, r.Line)
	}
	// Blank lines often end a file, so there they are no rows.
	n := r.rowsAbove(r.lines.End, false)
	r.end.Empty, r.end.FirstEmpty = empty+n, cmp.Or(firstEmpty, r.lines.End.Number-n)
	r.Err = r.lines.Err
	return false
}

// rowsAbove counts the blank lines just above a line that are rows of empty cells.
func (r *Reader) rowsAbove(l textfile.Line, blankIsRow bool) (rows int) {
	if blankIsRow {
		return l.BlanksAbove
	}
	if r.delimiter == '\t' {
		rows = l.TabsAbove
	}
	if rows < l.BlanksAbove {
		r.end.Blank = cmp.Or(r.end.Blank, l.Number-l.BlanksAbove)
	}
	return rows
}

func (r *Reader) read() (*Record, error) {
	if r.Next() {
		return &r.Record, nil
	}
	return nil, cmp.Or(r.Err, io.EOF)
}

var errTooWide = fmt.Errorf("the table is wider than the limit of %d columns: save it as .npy or LIBSVM", limit.TableColumns)

func (r *Reader) split(text []byte) error {
	quotes := bytes.IndexByte(text, '"') >= 0
	if len(text) >= limit.TableColumns && !quotes && r.delimiter != ' ' && bytes.Count(text, []byte{r.delimiter}) >= limit.TableColumns {
		return errTooWide // before memory is taken for the cells
	}
	r.unquoted = r.unquoted[:0]
	for more := true; more; {
		if len(r.Cells) == limit.TableColumns {
			return errTooWide
		}
		var cell []byte
		if !quotes {
			cell, text, more = r.cut(text)
		} else {
			start := len(r.unquoted)
			var err error
			text, more, err = r.unquote(text)
			if err != nil {
				return err
			}
			cell = r.unquoted[start:]
		}
		if n := len(cell); n > 0 && (mayBeSpace(cell[0]) || mayBeSpace(cell[n-1])) {
			cell = bytes.TrimSpace(cell)
		}
		r.Cells = append(r.Cells, cell)
	}
	return nil
}

func mayBeSpace(b byte) bool { return b <= ' ' || b >= utf8.RuneSelf }

// cut splits text at its first delimiter.
func (r *Reader) cut(text []byte) (cell, rest []byte, more bool) {
	if r.delimiter == ' ' {
		cell, rest = textfile.CutWord(text)
		rest = textfile.TrimLeft(rest)
		return cell, rest, len(rest) > 0
	}
	if i := bytes.IndexByte(text, r.delimiter); i >= 0 {
		return text[:i], text[i+1:], true
	}
	return text, nil, false
}

var errQuote = errors.New("a quoted cell is not closed, or has text after its closing quote; mend it, or pass " + option.Delimiter + " or " + option.SkipRows)

// unquote appends the first cell of text to r.unquoted. A quoted cell may go on
// over several lines, which it joins with spaces.
func (r *Reader) unquote(text []byte) (rest []byte, more bool, err error) {
	cell, rest, more := r.cut(text)
	if !bytes.HasPrefix(textfile.TrimLeft(cell), []byte(`"`)) {
		r.unquoted = append(r.unquoted, cell...)
		return rest, more, nil
	}
	text = textfile.TrimLeft(text)[1:]
	for {
		inside, after, closed := bytes.Cut(text, []byte(`"`))
		r.unquoted = append(r.unquoted, inside...)
		switch {
		case !closed:
			if len(r.unquoted) > limit.LineBytes || !r.lines.Next() {
				return nil, false, errQuote
			}
			r.unquoted = append(r.unquoted, ' ')
			text = r.lines.Text
		case bytes.HasPrefix(after, []byte(`"`)) && !r.closesAfterEscape(inside, after):
			r.unquoted = append(r.unquoted, '"')
			text = after[1:]
		default:
			if rest, more, ok := r.endOfCell(after); ok {
				return rest, more, nil
			}
			if !bytes.HasSuffix(inside, []byte(`\`)) {
				return nil, false, errQuote
			}
			r.unquoted[len(r.unquoted)-1], text = '"', after // R's write.table escapes with a backslash
		}
	}
}

// closesAfterEscape recognises \"" at the end of a cell.
func (r *Reader) closesAfterEscape(inside, after []byte) bool {
	_, _, ends := r.endOfCell(after[1:])
	return ends && bytes.HasSuffix(inside, []byte(`\`))
}

// endOfCell reports whether only blanks lie before the next delimiter.
func (r *Reader) endOfCell(text []byte) (rest []byte, more, ok bool) {
	if r.delimiter == ' ' {
		rest = textfile.TrimLeft(text)
		return rest, len(rest) > 0, len(text) == 0 || textfile.IsBlank(text[0])
	}
	for i, b := range text {
		if b == r.delimiter || !textfile.IsBlank(b) {
			return text[i+1:], true, b == r.delimiter
		}
	}
	return nil, false, true
}
