package main

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/memory"
	"github.com/sqrtreg/sqrtreg/linalg"
)

func (r *reader) defineStream(s section) {
	s.toggle(&r.stream, "stream", "read a tall table a piece at a time (default: only if it would not fit in memory)")
}

// A stream is DATA, open for reading in batches.
type stream struct {
	dataset.Stream
	console *console
	path    string
	file    *os.File
}

func (r *reader) openStream(c *console, path string) (s *stream, err error) {
	s = &stream{console: c, path: path, file: os.Stdin}
	if path != stdinName {
		s.file, err = os.Open(path)
	}
	s.Input, s.Options = s.file, r.Options
	return s, err
}

func (s *stream) close() {
	if s.path != stdinName {
		_ = s.file.Close() // it was only read
	}
}

func (s *stream) isPipe() bool {
	info, err := s.file.Stat()
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// scan makes one pass, with a progress bar. It names the input in the errors of reading.
func (s *stream) scan(ctx context.Context, use func(above int64, batch *dataset.Data) error) (*dataset.Data, error) {
	progress, done := s.console.watchRead(inputSize(s.path))
	defer done()
	s.Options.Progress = progress
	var failure error
	data, err := s.Scan(ctx, func(above int64, batch *dataset.Data) error {
		failure = use(above, batch)
		return failure
	})
	if failure != nil {
		return nil, failure
	}
	return data, within(displayName(s.path), err)
}

// inputSize is fileSize, or that of the files in a folder.
func inputSize(path string) int64 {
	if info, err := statInput(path); err != nil || !info.IsDir() {
		return fileSize(path)
	}
	var size int64
	folder := os.DirFS(path)
	_ = fs.WalkDir(folder, ".", func(name string, _ fs.DirEntry, _ error) error { // reading names any fault
		if info, err := fs.Stat(folder, name); err == nil && info.Mode().IsRegular() {
			size += info.Size()
		}
		return nil
	})
	return max(size, 1)
}

// shouldStream follows --stream. Without it, a table is streamed if it would not fit in
// memory, cannot stay on disk, and has a width that is allowed.
func (r *reader) shouldStream(ctx context.Context, c *console, cmd *cobra.Command, path string, checkWidth func(int) error) bool {
	const mostGrowth = 200 // of a file that is packed well
	if flag := cmd.Flag("stream"); flag == nil || flag.Changed || r.mmap || path == stdinName {
		return r.stream
	}
	available := float64(memory.Available())
	if float64(inputSize(path))*mostGrowth < available {
		return false
	}
	if info, err := dataset.Stat(ctx, path, r.Options); err != nil || info.Mappable {
		return false
	}
	needed := r.estimateExtent(ctx, c, path, checkWidth).bytes
	if needed <= matrixShare*available {
		return false
	}
	c.notef("%s: reading it takes about %.0f MB, and %.0f MB are available: it is read a piece at a time, as with --stream", path, needed/1e6, available/1e6)
	return true
}

// An extent is the size of a table: bytes is what reading it into memory takes.
type extent struct{ rows, columns, bytes float64 }

// estimateExtent goes by the first batch. The extent is 0 if the input cannot be streamed.
func (r *reader) estimateExtent(ctx context.Context, c *console, path string, checkWidth func(int) error) (e extent) {
	const copies, denseBytes, sparseBytes = 2, 8, 12 // the values are collected, and then arranged
	for _, file := range []string{r.ResponseFile, r.WeightsFile} {
		if file != "" && inputSize(file) == unknownTotal { // a pipe can be read only once
			return extent{}
		}
	}
	in, err := r.openStream(c, path)
	if err != nil {
		return extent{}
	}
	defer in.close()
	var read int64
	in.Options.Progress = func(bytes int64) { read = bytes }
	in.CheckWidth = func(columns int) error {
		e.columns = float64(columns)
		return checkWidth(columns)
	}
	_, err = in.Scan(ctx, func(_ int64, batch *dataset.Data) error {
		batches := float64(inputSize(path)) / float64(max(read, 1))
		rows := len(batch.Y)
		if batch.X != nil { // rows to predict need no response
			rows, _ = batch.X.Dims()
		}
		e.rows = batches * float64(rows)
		e.bytes = copies * denseBytes * e.rows * (e.columns + valuesBesideX)
		if x, ok := batch.X.(*linalg.Sparse); ok {
			_, _, values := x.Raw()
			e.bytes = copies * (batches*sparseBytes*float64(len(values)) + denseBytes*e.rows*valuesBesideX)
		}
		return io.EOF
	})
	if !errors.Is(err, io.EOF) {
		return extent{}
	}
	return e
}
