package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/unpack"
)

// openFolder takes the Parquet files of a folder, or else its parts in another format.
// Of those it opens the first that can show the layout.
func (s *source) openFolder(ctx context.Context, folder string, opts *Options) (err error) {
	s.files, err = unpack.OpenFolder(ctx, folder, opts.Progress)
	if err != nil {
		return err
	}
	skipped, why := s.files.Skipped, "not Parquet"
	switch {
	case len(s.files.List) > 0 && cmp.Or(s.format, Parquet) != Parquet:
		return fmt.Errorf("this is a directory, which can be read only as Parquet, not as %s", s.format)
	case len(s.files.List) > 0:
		s.format = Parquet
		if keyless := s.files.Keyless; len(keyless) > 0 {
			s.notes = append(s.notes, fmt.Sprintf("read the subfolders %s, whose names are in no column: name them key=value to make them one", message.List(keyless)))
		}
	default:
		s.parts, skipped, err = unpack.OtherParts(folder, skipped)
		if err != nil {
			return err
		}
		why = "not named like the parts"
		err = s.openLead(ctx, opts)
	}
	if len(skipped) > 0 {
		s.notes = append(s.notes, fmt.Sprintf("skipped %s in the folder: %s", message.List(skipped), why))
	}
	return err
}

// openLead passes over parts with at most a header, which writers leave for want of rows.
func (s *source) openLead(ctx context.Context, opts *Options) error {
	short := -1
	for k := range s.parts {
		s.lead, s.format = k, opts.Format
		switch err := s.openPart(ctx, s.lead, opts); {
		case errors.Is(err, message.ErrNoData):
		case err != nil || s.lines == nil || len(s.lines.Ahead) > 1:
			return err
		case short < 0:
			short = s.lead
		}
	}
	s.lead, s.format = max(short, 0), opts.Format
	return s.openPart(ctx, s.lead, opts)
}

func (s *source) openPart(ctx context.Context, k int, opts *Options) (err error) {
	s.closePart()
	part := s.parts[k]
	s.part, err = os.Open(part.Path)
	if err != nil {
		return err
	}
	progress := opts.Progress
	if progress != nil {
		progress = func(bytes int64) { opts.Progress(part.Before + bytes) }
	}
	s.stream, err = unpack.Open(ctx, s.part, progress)
	if err == nil {
		err = s.recognize(opts)
	}
	s.partName = part.Name
	if err == nil && s.format != CSV && s.format != LIBSVM && s.format != NPY {
		err = fmt.Errorf("this is %s, and the parts of a folder must be CSV, LIBSVM, .npy or Parquet", s.format)
	}
	return inPart(part.Name, err)
}

func (s *source) closePart() {
	s.noteLegacy()
	if s.stream != nil {
		s.stream.Close()
	}
	if s.part != nil {
		_ = s.part.Close() // it was only read
	}
	s.stream, s.lines, s.part = nil, nil, nil
}

// eachPart opens each wanted part that holds anything, and calls read. A lone file is part 0.
func (s *source) eachPart(ctx context.Context, opts *Options, wanted func(k int) bool, read func(k int) error) error {
	for k := range max(len(s.parts), 1) {
		var err error
		switch {
		case wanted != nil && !wanted(k):
			continue
		case s.parts != nil:
			err = s.openPart(ctx, k, opts)
			if errors.Is(err, message.ErrNoData) {
				continue
			}
		}
		if err == nil {
			err = read(k)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
