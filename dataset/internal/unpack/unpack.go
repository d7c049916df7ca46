// Package unpack opens inputs: streams, which it decompresses within the limits,
// and files and folders that are read in any order.
package unpack

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
)

// bufferBytes makes the cost of each read, and of its progress report, negligible.
const bufferBytes = 1 << 16

// A Stream is the content of an input, decompressed if need be.
type Stream struct {
	*bufio.Reader
	Size  int64 // bytes of content, or -1 if they are not known ahead
	Close func()
	raw   *meter
}

// Open starts to read r. It tells progress, which may be nil, the bytes taken from r.
func Open(ctx context.Context, r io.Reader, progress func(int64)) (*Stream, error) {
	raw := &meter{ctx: ctx, r: r, progress: progress}
	s := &Stream{bufio.NewReaderSize(raw, bufferBytes), remaining(r), func() {}, raw}
	return s, s.decompress(raw)
}

// decompress replaces compressed content by what it holds.
func (s *Stream) decompress(raw *meter) error {
	head, err := s.Head()
	if err != nil {
		return err
	}
	in := &inflater{raw: raw}
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		members := gzipMembers{packed: s.Reader}
		members.Reader, err = gzip.NewReader(s.Reader)
		in.name, in.r = "gzip", members
	case len(head) > 9 && string(head[:3]) == "BZh" && (string(head[4:10]) == "1AY&SY" || head[4] == 0x17):
		in.name, in.r = "bzip2", &padded{bzip2.NewReader(s.Reader), s.Reader, bzip2.StructuralError("bad magic value in continuation file")}
	case bytes.HasPrefix(head, []byte("\xfd7zXZ\x00")):
		in.name = "xz"
		in.r, err = xz.NewReader(newXZFrames(s.Reader))
	case isZstd(head):
		var z *zstd.Decoder
		z, err = zstd.NewReader(s.Reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(limit.WindowBytes))
		if err == nil {
			s.Close = z.Close
		}
		in.name, in.r = "zstd", &padded{z, s.Reader, zstd.ErrMagicMismatch}
	default:
		return nil
	}
	if err != nil {
		return in.describe(err)
	}
	s.Reader, s.Size = bufio.NewReaderSize(in, bufferBytes), -1
	return nil
}

// isZstd recognises a data frame, and the skippable frame that pzstd starts with.
func isZstd(head []byte) bool {
	if len(head) < 4 {
		return false
	}
	magic := binary.LittleEndian.Uint32(head)
	return magic == 0xfd2fb528 || magic&^0xf == 0x184d2a50
}

var errCutShort = errors.New("the data is cut short")

// EndedEarly reports whether a read that needed more bytes found none.
func EndedEarly(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, errCutShort)
}

// An inflater holds a decompressor to the limits, and names it in its errors.
type inflater struct {
	name  string
	r     io.Reader
	raw   *meter
	bytes int64
}

func (in *inflater) Read(p []byte) (int, error) {
	if err := in.raw.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := in.r.Read(p)
	in.bytes += int64(n)
	if most := limit.Unpacked(in.raw.bytes); in.bytes > most {
		return 0, fmt.Errorf("%d bytes of %s data expand past the limit of %d: if the file is sound, decompress it first", in.raw.bytes, in.name, most)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = in.describe(err)
	}
	return n, err
}

func (in *inflater) describe(err error) error {
	if stopped := in.raw.ctx.Err(); stopped != nil {
		return stopped
	}
	if EndedEarly(err) {
		return fmt.Errorf("the %s data is cut short", in.name)
	}
	return fmt.Errorf("cannot decompress the %s data: %w", in.name, err)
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
	m.count(int64(n))
	return n, err
}

func (m *meter) count(n int64) {
	m.bytes += n
	if m.progress != nil && n > 0 {
		m.progress(m.bytes)
	}
}

// Head returns the first bytes of the content without consuming them.
func (s *Stream) Head() ([]byte, error) {
	const enough = 512 // for every signature, and to tell an encoding
	head, err := s.Peek(enough)
	if errors.Is(err, io.EOF) {
		return head, nil
	}
	return head, err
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
