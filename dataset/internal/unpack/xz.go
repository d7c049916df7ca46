package unpack

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"

	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
)

// An xzFrames passes xz data on to the decoder, and follows its framing. The decoder
// alone takes whatever memory a block asks for, and takes a file that is cut
// between two blocks for whole. All else that may be wrong is left for it to find.
type xzFrames struct {
	r        *bufio.Reader
	pass     int          // bytes before the next part of the framing
	part     func() error // looks at that part, and sets pass and part
	offset   int64        // from the start of the data
	checksum int          // bytes after each block
	numbers  uint64       // that are left in the index
}

func newXZFrames(r *bufio.Reader) *xzFrames {
	x := &xzFrames{r: r}
	x.part = x.stream
	return x
}

func (x *xzFrames) Read(p []byte) (int, error) {
	for x.pass == 0 {
		if err := x.part(); err != nil {
			return 0, err
		}
	}
	n, err := x.r.Read(p[:min(len(p), x.pass)])
	x.pass, x.offset = x.pass-n, x.offset+int64(n)
	return n, needed(err)
}

func needed(err error) error {
	if errors.Is(err, io.EOF) {
		return errCutShort
	}
	return err
}

func (x *xzFrames) peek(n int) ([]byte, error) {
	ahead, err := x.r.Peek(n)
	return ahead, needed(err)
}

// padding returns the bytes that bring the offset, after n more, to a multiple of four.
func (x *xzFrames) padding(n int) int { return int(-(x.offset + int64(n)) & 3) }

const xzHeaderBytes, xzFooterBytes, crcBytes = 12, 12, 4

func (x *xzFrames) stream() error {
	if padded, err := skipZeros(x.r); err != nil || padded {
		return cmp.Or(err, io.EOF)
	}
	header, err := x.peek(xzHeaderBytes)
	if err != nil {
		return err
	}
	x.checksum = 0
	if kind := header[7] & 0xf; kind > 0 {
		x.checksum = 4 << ((kind - 1) / 3)
	}
	x.pass, x.part = xzHeaderBytes, x.block
	return nil
}

func (x *xzFrames) block() error {
	first, err := x.peek(1)
	if err != nil {
		return err
	}
	if first[0] == 0 {
		x.pass, x.part = 1, x.index
		return nil
	}
	header, err := x.peek(4 * (int(first[0]) + 1))
	if err != nil {
		return err
	}
	// The flags say which of two sizes stand before the filter: its number, 1, and a
	// byte for the size of its dictionary.
	filter := header[2:]
	for range bits.OnesCount8(header[1]>>6) + 1 {
		_, n := binary.Uvarint(filter)
		filter = filter[max(n, 0):]
	}
	const largestCode = 40 // stands for 4 GiB
	if len(filter) > 1 && filter[0] == 1 {
		code := min(filter[1], largestCode)
		if size := int64(2|code&1) << (code/2 + 11); size > limit.WindowBytes {
			return fmt.Errorf("its dictionary of %d MiB is past the limit of %d MiB: if the file is sound, decompress it first", size>>20, limit.WindowBytes>>20)
		}
	}
	x.pass, x.part = len(header), x.chunk
	return nil
}

// chunk follows the LZMA2 data of a block.
func (x *xzFrames) chunk() error {
	const stored, packed, packedWithProperties = 1, 0x80, 0xc0
	header, err := x.peek(5) // the end of the stream is still further off
	if err != nil {
		return err
	}
	size := func(at int) int { return int(binary.BigEndian.Uint16(header[at:])) + 1 }
	switch control := header[0]; {
	case control >= packedWithProperties:
		x.pass = 6 + size(3)
	case control >= packed:
		x.pass = 5 + size(3)
	case control >= stored:
		x.pass = 3 + size(1)
	default:
		x.pass, x.part = 1+x.padding(1)+x.checksum, x.block
	}
	return nil
}

// index follows the list of blocks: their count, and two numbers for each.
func (x *xzFrames) index() error {
	blocks, err := x.number()
	x.numbers, x.part = 2*blocks, x.indexEntry
	return err
}

func (x *xzFrames) indexEntry() error {
	if x.numbers == 0 {
		x.pass, x.part = x.padding(0)+crcBytes+xzFooterBytes, x.stream
		return nil
	}
	x.numbers--
	_, err := x.number()
	return err
}

func (x *xzFrames) number() (uint64, error) {
	ahead, err := x.peek(binary.MaxVarintLen64)
	value, n := binary.Uvarint(ahead)
	x.pass = max(n, 0)
	if n <= 0 {
		return 0, cmp.Or(err, errors.New("its index is damaged"))
	}
	return value, nil
}
