package dataset

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
)

// A Stream reads CSV, LIBSVM, Parquet or .npy data a batch of rows at a time, in memory
// that does not grow with the rows. Put together, the batches are what [Read] gives.
type Stream struct {
	// Input is as for [Read]. An open file or folder can be scanned more than once.
	Input   io.Reader
	Options Options
	// LabelFiles is like Options.Labels, with paths of files as for [Data.ReadLabels].
	LabelFiles map[string]string
	// CheckWidth, if set, can refuse a number of columns of X before memory is taken for them.
	CheckWidth func(columns int) error
	// Shares, if above 1, makes a scan read only the stretch of the rows that has the number
	// Share, from 0. Text is shared out by parts, and Parquet by groups of rows.
	//
	// After a scan of all the rows has succeeded, a share has their columns. Before, it has
	// those of its own rows, and ErrRescan means that it needs such a scan.
	Share, Shares int

	scans   int
	start   int64   // of the content in Input
	plan    *Schema // what the last scan of all the rows found
	settled bool    // and that was what it had assumed
	rows    int
	above   map[int]int // by part of a folder of text, the rows above it
	labels  map[string]*column
	text    map[int]bool              // the fields that start with numbers and go on with words
	numbers map[string]map[string]int // of the labels in files
}

// ErrRescan says that the batches of a scan are of no use, and the next scan will do better.
var ErrRescan = errors.New("the data must be scanned again")

// Scan makes one pass, and calls use with each batch and the number of data rows above it.
// A batch is the caller's to keep. Its Dropped counts from its own top, and X is nil if no
// row is left. The result has the Schema, Names, Groups and Notes of the whole, and no rows.
// An error of use or of CheckWidth ends the scan, and is returned as it is.
//
// Without Options.Schema, the first scan takes the columns from the first batch. If later
// rows bring a new level or index, or if gaps need means, the batches lack X from there on, and the
// scan ends with [ErrRescan]. For a pipe that is an error of the input.
func (s *Stream) Scan(ctx context.Context, use func(above int64, batch *Data) error) (*Data, error) {
	p := &pass{Stream: s, ctx: ctx, opts: &s.Options, use: use, schema: s.plan}
	data, err := p.run()
	switch {
	case p.refusal != nil:
		return nil, p.refusal
	case errors.Is(err, ErrRescan):
		return nil, ErrRescan
	}
	return data, p.opts.explain(err)
}

// A pass is one scan.
type pass struct {
	*Stream
	ctx  context.Context
	opts *Options
	use  func(above int64, batch *Data) error

	schema  *Schema // of the batches
	spoiled bool    // the rows have outgrown it
	ended   bool    // all rows have been read
	total   int     // the rows of all shares, if the format tells
	next    int     // the row at which the next batch starts
	side    sideLists
	refusal error // the caller's
}

func (p *pass) run() (*Data, error) {
	if err := p.opts.Validate(); err != nil {
		return nil, err
	}
	if p.Share < 0 || p.Share >= max(p.Shares, 1) {
		return nil, fmt.Errorf("there is no share %d among %d", p.Share, p.Shares)
	}
	if err := p.rewind(); err != nil {
		return nil, err
	}
	src := &source{format: p.opts.Format, streamed: true}
	if err := src.open(p.ctx, p.Input, p.opts); err != nil {
		return nil, err
	}
	defer src.close()
	p.openSideLists()
	defer p.side.close()

	data, err := p.read(src)
	if err != nil {
		return nil, err
	}
	data.Notes = append(data.Notes, p.side.notes()...)
	return src.annotate(data, p.opts), nil
}

func (p *pass) read(src *source) (data *Data, err error) {
	switch src.format {
	case CSV:
		return readDelimited(p.ctx, src, p.opts, p)
	case LIBSVM:
		return p.scanLIBSVM(src)
	case NPY:
		return p.scanArrays(src)
	case Parquet:
		err = src.decode(p.ctx, "", func(content format.Content) (err error) {
			data, err = readColumnar(p.ctx, content, p.opts, p)
			return err
		})
		return data, err
	}
	return nil, fmt.Errorf("this file is read as %s, and only CSV, LIBSVM, Parquet and .npy can be streamed", src.format)
}

// pipe names an input that can be read only once, if there is one.
func (s *Stream) pipe() string {
	for _, path := range slices.AppendSeq([]string{s.Options.ResponseFile, s.Options.WeightsFile}, maps.Values(s.LabelFiles)) {
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
			return "the pipe " + path
		}
	}
	if seeker, ok := s.Input.(io.Seeker); ok {
		if _, err := seeker.Seek(0, io.SeekCurrent); err == nil {
			return ""
		}
	}
	if folderOf(s.Input) != "" {
		return ""
	}
	return "a pipe"
}

// needsPass refuses a further pass that cannot be made.
func (s *Stream) needsPass(reason string) error {
	if pipe := s.pipe(); pipe != "" {
		return fmt.Errorf("%s: that takes a second pass, and %s can be read only once; save it to a file", reason, pipe)
	}
	return nil
}

func (s *Stream) rewind() (err error) {
	s.scans++
	if s.scans > 1 {
		err = s.needsPass("the rows are needed again")
	}
	seeker, ok := s.Input.(io.Seeker)
	switch {
	case err != nil || !ok || folderOf(s.Input) != "":
	case s.scans == 1:
		s.start, _ = seeker.Seek(0, io.SeekCurrent) // a pipe has no place
	default:
		_, err = seeker.Seek(s.start, io.SeekStart)
	}
	return err
}

// batchValues gives batches of 8 MB. Tests make it smaller.
var batchValues = 1 << 20

// batchRows allows larger batches where the usual ones would be too flat to sum up well.
func batchRows(width int) int {
	const mostGrowth, fewRows = 8, 1 << 11
	width = max(width, 4) // a row takes some memory besides
	return max(batchValues/width, min(fewRows, mostGrowth*batchValues/width)) | 1
}

func (p *pass) checkWidth(columns int) error {
	if p.CheckWidth != nil {
		p.refusal = p.CheckWidth(columns)
	}
	return p.refusal
}

// deliver hands over a batch that stands for so many rows of the input.
func (p *pass) deliver(batch *Data, rows int) error {
	p.refusal = p.use(int64(p.next), batch)
	p.next += rows
	if p.refusal != nil {
		return p.refusal
	}
	return p.ctx.Err()
}

// spoil gives up the batches of this pass, which goes on for the sake of the next.
func (p *pass) spoil(reason string) error {
	p.spoiled = true
	if p.isShare() {
		return p.needsWhole()
	}
	return p.needsPass(reason)
}

var errChanged = errors.New("the data changed between two passes")

// conclude ends a pass that has found the schema of its rows. If the batches do not
// follow that one, it is told why.
func (p *pass) conclude(found *Schema, mismatch string) error {
	const mostPasses = 5 // the kinds settle the columns, those the rows, those the levels and means, and those the batches
	if p.isShare() {
		if mismatch != "" {
			return p.needsWhole()
		}
		return nil
	}
	if p.plan != nil && (p.next != p.rows || mismatch != "" && (p.settled || p.scans > mostPasses)) {
		return errChanged
	}
	p.plan, p.rows, p.settled = found, p.next, mismatch == ""
	if p.settled {
		return nil
	}
	if err := p.needsPass(mismatch); err != nil {
		return err
	}
	return ErrRescan
}

// outline is the result of a scan.
func outline(s *Schema, notes []string) *Data {
	return &Data{Schema: s, Names: s.names(), Groups: s.groups(), Notes: notes}
}
