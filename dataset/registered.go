package dataset

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/market"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/npy"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/dataset/internal/unpack"
)

// optionalFormats are those whose readers are packages of their own.
var optionalFormats = map[Format]struct{ what, folder string }{
	Parquet: {"a Parquet file", "parquet"},
	Excel:   {"an .xlsx workbook", "excel"},
	NPZ:     {"an .npz archive", "npz"},
}

const zipMagic = "PK\x03\x04"

// isParquet does not take a table whose first name starts with PAR1 for one. In
// Parquet, what follows those letters is no text.
func isParquet(head []byte) bool {
	rest, found := bytes.CutPrefix(head, []byte(unpack.ParquetMagic))
	return found && (bytes.HasPrefix(rest, []byte{0x15}) || bytes.IndexByte(rest, 0) >= 0)
}

func (s *source) recognizeOptional(head []byte) (err error) {
	found := Parquet
	zipped := bytes.HasPrefix(head, []byte(zipMagic))
	if !zipped && !bytes.HasPrefix(head, []byte(unpack.ParquetMagic)) {
		return fmt.Errorf("this is not %s: leave out "+option.Format, optionalFormats[s.format].what)
	}
	if s.streamed && s.stream.Size < 0 {
		return errors.New("the index of Parquet or of an archive is at its end, so it cannot be streamed from a pipe or while compressed: save it to a plain file")
	}
	s.files, err = s.stream.Whole()
	if err == nil && zipped {
		found, err = archiveFormat(s.files.List[0])
	}
	s.format = cmp.Or(s.format, found)
	if err == nil && s.format != found {
		return fmt.Errorf("this is %s, not %s: leave out "+option.Format, optionalFormats[found].what, s.format)
	}
	return err
}

// archiveFormat tells what a zip archive is from the names of its members.
func archiveFormat(file format.File) (Format, error) {
	archive, err := zip.NewReader(file, file.Size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return "", fmt.Errorf("this zip archive, .xlsx workbook or .npz file is cut short or damaged: %w", err)
	}
	arrays := 0
	for _, member := range archive.File {
		switch name := strings.ToLower(strings.ReplaceAll(member.Name, `\`, "/")); {
		case name == "xl/workbook.bin":
			return "", errors.New("this is an .xlsb workbook: save it as .xlsx or CSV")
		case name == "content.xml":
			return "", errors.New("this is an OpenDocument file, such as .ods: save it as .xlsx or CSV")
		case strings.HasPrefix(name, "xl/workbook"):
			return Excel, nil
		case strings.HasSuffix(name, ".npy"):
			arrays++
		}
	}
	if arrays == 0 {
		return "", errors.New("this is a zip archive: unpack it")
	}
	return NPZ, nil
}

// decode calls use on the content of a source that is neither delimited text nor LIBSVM.
func (s *source) decode(ctx context.Context, sheet string, use func(format.Content) error) (err error) {
	var content format.Content
	switch optional, open := optionalFormats[s.format], format.Registered(string(s.format)); {
	case s.format == NPY && s.parts != nil:
		content.Matrix, err = s.stackArrays(ctx)
	case s.format == NPY:
		content.Matrix, err = npy.Read(s.stream.Reader, s.stream.Size)
	case s.format == MatrixMarket:
		content.Matrix, err = market.Read(s.lines, s.stream.Size, s.sieve)
	case open == nil:
		return fmt.Errorf(`this is %s: to read it, import _ "github.com/sqrtreg/sqrtreg/dataset/%s"`, optional.what, optional.folder)
	default:
		defer func() {
			if cause := recover(); cause != nil { // the libraries trust their input
				err = fmt.Errorf("the %s data is damaged: %s", s.format, message.Quote(fmt.Sprint(cause)))
			}
			if err != nil && ctx.Err() != nil { // whatever a library made of it
				err = ctx.Err()
			}
		}()
		content, err = open(ctx, format.Input{Files: s.files.List, Sheet: sheet, Sieve: s.sieve})
	}
	if err != nil {
		return err
	}
	if content.Close != nil {
		defer content.Close()
	}
	s.notes = append(s.notes, content.Notes...)
	return use(content)
}
