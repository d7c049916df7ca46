package dataset

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
)

// bufferBytes makes the cost of each read, and of its progress report, negligible.
const bufferBytes = 1 << 16

// A source is an input that has been decompressed and recognised.
type source struct {
	format Format
	bytes  *bufio.Reader // the content of an .npy file
	lines  *lineReader   // the content of any other
	size   int64         // bytes of content, or -1 if they are not known ahead
	close  func()
}

func openSource(ctx context.Context, r io.Reader, opts *Options) (*source, error) {
	src := &source{format: opts.Format, size: remaining(r), close: func() {}}
	raw := &meter{ctx: ctx, r: r, progress: opts.Progress}
	src.bytes = bufio.NewReaderSize(raw, bufferBytes)
	err := src.decompress(raw)
	if err == nil {
		err = src.recognize(opts)
	}
	if err == nil {
		err = opts.checkFormat(src.format)
	}
	if err != nil {
		src.close()
		return nil, err
	}
	return src, nil
}

// remaining returns the bytes left in a regular file, and -1 for anything else.
func remaining(r io.Reader) int64 {
	f, ok := r.(*os.File)
	if !ok {
		return -1
	}
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return -1
	}
	at, err := f.Seek(0, io.SeekCurrent)
	if err != nil {
		return -1
	}
	return info.Size() - at
}

// A meter counts and reports the bytes read, and stops when its context ends.
type meter struct {
	ctx      context.Context
	r        io.Reader
	progress func(int64)
	bytes    int64
}

func (m *meter) Read(p []byte) (int, error) {
	if err := m.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := m.r.Read(p)
	m.bytes += int64(n)
	if m.progress != nil && n > 0 {
		m.progress(m.bytes)
	}
	return n, err
}

// head returns the first bytes of the content without consuming them.
func (s *source) head() ([]byte, error) {
	const enough = 512 // for every signature, and to tell an encoding
	head, err := s.bytes.Peek(enough)
	if errors.Is(err, io.EOF) {
		return head, nil
	}
	return head, err
}

// foreignFormats are those that users are likely to try, by their signatures.
var foreignFormats = []struct{ magic, what string }{
	{"PK\x03\x04", "a zip archive, an .xlsx or .ods workbook or an .npz file: unpack it, or save it as CSV or .npy"},
	{"\xd0\xcf\x11\xe0", "an .xls workbook: save it as CSV"},
	{"PAR1\x15", "a Parquet file: save it as CSV or .npy"},
	{"ARROW1\x00", "an Arrow file: save it as CSV or .npy"},
	{"\x89HDF", "an HDF5 file: save it as CSV or .npy"},
	{`{"`, "JSON: save it as CSV"},
	{`[{`, "JSON: save it as CSV"},
	{"{\n", "JSON: save it as CSV"},
	{"[\n", "JSON: save it as CSV"},
	{"<?xml", "XML: save it as CSV"},
	{"<!DOCTYPE", "a web page, not data"},
	{"MATLAB 5.0", "a MATLAB file: save it as CSV or Matrix Market"},
}

func (s *source) recognize(opts *Options) error {
	head, err := s.head()
	if err != nil {
		return err
	}
	if s.format == NPY || s.format == "" && bytes.HasPrefix(head, []byte(npyMagic)) {
		s.format = NPY
		return nil
	}
	for _, f := range foreignFormats {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			return fmt.Errorf("this is %s", f.what)
		}
	}
	text, err := decodeText(s.bytes, head, opts.Encoding)
	if err != nil {
		return err
	}
	s.lines = newLineReader(text)
	sample, err := s.lines.sample(opts.SkipRows)
	if err != nil {
		return err
	}
	if s.format == "" {
		s.format = textFormat(sample)
	}
	return nil
}

func textFormat(sample []line) Format {
	switch {
	case isBanner(sample[0].text):
		return MatrixMarket
	case looksLikeLIBSVM(sample):
		return LIBSVM
	}
	return CSV
}

func (s *source) notes() []string {
	if s.lines == nil || s.lines.firstLegacy == 0 {
		return nil
	}
	return []string{fmt.Sprintf("line %d is not UTF-8 and was read as Windows-1252; if names look wrong, pass --encoding", s.lines.firstLegacy)}
}
