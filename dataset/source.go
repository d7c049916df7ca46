package dataset

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/sqrtreg/sqrtreg/dataset/internal/libsvm"
	"github.com/sqrtreg/sqrtreg/dataset/internal/market"
	"github.com/sqrtreg/sqrtreg/dataset/internal/npy"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
	"github.com/sqrtreg/sqrtreg/dataset/internal/unpack"
)

// A source is an input that has been decompressed and recognised.
type source struct {
	*unpack.Stream
	format Format
	lines  *textfile.Reader // the content, if it is text
}

func openSource(ctx context.Context, r io.Reader, opts *Options) (*source, error) {
	stream, err := unpack.Open(ctx, r, opts.Progress)
	src := &source{Stream: stream, format: opts.Format}
	if err == nil {
		err = src.recognize(opts)
	}
	if err == nil {
		err = opts.checkFormat(src.format)
	}
	if err != nil {
		src.Close()
		return nil, err
	}
	return src, nil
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
	head, err := s.Head()
	if err != nil {
		return err
	}
	if s.format == NPY || s.format == "" && bytes.HasPrefix(head, []byte(npy.Magic)) {
		s.format = NPY
		return nil
	}
	for _, f := range foreignFormats {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			return fmt.Errorf("this is %s", f.what)
		}
	}
	text, err := textfile.Decode(s.Reader, head, opts.Encoding)
	if err != nil {
		return err
	}
	s.lines = textfile.NewReader(text)
	sample, err := s.lines.Sample(opts.SkipRows)
	if err != nil {
		return err
	}
	if s.format == "" {
		s.format = textFormat(sample)
	}
	return nil
}

func textFormat(sample []textfile.Line) Format {
	switch {
	case market.IsBanner(sample[0].Text):
		return MatrixMarket
	case libsvm.Recognize(sample):
		return LIBSVM
	}
	return CSV
}

func (s *source) notes() []string {
	if s.lines == nil || s.lines.FirstLegacy == 0 {
		return nil
	}
	return []string{fmt.Sprintf("line %d is not UTF-8 and was read as Windows-1252; if names look wrong, pass "+option.Encoding, s.lines.FirstLegacy)}
}
