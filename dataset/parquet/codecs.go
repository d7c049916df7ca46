package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	meta "github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
)

var errPageSize = errors.New("it is not of the size that it claims")

// codecs keeps the decompressors that are costly to set up.
type codecs struct {
	gzip   gzip.Reader
	brotli *brotli.Reader
	zstd   *zstd.Decoder
}

func (c *codecs) close() {
	if c.zstd != nil {
		c.zstd.Close()
	}
}

// unpack fills page exactly, and takes no memory for anything beyond it.
func (c *codecs) unpack(codec meta.CompressionCodec, page, packed []byte) (err error) {
	switch codec {
	case meta.Snappy:
		err = unpackSnappy(page, packed)
	case meta.Gzip:
		err = c.gzip.Reset(bytes.NewReader(packed))
		if err == nil {
			err = readExactly(&c.gzip, page)
		}
	case meta.Brotli:
		if c.brotli == nil {
			c.brotli = brotli.NewReader(nil)
		}
		err = c.brotli.Reset(bytes.NewReader(packed))
		if err == nil {
			err = readExactly(c.brotli, page)
		}
	case meta.Zstd:
		err = c.unpackZstd(page, packed)
	case meta.Lz4Raw:
		err = unpackLZ4(page, packed)
	case meta.Lz4: // which writers took to mean either of two things
		if !unpackHadoopLZ4(page, packed) {
			err = unpackLZ4(page, packed)
		}
	case meta.LZO:
		return errors.New("LZO compression is not supported: save the file with snappy or zstd")
	default:
		return fmt.Errorf("compression number %d is not supported: save the file with snappy or zstd", codec)
	}
	if err != nil {
		return damaged("a page of %v cannot be unpacked: %w", codec, err)
	}
	return nil
}

func readExactly(r io.Reader, page []byte) error {
	if _, err := io.ReadFull(r, page); err != nil {
		return err
	}
	// Reading to the end also verifies a checksum.
	if _, err := io.ReadFull(r, make([]byte, 1)); err == nil {
		return errPageSize
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

func unpackSnappy(page, packed []byte) error {
	if n, err := snappy.DecodedLen(packed); err != nil || n != len(page) {
		return errPageSize
	}
	_, err := snappy.Decode(page, packed)
	return err
}

func (c *codecs) unpackZstd(page, packed []byte) (err error) {
	if c.zstd == nil {
		c.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderMaxWindow(limit.WindowBytes))
		if err != nil {
			return err
		}
	}
	unpacked, err := c.zstd.DecodeAll(packed, page[:0:len(page)])
	if err == nil && len(unpacked) != len(page) {
		return errPageSize
	}
	copy(page, unpacked) // it may have been moved to make room for the decoder's overshoot
	return err
}

func unpackLZ4(page, packed []byte) error {
	n, err := lz4.UncompressBlock(packed, page)
	if err == nil && n != len(page) {
		return errPageSize
	}
	return err
}

// unpackHadoopLZ4 reads blocks that each start with their two sizes.
func unpackHadoopLZ4(page, packed []byte) (ok bool) {
	for len(packed) >= 8 {
		size, length := binary.BigEndian.Uint32(packed), binary.BigEndian.Uint32(packed[4:])
		packed = packed[8:]
		if int64(size) > int64(len(page)) || int64(length) > int64(len(packed)) || unpackLZ4(page[:size], packed[:length]) != nil {
			return false
		}
		page, packed = page[size:], packed[length:]
	}
	return len(page) == 0 && len(packed) == 0
}
