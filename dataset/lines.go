package dataset

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// The sample from which a text file's layout is told ends at sampleLines, or at
// sampleBytes once it has enough lines to see past a title and a header.
const (
	sampleLines       = 1000
	sampleBytes       = 1 << 17
	fewestSampleLines = 8
)

type line struct {
	number int // from 1
	text   []byte
}

// A lineReader yields the lines that are not blank, as UTF-8, whether they end
// in LF, CRLF or CR. A line's text is valid until the next one is read.
type lineReader struct {
	line               // the current one
	ahead       []line // read already, to be yielded first
	scanner     *bufio.Scanner
	scanned     int
	afterCR     bool
	firstLegacy int // the first line that was not UTF-8
	err         error
}

func newLineReader(r io.Reader) *lineReader {
	l := &lineReader{scanner: bufio.NewScanner(r)}
	l.scanner.Buffer(make([]byte, bufferBytes), maxLineBytes)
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
		case atEOF && len(data) > 0:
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

// next moves to the next line. When it returns false, err says why.
func (l *lineReader) next() bool {
	if len(l.ahead) > 0 {
		l.line, l.ahead[0] = l.ahead[0], line{}
		l.ahead = l.ahead[1:]
		return true
	}
	if l.scanner == nil {
		return false
	}
	// After a failed read the scanner yields the broken last line, which would
	// hide the cause behind a syntax error.
	for l.scanner.Scan() && l.scanner.Err() == nil {
		l.scanned++
		text := bytes.TrimPrefix(l.scanner.Bytes(), []byte(byteOrderMark))
		text = bytes.TrimSuffix(text, []byte("\x1a")) // DOS's end of file
		if !utf8.Valid(text) {
			if text, l.err = charmap.Windows1252.NewDecoder().Bytes(text); l.err != nil {
				return false
			}
			if l.firstLegacy == 0 {
				l.firstLegacy = l.scanned
			}
		}
		if len(bytes.TrimSpace(text)) > 0 {
			l.line = line{l.scanned, text}
			return true
		}
	}
	if l.err = l.scanner.Err(); errors.Is(l.err, bufio.ErrTooLong) {
		l.err = fmt.Errorf("line %d is longer than the limit of %d bytes", l.scanned+1, maxLineBytes)
	}
	l.scanner = nil
	return false
}

// sample skips lines and returns the next few, at least one, without consuming them.
func (l *lineReader) sample(skip int) ([]line, error) {
	var sample []line
	for size := 0; len(sample) < sampleLines && (size < sampleBytes || len(sample) < fewestSampleLines) && l.next(); {
		if l.number > skip {
			sample = append(sample, line{l.number, bytes.Clone(l.text)})
			size += len(l.text)
		}
	}
	switch {
	case l.err != nil:
		return nil, l.err
	case len(sample) == 0 && skip > 0:
		return nil, fmt.Errorf("%w after --skip-rows %d", errNoData, skip)
	case len(sample) == 0:
		return nil, errNoData
	}
	l.ahead = sample
	return sample, nil
}

// preview returns a reader of the sampled lines that l has yet to yield.
func (l *lineReader) preview() *lineReader {
	return &lineReader{ahead: append([]line(nil), l.ahead...)}
}

func (l *lineReader) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", l.number, fmt.Errorf(format, args...))
}

func isBlank(b byte) bool { return b == ' ' || b == '\t' }

func trimLeft(text []byte) []byte {
	for len(text) > 0 && isBlank(text[0]) {
		text = text[1:]
	}
	return text
}

// cutWord returns the first run of characters other than blanks, and what follows it.
func cutWord(text []byte) (word, rest []byte) {
	text = trimLeft(text)
	for i, b := range text {
		if b <= ' ' && isBlank(b) {
			return text[:i], text[i:]
		}
	}
	return text, nil
}
