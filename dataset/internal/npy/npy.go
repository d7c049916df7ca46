// Package npy reads NumPy's arrays.
package npy

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/blocks"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/unpack"
	"github.com/sqrtreg/sqrtreg/linalg"
)

const (
	// Magic starts every file.
	Magic = "\x93NUMPY"
	// maxNPYHeader is far more than the header of any array of numbers takes.
	maxNPYHeader = 1 << 20
)

// The header is a Python dictionary with these three keys.
var (
	npyDescr = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:\[|['"]([<>|=]?)([a-zA-Z?])(\d*)[^'"]*['"])`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
)

// npyKinds names the element types that are not real numbers.
var npyKinds = map[string]string{
	"": "records", "V": "records", "c": "complex numbers", "O": "Python objects",
	"S": "text", "U": "text", "M": "dates", "m": "time spans",
}

// A Header describes an array.
type Header struct {
	Rows, Cols int64
	Order      linalg.Order
	Dtype      string // kind and size, as "f8"
	ItemBytes  int64
	BigEndian  bool
	Offset     int64 // of the first value
}

// ReadHeader reads the header of a file of the given size, or of size -1 if unknown.
func ReadHeader(r io.Reader, size int64) (*Header, error) {
	text, offset, err := ReadDictionary(r)
	if unpack.EndedEarly(err) {
		return nil, errors.New("the .npy header is cut short")
	} else if err != nil {
		return nil, err
	}
	descr, order, shape := npyDescr.FindStringSubmatch(text), npyOrder.FindStringSubmatch(text), npyShape.FindStringSubmatch(text)
	if descr == nil || order == nil || shape == nil {
		return nil, fmt.Errorf("the .npy header %s is damaged", message.Quote(text))
	}
	h := &Header{Order: linalg.RowMajor, Dtype: descr[2] + descr[3], BigEndian: descr[1] == ">", Offset: offset}
	if order[1] == "True" {
		h.Order = linalg.ColMajor
	}
	if kind, ok := npyKinds[descr[2]]; ok {
		return nil, fmt.Errorf("the array holds %s, not real numbers", kind)
	}
	if npyDecoders[h.Dtype] == nil {
		return nil, fmt.Errorf("the element type %s is not supported: save the array as float64", message.Quote(h.Dtype))
	}
	h.ItemBytes = int64(h.Dtype[1] - '0')
	if err := h.setShape(shape[1]); err != nil {
		return nil, err
	}
	if size >= 0 && size-offset < h.DataBytes() {
		return nil, h.cutShort((size - offset) / h.ItemBytes)
	}
	if size-offset > h.DataBytes() {
		return nil, errNPYTail
	}
	return h, nil
}

var errNPYTail = errors.New("more data follows the array: save one array in a file")

// ReadDictionary returns the text of the header, and where the values start.
func ReadDictionary(r io.Reader) (text string, end int64, err error) {
	var start [len(Magic) + 2]byte
	if _, err := io.ReadFull(r, start[:]); err != nil {
		return "", 0, err
	}
	var length [4]byte
	lengthBytes := len(length)
	switch version := start[len(Magic)]; {
	case string(start[:len(Magic)]) != Magic:
		return "", 0, errors.New("this is not an .npy file")
	case version == 1:
		lengthBytes = 2
	case version != 2 && version != 3:
		return "", 0, fmt.Errorf("version %d of the .npy format is not supported", version)
	}
	if _, err := io.ReadFull(r, length[:lengthBytes]); err != nil {
		return "", 0, err
	}
	n := binary.LittleEndian.Uint32(length[:])
	if n > maxNPYHeader {
		return "", 0, fmt.Errorf("the .npy header claims %d bytes; the limit is %d", n, maxNPYHeader)
	}
	dictionary := make([]byte, n)
	_, err = io.ReadFull(r, dictionary)
	return string(dictionary), int64(len(start) + lengthBytes + len(dictionary)), err
}

// setShape takes a vector as one column.
func (h *Header) setShape(tuple string) error {
	sizes := strings.FieldsFunc(tuple, func(r rune) bool { return r < '0' || r > '9' })
	switch {
	case len(sizes) == 0:
		return errors.New("the array is a scalar (0-D), not a matrix")
	case len(sizes) > 2:
		return fmt.Errorf("the array is %d-D, not a matrix: reshape it to two dimensions", len(sizes))
	}
	shape := [2]int64{1, 1}
	for i, size := range sizes {
		var err error
		if shape[i], err = strconv.ParseInt(size, 10, 64); err != nil {
			return fmt.Errorf("the size %s is past the limit of %d", message.Quote(size), limit.Rows)
		}
	}
	h.Rows, h.Cols = shape[0], shape[1]
	return limit.CheckShape(h.Rows, h.Cols)
}

// DataBytes is the size of the values in the file.
func (h *Header) DataBytes() int64 { return h.Rows * h.Cols * h.ItemBytes }

func (h *Header) cutShort(found int64) error {
	if err := limit.CheckEntries(h.Rows * h.Cols); err != nil {
		return fmt.Errorf("%w, and the file holds only %d", err, found)
	}
	return fmt.Errorf("the header claims %d × %d values, but the file holds only %d", h.Rows, h.Cols, found)
}

// npyDecoders read one little-endian element of each type.
var npyDecoders = map[string]func([]byte) float64{
	"f8": func(b []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(b)) },
	"f4": func(b []byte) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(b))) },
	"f2": func(b []byte) float64 { return fromHalf(binary.LittleEndian.Uint16(b)) },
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

// fromHalf widens an IEEE 754 binary16: a sign, 5 bits of exponent, 10 of fraction.
func fromHalf(bits uint16) float64 {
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
	if err := limit.CheckDense(h.Rows, h.Cols); err != nil {
		return nil, err
	}
	m := &format.Matrix{Rows: int(h.Rows), Cols: int(h.Cols), Order: h.Order}
	if h.Dtype == "f4" {
		m.Single, err = Values[float32](r, h, size >= 0)
	} else {
		m.Double, err = Values[float64](r, h, size >= 0)
	}
	return m, err
}

// Values allocates the whole array ahead only if the file is known to hold it.
func Values[T float32 | float64](r *bufio.Reader, h *Header, sized bool) ([]T, error) {
	var values blocks.List[T]
	total, size, decode := int(h.Rows*h.Cols), int(h.ItemBytes), npyDecoders[h.Dtype]
	if sized {
		values.Reserve(total)
	}
	buffer := make([]byte, r.Size())
	for values.Len < total {
		n, err := io.ReadFull(r, buffer[:size*min(total-values.Len, len(buffer)/size)])
		if unpack.EndedEarly(err) {
			return nil, h.cutShort(int64(values.Len + n/size))
		} else if err != nil {
			return nil, err
		}
		for at := 0; at < n; at += size {
			item := buffer[at : at+size]
			if h.BigEndian {
				slices.Reverse(item)
			}
			values.Push(T(decode(item)))
		}
	}
	// Reading to the end also makes a decompressor verify its checksum.
	if _, err := r.ReadByte(); err == nil {
		return nil, errNPYTail
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	return values.Slice(), nil
}
