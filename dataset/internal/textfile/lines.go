// Package textfile turns text in any encoding into numbered lines of UTF-8.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// The sample from which a text file's layout is told ends at sampleLines, or at
// sampleBytes once it has enough lines to see past a title and a header.
const (
	SampleLines       = 1000
	sampleBytes       = 1 << 17
	fewestSampleLines = 8
)

// A Line is a line of text, without its end.
type Line struct {
	Number int // from 1
	Text   []byte
	// BlanksAbove counts the blank lines just above, and TabsAbove those of them that have tabs.
	BlanksAbove, TabsAbove int
}

// A Reader yields the lines that are not blank, as UTF-8, whether they end
// in LF, CRLF or CR. A line's text is valid until the next one is read.
type Reader struct {
	Line               // the current one
	Ahead       []Line // read already, to be yielded first
	End         Line   // stands for the line after the last, once that has been read
	scanner     *bufio.Scanner
	scanned     int
	suffix      []byte // is cut from each line
	afterCR     bool
	FirstLegacy int // the first line that was not UTF-8
	Err         error
}

// NewReader reads the lines of r.
func NewReader(r io.Reader) *Reader {
	const firstBuffer = 1 << 16
	l := &Reader{scanner: bufio.NewScanner(r)}
	l.scanner.Buffer(make([]byte, firstBuffer), limit.LineBytes)
	searched := 0 // keeps a long line that arrives in pieces from taking quadratic time
	l.scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		start := 0
		if l.afterCR && len(data) > 0 && data[0] == '\n' {
			start = 1
		}
		end := lineEnd(data, max(start, searched))
		switch {
		case end < len(data):
			searched, l.afterCR = 0, data[end] == '\r'
			return end + 1, data[start:end], nil
		case atEOF && len(data) > start:
			searched = 0
			return end, data[start:], nil
		}
		searched = end
		return 0, nil, nil
	})
	return l
}

// lineEnd returns the position of the first LF or CR at or after from, or len(data).
func lineEnd(data []byte, from int) int {
	const window = 1 << 10 // bounds the search for an LF in a file that has none
	for ; from < len(data); from += window {
		part := data[from:min(from+window, len(data))]
		lf := bytes.IndexByte(part, '\n')
		if lf >= 0 {
			part = part[:lf]
		}
		if cr := bytes.IndexByte(part, '\r'); cr >= 0 {
			return from + cr
		}
		if lf >= 0 {
			return from + lf
		}
	}
	return len(data)
}

// Next moves to the next line. When it returns false, Err says why.
func (l *Reader) Next() bool {
	if len(l.Ahead) > 0 {
		l.Line, l.Ahead[0] = l.Ahead[0], Line{}
		l.Ahead = l.Ahead[1:]
		return true
	}
	if l.scanner == nil {
		return false
	}
	// After a failed read the scanner yields the broken last line, which would
	// hide the cause behind a syntax error.
	blanks, tabs := 0, 0
	for l.scanner.Scan() && l.scanner.Err() == nil {
		l.scanned++
		text := bytes.TrimPrefix(l.scanner.Bytes(), []byte(byteOrderMark))
		text = bytes.TrimSuffix(text, []byte("\x1a")) // DOS's end of file
		text = bytes.TrimSuffix(text, l.suffix)
		if !utf8.Valid(text) {
			text, l.Err = charmap.Windows1252.NewDecoder().Bytes(text)
			if l.Err != nil {
				return false
			}
			if l.FirstLegacy == 0 {
				l.FirstLegacy = l.scanned
			}
		}
		if len(bytes.TrimSpace(text)) > 0 {
			l.Line = Line{l.scanned, text, blanks, tabs}
			return true
		}
		blanks++
		if bytes.IndexByte(text, '\t') >= 0 {
			tabs++
		}
	}
	l.End, l.Err = Line{l.scanned + 1, nil, blanks, tabs}, l.scanner.Err()
	if errors.Is(l.Err, bufio.ErrTooLong) {
		l.Err = fmt.Errorf("line %d is longer than the limit of %d bytes", l.scanned+1, limit.LineBytes)
	}
	l.scanner = nil
	return false
}

// Sample skips lines and returns the next few, at least one, without consuming them.
func (l *Reader) Sample(skip int) ([]Line, error) {
	var sample []Line
	for size := 0; len(sample) < SampleLines && (size < sampleBytes || len(sample) < fewestSampleLines) && l.Next(); {
		if l.Number > skip {
			sample = append(sample, Line{l.Number, bytes.Clone(l.Text), min(l.BlanksAbove, l.Number-skip-1), l.TabsAbove})
			size += len(l.Text)
		}
	}
	switch {
	case l.Err != nil:
		return nil, l.Err
	case len(sample) == 0 && skip > 0:
		return nil, fmt.Errorf("%w after "+option.SkipRows+" %d", message.ErrNoData, skip)
	case len(sample) == 0:
		return nil, message.ErrNoData
	}
	l.Ahead = sample
	return sample, nil
}

// CutSuffix takes a suffix off all lines to come, if each sampled one has it after other text.
func (l *Reader) CutSuffix(suffix []byte) {
	for _, line := range l.Ahead {
		if rest, found := bytes.CutSuffix(line.Text, suffix); !found || len(bytes.TrimSpace(rest)) == 0 {
			return
		}
	}
	for k := range l.Ahead {
		l.Ahead[k].Text = bytes.TrimSuffix(l.Ahead[k].Text, suffix)
	}
	l.suffix = suffix
}

// Preview returns a reader of the sampled lines that l has yet to yield.
func (l *Reader) Preview() *Reader {
	return &Reader{Ahead: append([]Line(nil), l.Ahead...)}
}

// Errorf places an error at the current line.
func (l *Reader) Errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", l.Number, fmt.Errorf(format, args...))
}

// IsBlank recognises a space or a tab.
func IsBlank(b byte) bool { return b == ' ' || b == '\t' }

// TrimLeft removes the blanks that start text.
func TrimLeft(text []byte) []byte {
	for len(text) > 0 && IsBlank(text[0]) {
		text = text[1:]
	}
	return text
}

// CutWord returns the first run of characters other than blanks, and what follows it.
func CutWord(text []byte) (word, rest []byte) {
	text = TrimLeft(text)
	for i, b := range text {
		if b <= ' ' && IsBlank(b) {
			return text[:i], text[i:]
		}
	}
	return text, nil
}
