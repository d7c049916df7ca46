package npy

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"unsafe"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/unpack"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// Blocks reads an array some rows at a time, from top to bottom.
type Blocks struct {
	*Header
	Values *bufio.Reader // what follows the header
	File   io.ReaderAt   // the whole file, or nil if it can only be read in order

	next int64 // the value at which Values stands
	raw  []byte
}

// Read makes m the rows from first on. It reuses the memory of m.
func (b *Blocks) Read(first int64, rows int, m *format.Matrix) (err error) {
	if b.Order == linalg.ColMajor && b.File == nil && b.Cols > 1 && int64(rows) < b.Rows {
		return errors.New("an array in Fortran order gives its rows only from an uncompressed file on disk: unpack it, or save it in C order")
	}
	m.Rows, m.Cols, m.Order = rows, int(b.Cols), b.Order
	n := m.Rows * m.Cols
	if b.Dtype == "f4" {
		m.Single, m.Double = slices.Grow(m.Single[:0], n)[:n], nil
		return readBlock(b, first, rows, m.Single)
	}
	m.Single, m.Double = nil, slices.Grow(m.Double[:0], n)[:n]
	return readBlock(b, first, rows, m.Double)
}

func readBlock[T float32 | float64](b *Blocks, first int64, rows int, values []T) error {
	if b.Order == linalg.RowMajor {
		return readRun(b, first*b.Cols, values)
	}
	for j := range int(b.Cols) {
		if err := readRun(b, int64(j)*b.Rows+first, values[j*rows:][:rows]); err != nil {
			return err
		}
	}
	return nil
}

// readRun reads values that follow each other in the file. Floats in this
// machine's byte order need no decoding.
func readRun[T float32 | float64](b *Blocks, start int64, values []T) error {
	size := int(b.ItemBytes)
	if b.IsNative() {
		return b.readBytes(start, unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), size*len(values)))
	}
	b.raw = slices.Grow(b.raw[:0], size*len(values))[:size*len(values)]
	err := b.readBytes(start, b.raw)
	decode(b.Header, values, b.raw)
	return err
}

// IsNative reports whether the values are float64 or float32 as this machine stores them.
func (h *Header) IsNative() bool {
	return (h.Dtype == "f8" || h.Dtype == "f4") && h.BigEndian == (binary.NativeEndian.Uint16([]byte{0, 1}) == 1)
}

func (b *Blocks) readBytes(start int64, into []byte) (err error) {
	n := 0
	if b.File != nil {
		n, err = b.File.ReadAt(into, b.Offset+start*b.ItemBytes)
	} else {
		_, err = io.CopyN(io.Discard, b.Values, (start-b.next)*b.ItemBytes)
		if err == nil {
			n, err = io.ReadFull(b.Values, into)
		}
	}
	b.next = start + int64(n)/b.ItemBytes
	switch {
	case n < len(into) && unpack.EndedEarly(err):
		return b.cutShort(b.next)
	case n < len(into):
		return err
	case b.File == nil && b.next == b.Rows*b.Cols:
		return checkEnd(b.Values)
	}
	return nil
}
