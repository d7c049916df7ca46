package parquet

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	meta "github.com/parquet-go/parquet-go/format"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
)

const (
	// Small pages are read many at a time. A header is large only if its
	// statistics hold long strings.
	readAhead      = 1 << 14
	usualHeader    = 1 << 8
	maxHeaderBytes = 1 << 24
	maxPageBytes   = 1 << 30

	// Early versions of parquet-mr left a dictionary's header out of a chunk's size.
	uncountedBytes = 100

	// Each repeat of a long text costs time, so its bytes past these count as unpacked.
	freeTextBytes = 256
)

// A pageHeader is Parquet's PageHeader without the statistics, which take the
// longest to decode.
type pageHeader struct {
	Type       meta.PageType `thrift:"1,required"`
	Size       int32         `thrift:"2,required"`
	PackedSize int32         `thrift:"3,required"`
	Checksum   int32         `thrift:"4,optional"`
	V1         struct {
		Rows           int32         `thrift:"1,required"`
		Encoding       meta.Encoding `thrift:"2,required"`
		MarkEncoding   meta.Encoding `thrift:"3,required"`
		RepeatEncoding meta.Encoding `thrift:"4,optional"`
	} `thrift:"5,optional"`
	Dictionary meta.DictionaryPageHeader `thrift:"7,optional"`
	V2         struct {
		Rows         int32             `thrift:"1,required"`
		Encoding     meta.Encoding     `thrift:"4,required"`
		MarkBytes    int32             `thrift:"5,required"`
		RepeatBytes  int32             `thrift:"6,required"`
		IsCompressed thrift.Null[bool] `thrift:"7,optional"`
	} `thrift:"8,optional"`
}

// A cursor goes down a chunk, and holds one page of it at a time. Cursors of
// several columns can be in use together, to read a batch of rows.
type cursor struct {
	file     *format.File
	chunk    *chunk
	codecs   *codecs
	budget   *budget
	at, end  int64 // of the next page, and of the last
	rowsLeft int   // in the pages to come

	window   []byte // a stretch of the file
	windowAt int64
	unpacked []byte
	headers  recordDecoder[pageHeader]

	page       page
	dictionary dictionary
}

// start keeps the buffers of the chunk before.
func (c *cursor) start(g *group, chunk *chunk, codecs *codecs, budget *budget) {
	c.file, c.chunk, c.codecs, c.budget = g.file, chunk, codecs, budget
	c.at, c.end, c.rowsLeft = chunk.start, min(chunk.end+uncountedBytes, g.file.Size), chunk.entries
	c.window, c.dictionary.count, c.page.row, c.page.rows = c.window[:0], 0, 0, 0
	budget.refund(chunk)
}

// nextPage decodes the next page of rows.
func (c *cursor) nextPage() error {
	for {
		h, body, err := c.readPage()
		switch {
		case err != nil:
			return err
		case h.Type == meta.DictionaryPage:
			if err := c.readDictionary(h, body); err != nil {
				return err
			}
		case h.Type == meta.DataPage:
			return c.readDataV1(h, body)
		case h.Type == meta.DataPageV2:
			return c.readDataV2(h, body)
		case h.Type != meta.IndexPage:
			return damaged("a page is of no known kind")
		}
	}
}

// peek returns the next n bytes of the chunk, or all that are left.
func (c *cursor) peek(n int) ([]byte, error) {
	n = int(min(int64(n), c.end-c.at))
	if c.at+int64(n) > c.windowAt+int64(len(c.window)) || len(c.window) == 0 {
		c.window, c.windowAt = resize(c.window, int(min(int64(max(n, readAhead)), c.end-c.at))), c.at
		if read, err := c.file.ReadAt(c.window, c.at); read < len(c.window) {
			return nil, err
		}
	}
	return c.window[c.at-c.windowAt:][:n], nil
}

func (c *cursor) readHeader() (*pageHeader, error) {
	if c.at >= c.chunk.end {
		return nil, damaged("the column ends %d rows early", c.rowsLeft)
	}
	for size := usualHeader; ; size *= 16 {
		data, err := c.peek(size)
		if err != nil {
			return nil, err
		}
		h, n, err := c.headers.decode(data)
		if err == nil {
			c.at += int64(n)
			return h, nil
		}
		if cutShort := errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF); !cutShort || len(data) < size || size >= maxHeaderBytes {
			return nil, damaged("the header of a page cannot be read: %w", err)
		}
	}
}

func (c *cursor) readPage() (*pageHeader, []byte, error) {
	h, err := c.readHeader()
	if err != nil {
		return nil, nil, err
	}
	if h.PackedSize < 0 || h.Size < 0 || int64(h.PackedSize) > c.end-c.at {
		return nil, nil, damaged("a page does not fit in its column")
	}
	if err := c.claim(int64(max(h.PackedSize, h.Size))); err != nil {
		return nil, nil, err
	}
	body, err := c.peek(int(h.PackedSize))
	if err != nil {
		return nil, nil, err
	}
	if h.Checksum != 0 && crc32.ChecksumIEEE(body) != uint32(h.Checksum) {
		return nil, nil, damaged("the checksum of a page is wrong")
	}
	c.at += int64(len(body))
	return h, body, nil
}

// claim is called before memory is taken for a page.
func (c *cursor) claim(bytes int64) error {
	if bytes > maxPageBytes {
		return fmt.Errorf("a page claims %d bytes; the limit is %d", bytes, maxPageBytes)
	}
	return c.budget.spend(c.chunk, bytes)
}

func (c *cursor) unpack(body []byte, size int32) ([]byte, error) {
	if c.chunk.codec == meta.Uncompressed || size == 0 {
		if len(body) < int(size) {
			return nil, damaged("a page is cut short")
		}
		return body[:size], nil
	}
	c.unpacked = resize(c.unpacked, int(size))
	return c.unpacked, c.codecs.unpack(c.chunk.codec, c.unpacked, body)
}

// resize returns n elements of any content, in the same memory if they fit. It
// leaves some room, since pages differ a little in size, and runs end on a multiple of 8.
func resize[T byte | int32 | float64](buffer []T, n int) []T {
	if n > cap(buffer) {
		return make([]T, n, n+n/8+8)
	}
	return buffer[:n]
}
