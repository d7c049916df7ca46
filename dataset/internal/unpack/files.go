package unpack

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

// Files are inputs that are read in any order.
type Files struct {
	List    []format.File
	Skipped []string // what else a folder holds
	Keyless []string // its partitions that are not named key=value

	mutex sync.Mutex
	meter meter
	size  int64
	part  *os.File // a folder may have more parts than can be open at once
}

// Whole returns the content as one file. That of a pipe, or compressed content, is
// taken into memory.
func (s *Stream) Whole() (*Files, error) {
	files := &Files{meter: meter{ctx: s.raw.ctx}}
	if f, ok := s.raw.r.(*os.File); ok && s.Size >= 0 {
		info, err := f.Stat()
		if err != nil {
			return nil, err
		}
		files.meter = *s.raw
		files.add("", s.Size, io.NewSectionReader(f, info.Size()-s.Size, s.Size).ReadAt)
		return files, nil
	}
	content, err := io.ReadAll(s)
	files.add("", int64(len(content)), bytes.NewReader(content).ReadAt)
	return files, err
}

// ParquetMagic starts a Parquet file.
const ParquetMagic = "PAR1"

func (f *Files) addPart(path, name string, info fs.FileInfo) error {
	read := func(p []byte, at int64) (n int, err error) {
		if f.part == nil || f.part.Name() != path {
			f.Close()
			f.part, err = os.Open(path)
			if err != nil {
				return 0, err
			}
		}
		return f.part.ReadAt(p, at)
	}
	var magic [len(ParquetMagic)]byte
	if info.Mode().IsRegular() {
		if _, err := read(magic[:], 0); err != nil && !errors.Is(err, io.EOF) {
			return err
		}
	}
	switch {
	case string(magic[:]) == ParquetMagic:
		f.add(name, info.Size(), read)
	case strings.HasSuffix(name, ".parquet"):
		return errors.New("the part " + message.Quote(name) + " is not a Parquet file")
	default:
		f.Skipped = append(f.Skipped, name)
	}
	return f.meter.ctx.Err()
}

type readerAt func(p []byte, at int64) (int, error)

func (read readerAt) ReadAt(p []byte, at int64) (int, error) { return read(p, at) }

func (f *Files) add(name string, size int64, read readerAt) {
	f.size += size
	metered := func(p []byte, at int64) (int, error) {
		f.mutex.Lock()
		defer f.mutex.Unlock()
		if err := f.meter.ctx.Err(); err != nil {
			return 0, err
		}
		n, err := read(p, at)
		f.meter.count(min(int64(n), f.size-f.meter.bytes)) // some bytes are read twice
		return n, err
	}
	f.List = append(f.List, format.File{ReaderAt: readerAt(metered), Name: name, Size: size})
}

// Close closes the part that was read last.
func (f *Files) Close() {
	if f.part != nil {
		_ = f.part.Close() // it was only read
		f.part = nil
	}
}

// At returns the content for reading in any order, or nil unless it is a plain file.
func (s *Stream) At() (io.ReaderAt, error) {
	if s.Size < 0 {
		return nil, nil
	}
	files, err := s.Whole()
	if err != nil {
		return nil, err
	}
	return files.List[0], nil
}
