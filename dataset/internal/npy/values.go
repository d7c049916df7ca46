package npy

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"unsafe"

	"github.com/sqrtreg/sqrtreg/dataset/internal/blocks"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/dataset/internal/unpack"
	"github.com/sqrtreg/sqrtreg/internal/memory"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// npyDecoders read one little-endian element of each type.
var npyDecoders = map[string]func([]byte) float64{
	"f8": func(b []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(b)) },
	"f4": func(b []byte) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(b))) },
	"f2": func(b []byte) float64 { return FromHalf(binary.LittleEndian.Uint16(b)) },
	"i8": func(b []byte) float64 { return float64(int64(binary.LittleEndian.Uint64(b))) },
	"i4": func(b []byte) float64 { return float64(int32(binary.LittleEndian.Uint32(b))) },
	"i2": func(b []byte) float64 { return float64(int16(binary.LittleEndian.Uint16(b))) },
	"i1": func(b []byte) float64 { return float64(int8(b[0])) },
	"u8": func(b []byte) float64 { return float64(binary.LittleEndian.Uint64(b)) },
	"u4": func(b []byte) float64 { return float64(binary.LittleEndian.Uint32(b)) },
	"u2": func(b []byte) float64 { return float64(binary.LittleEndian.Uint16(b)) },
	"u1": func(b []byte) float64 { return float64(b[0]) },
	"b1": func(b []byte) float64 { return float64(min(b[0], 1)) },
}

// FromHalf widens an IEEE 754 binary16: a sign, 5 bits of exponent, 10 of fraction.
func FromHalf(bits uint16) float64 {
	exponent, fraction := int(bits>>10&0x1f), float64(bits&0x3ff)
	var v float64
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent < 0x1f:
		v = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		v = math.Inf(1)
	default:
		v = math.NaN()
	}
	if bits>>15 == 1 {
		return -v
	}
	return v
}

// Read reads an array from a file of the given size, or of size -1 if unknown.
func Read(r *bufio.Reader, size int64) (*format.Matrix, error) {
	h, err := ReadHeader(r, size)
	if err != nil {
		return nil, err
	}
	return h.ReadMatrix(r, size >= 0)
}

// ReadMatrix reads what follows the header. It allocates the whole array ahead
// only if the file is known to hold it.
func (h *Header) ReadMatrix(r *bufio.Reader, sized bool) (m *format.Matrix, err error) {
	if err := limit.CheckDense(h.Rows, h.Cols); err != nil {
		return nil, err
	}
	m = &format.Matrix{Rows: int(h.Rows), Cols: int(h.Cols), Order: h.Order}
	if h.Dtype == "f4" {
		m.Single, err = readValues[float32](r, h, sized)
	} else {
		m.Double, err = readValues[float64](r, h, sized)
	}
	return m, err
}

func readValues[T float32 | float64](r *bufio.Reader, h *Header, sized bool) ([]T, error) {
	checkMemory := func(copies float64) error {
		bytes := copies * float64(h.Rows*h.Cols) * float64(unsafe.Sizeof(T(0)))
		return memory.Check(bytes, fmt.Sprintf("an array of %d × %d", h.Rows, h.Cols), "read it a piece at a time with "+option.Stream+", or leave a plain .npy file of floats on disk with "+option.Map)
	}
	if sized {
		if err := checkMemory(1); err != nil {
			return nil, err
		}
	}
	if sized && h.IsNative() {
		return readNative[T](r, h)
	}
	var values blocks.List[T]
	if sized {
		values.Reserve(int(h.Rows * h.Cols))
	}
	checked, count := sized, 0
	err := h.Scan(r, func(run []float64) error {
		for _, v := range run {
			values.Push(T(v))
		}
		count += len(run)
		if checked || count < limit.Credible {
			return nil
		}
		checked = true
		return checkMemory(2) // the blocks, and then the whole
	})
	return values.Slice(), err
}

// readNative reads straight into the matrix.
func readNative[T float32 | float64](r *bufio.Reader, h *Header) ([]T, error) {
	total, size := int(h.Rows*h.Cols), int(h.ItemBytes)
	values := pages.Make[T](total, total)
	for done := 0; done < total; done += runValues {
		run := unsafe.Slice((*byte)(unsafe.Pointer(&values[done])), size*min(runValues, total-done))
		if n, err := io.ReadFull(r, run); unpack.EndedEarly(err) {
			return nil, h.cutShort(int64(done + n/size))
		} else if err != nil {
			return nil, err
		}
	}
	return values, checkEnd(r)
}

// Scan gives the values that follow the header to use, a run at a time.
func (h *Header) Scan(r *bufio.Reader, use func(run []float64) error) error {
	size, total := int(h.ItemBytes), h.Rows*h.Cols
	run := make([]float64, min(total, int64(r.Size()/size)))
	buffer := make([]byte, size*len(run))
	for done := int64(0); done < total; done += int64(len(run)) {
		run = run[:min(int64(len(run)), total-done)]
		if n, err := io.ReadFull(r, buffer[:size*len(run)]); unpack.EndedEarly(err) {
			return h.cutShort(done + int64(n/size))
		} else if err != nil {
			return err
		}
		decode(h, run, buffer)
		if err := use(run); err != nil {
			return err
		}
	}
	return checkEnd(r)
}

// decode may reverse the bytes of each item.
func decode[T float32 | float64](h *Header, values []T, items []byte) {
	size, decoder := int(h.ItemBytes), npyDecoders[h.Dtype]
	for k := range values {
		item := items[k*size:][:size]
		if h.BigEndian {
			slices.Reverse(item)
		}
		values[k] = T(decoder(item))
	}
}

// checkEnd also makes a decompressor verify its checksum.
func checkEnd(r *bufio.Reader) error {
	if _, err := r.ReadByte(); err == nil {
		return errNPYTail
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}
