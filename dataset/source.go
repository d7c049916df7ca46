package dataset

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/libsvm"
	"github.com/sqrtreg/sqrtreg/dataset/internal/market"
	"github.com/sqrtreg/sqrtreg/dataset/internal/npy"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/dataset/internal/textfile"
	"github.com/sqrtreg/sqrtreg/dataset/internal/unpack"
)

// A source is an input that has been decompressed and recognised.
type source struct {
	format Format
	stream *unpack.Stream   // nil for a folder
	lines  *textfile.Reader // the content, if it is text
	files  *unpack.Files    // the content, if it is of an optional format
	sieve  *format.Sieve
	notes  []string

	streamed bool // the content may not be taken into memory
	legacy   bool // text that is not UTF-8 has been noted

	// Of a folder that is not Parquet, one part at a time is the stream.
	parts    []unpack.Part
	lead     int // the one that shows the layout
	part     *os.File
	partName string
}

func openSource(ctx context.Context, r io.Reader, opts *Options) (*source, error) {
	src := &source{format: opts.Format, sieve: opts.sieve}
	return src, src.open(ctx, r, opts)
}

func (s *source) open(ctx context.Context, r io.Reader, opts *Options) (err error) {
	if folder := folderOf(r); folder != "" {
		err = s.openFolder(ctx, folder, opts)
	} else {
		s.stream, err = unpack.Open(ctx, r, opts.Progress)
		if err == nil {
			err = s.recognize(opts)
		}
	}
	if err == nil {
		err = opts.checkFormat(s.format)
	}
	if err != nil {
		s.close()
	}
	return err
}

func (s *source) close() {
	s.closePart()
	if s.files != nil {
		s.files.Close()
	}
}

// folderOf returns the path of an open folder, and "" for anything else.
func folderOf(r io.Reader) string {
	if f, ok := r.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.IsDir() {
			return f.Name()
		}
	}
	return ""
}

// foreignFormats are those that users are likely to try, by their signatures.
var foreignFormats = []struct{ magic, what string }{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password: save it as .xlsx without one, or as CSV"},
	{"ARROW1\x00", "an Arrow file: save it as Parquet or CSV"},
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
	head, err := s.stream.Head()
	if err != nil {
		return err
	}
	if s.format == NPY || s.format == "" && bytes.HasPrefix(head, []byte(npy.Magic)) {
		s.format = NPY
		return nil
	}
	_, optional := optionalFormats[s.format]
	if optional || isParquet(head) || bytes.HasPrefix(head, []byte(zipMagic)) {
		return s.recognizeOptional(head)
	}
	if bytes.HasPrefix(head, []byte("PARE")) && bytes.IndexByte(head, 0) >= 0 { // unlike PARENT in a header
		return errors.New("this is an encrypted Parquet file: save it without encryption")
	}
	for _, f := range foreignFormats {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			return fmt.Errorf("this is %s", f.what)
		}
	}
	text, err := textfile.Decode(s.stream.Reader, head, opts.Encoding)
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

func (s *source) noteLegacy() {
	if s.lines != nil && s.lines.FirstLegacy > 0 && !s.legacy {
		s.legacy = true
		s.notes = append(s.notes, fmt.Sprintf("line %d%s is not UTF-8 and was read as Windows-1252; if names look wrong, pass "+option.Encoding, s.lines.FirstLegacy, ofPart(s.partName)))
	}
}

// annotate completes the notes of data, once the content has been read.
func (s *source) annotate(data *Data, opts *Options) *Data {
	s.noteLegacy()
	data.Notes = append(s.notes, data.Notes...)
	for k, note := range data.Notes {
		data.Notes[k] = option.Word(note, opts.Wording)
	}
	return data
}
