package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"
)

// A record is one row of delimited text, its cells unquoted and trimmed.
type record struct {
	line  int
	cells [][]byte
	hash  bool // the line starts with '#'
}

func (r record) clone() record {
	r.cells = slices.Clone(r.cells)
	text := bytes.Join(r.cells, nil)
	for i, cell := range r.cells {
		r.cells[i], text = text[:len(cell):len(cell)], text[len(cell):]
	}
	return r
}

// extent counts the cells up to the last one that is not empty.
func (r record) extent() int {
	n := len(r.cells)
	for n > 0 && len(r.cells[n-1]) == 0 {
		n--
	}
	return n
}

func (r record) countCells(match func(cell []byte) bool) (n int) {
	for _, cell := range r.cells {
		if match(cell) {
			n++
		}
	}
	return n
}

func (r record) filled() int {
	return r.countCells(func(cell []byte) bool { return len(cell) > 0 })
}

// A recordReader splits lines into cells, and skips rows with nothing in them.
// Unlike encoding/csv it allocates nothing for a row, and takes runs of blanks
// as a delimiter. A record is valid until the next one is read.
type recordReader struct {
	record
	lines     *lineReader
	delimiter byte
	unquoted  []byte // holds the cells of a record with quotes
	err       error
}

func (r *recordReader) next() bool {
	for r.lines.next() {
		text := r.lines.text
		r.record = record{r.lines.number, r.cells[:0], text[0] == '#'}
		if r.err = r.split(text); r.err != nil {
			if r.lines.err != nil {
				break
			}
			r.err = fmt.Errorf("line %d: %w", r.line, r.err)
			return false
		}
		if r.extent() > 0 {
			return true
		}
	}
	r.err = r.lines.err
	return false
}

var errTooWide = fmt.Errorf("the table is wider than the limit of %d columns: save it as .npy or LIBSVM", maxTableColumns)

func (r *recordReader) split(text []byte) error {
	quotes := bytes.IndexByte(text, '"') >= 0
	if len(text) >= maxTableColumns && !quotes && r.delimiter != ' ' && bytes.Count(text, []byte{r.delimiter}) >= maxTableColumns {
		return errTooWide // before memory is taken for the cells
	}
	r.unquoted = r.unquoted[:0]
	for more := true; more; {
		if len(r.cells) == maxTableColumns {
			return errTooWide
		}
		var cell []byte
		if !quotes {
			cell, text, more = r.cut(text)
		} else {
			start := len(r.unquoted)
			var err error
			if text, more, err = r.unquote(text); err != nil {
				return err
			}
			cell = r.unquoted[start:]
		}
		if n := len(cell); n > 0 && (mayBeSpace(cell[0]) || mayBeSpace(cell[n-1])) {
			cell = bytes.TrimSpace(cell)
		}
		r.cells = append(r.cells, cell)
	}
	return nil
}

func mayBeSpace(b byte) bool { return b <= ' ' || b >= utf8.RuneSelf }

// cut splits text at its first delimiter.
func (r *recordReader) cut(text []byte) (cell, rest []byte, more bool) {
	if r.delimiter == ' ' {
		cell, rest = cutWord(text)
		rest = trimLeft(rest)
		return cell, rest, len(rest) > 0
	}
	if i := bytes.IndexByte(text, r.delimiter); i >= 0 {
		return text[:i], text[i+1:], true
	}
	return text, nil, false
}

var errQuote = errors.New("a quoted cell is not closed, or has text after its closing quote; mend it, or pass --delimiter or --skip-rows")

// unquote appends the first cell of text to r.unquoted. A quoted cell may go on
// over several lines, which it joins with spaces.
func (r *recordReader) unquote(text []byte) (rest []byte, more bool, err error) {
	cell, rest, more := r.cut(text)
	if !bytes.HasPrefix(trimLeft(cell), []byte(`"`)) {
		r.unquoted = append(r.unquoted, cell...)
		return rest, more, nil
	}
	text = trimLeft(text)[1:]
	for {
		inside, after, closed := bytes.Cut(text, []byte(`"`))
		r.unquoted = append(r.unquoted, inside...)
		switch {
		case !closed:
			if len(r.unquoted) > maxLineBytes || !r.lines.next() {
				return nil, false, errQuote
			}
			r.unquoted, text = append(r.unquoted, ' '), r.lines.text
		case bytes.HasPrefix(after, []byte(`"`)) && !r.closesAfterEscape(inside, after):
			r.unquoted, text = append(r.unquoted, '"'), after[1:]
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
func (r *recordReader) closesAfterEscape(inside, after []byte) bool {
	_, _, ends := r.endOfCell(after[1:])
	return ends && bytes.HasSuffix(inside, []byte(`\`))
}

// endOfCell reports whether only blanks lie before the next delimiter.
func (r *recordReader) endOfCell(text []byte) (rest []byte, more, ok bool) {
	if r.delimiter == ' ' {
		rest = trimLeft(text)
		return rest, len(rest) > 0, len(text) == 0 || isBlank(text[0])
	}
	for i, b := range text {
		if b == r.delimiter || !isBlank(b) {
			return text[i+1:], true, b == r.delimiter
		}
	}
	return nil, false, true
}
