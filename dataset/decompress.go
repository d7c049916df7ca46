package dataset

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// decompress replaces compressed content by what it holds.
func (s *source) decompress(raw *meter) error {
	head, err := s.head()
	if err != nil {
		return err
	}
	in := &inflater{raw: raw}
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		in.name = "gzip"
		in.r, err = gzip.NewReader(s.bytes)
	case len(head) > 9 && string(head[:3]) == "BZh" && (string(head[4:10]) == "1AY&SY" || head[4] == 0x17):
		in.name, in.r = "bzip2", bzip2.NewReader(s.bytes)
	case bytes.HasPrefix(head, []byte("\xfd7zXZ\x00")):
		in.name = "xz"
		in.r, err = xz.NewReader(&xzEndChecker{r: s.bytes})
	case isZstd(head):
		var z *zstd.Decoder
		z, err = zstd.NewReader(s.bytes, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindowBytes))
		if err == nil {
			s.close = z.Close
		}
		in.name, in.r = "zstd", z
	default:
		return nil
	}
	if err != nil {
		return in.describe(err)
	}
	s.bytes, s.size = bufio.NewReaderSize(in, bufferBytes), -1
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

// endedEarly reports whether a read that needed more bytes found none.
func endedEarly(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, errCutShort)
}

// An xzEndChecker requires the letters that end an xz stream, before any zeros
// of padding. The decoder alone takes a file cut between two blocks for whole.
type xzEndChecker struct {
	r    io.Reader
	last [2]byte
}

func (c *xzEndChecker) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	text := bytes.TrimRight(p[:n], "\x00")
	for _, b := range text[max(0, len(text)-len(c.last)):] {
		c.last = [2]byte{c.last[1], b}
	}
	if err == io.EOF && string(c.last[:]) != "YZ" {
		err = errCutShort
	}
	return n, err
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
	if limit := min(max(freeDecompressed, maxExpansion*in.raw.bytes), maxDecompressed); in.bytes > limit {
		return 0, fmt.Errorf("%d bytes of %s data expand past the limit of %d: if the file is sound, decompress it first", in.raw.bytes, in.name, limit)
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
	if endedEarly(err) {
		return fmt.Errorf("the %s data is cut short", in.name)
	}
	return fmt.Errorf("cannot decompress the %s data: %w", in.name, err)
}
