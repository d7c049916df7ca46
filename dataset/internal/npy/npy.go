// Package npy reads NumPy's arrays.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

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
	Shape      []int64
	Rows, Cols int64 // the first axis, and all the others together
	Order      linalg.Order
	Dtype      string // kind and size, as "f8"
	ItemBytes  int64
	BigEndian  bool
	Offset     int64 // of the first value
}

// ReadHeader reads the header of a matrix in a file of the given size, or of
// size -1 if unknown. A vector is one column.
func ReadHeader(r io.Reader, size int64) (*Header, error) {
	h, err := parseHeader(r)
	switch {
	case err != nil:
		return nil, err
	case len(h.Shape) == 0:
		return nil, errors.New("the array is a scalar (0-D), not a matrix")
	case len(h.Shape) > 2:
		return nil, fmt.Errorf("the array is %d-D, not a matrix: reshape it to two dimensions", len(h.Shape))
	}
	if err := limit.CheckShape(h.Rows, h.Cols); err != nil {
		return nil, err
	}
	return h, h.checkSize(size)
}

// ReadArrayHeader takes an array of any shape, even an empty one, in a file of known size.
func ReadArrayHeader(r io.Reader, size int64) (*Header, error) {
	h, err := parseHeader(r)
	if err != nil {
		return nil, err
	}
	if h.Cols > 0 && h.Rows > size/h.Cols {
		return nil, fmt.Errorf("the header claims %d × %d values in %d bytes", h.Rows, h.Cols, size)
	}
	return h, h.checkSize(size)
}

func parseHeader(r io.Reader) (*Header, error) {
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
	return h, h.setShape(shape[1])
}

func (h *Header) checkSize(size int64) error {
	if size >= 0 && size-h.Offset < h.DataBytes() {
		return h.cutShort((size - h.Offset) / h.ItemBytes)
	}
	if size-h.Offset > h.DataBytes() {
		return errNPYTail
	}
	return nil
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

func (h *Header) setShape(tuple string) error {
	h.Rows, h.Cols = 1, 1
	for axis, text := range strings.FieldsFunc(tuple, func(r rune) bool { return r < '0' || r > '9' }) {
		size, err := strconv.ParseInt(text, 10, 64)
		switch {
		case err != nil || size > 0 && h.Cols > math.MaxInt64/size:
			return fmt.Errorf("the size %s is past the limit of %d", message.Quote(text), limit.Rows)
		case axis == 0:
			h.Rows = size
		default:
			h.Cols *= size
		}
		h.Shape = append(h.Shape, size)
	}
	return nil
}

// DataBytes is the size of the values in the file.
func (h *Header) DataBytes() int64 { return h.Rows * h.Cols * h.ItemBytes }

func (h *Header) cutShort(found int64) error {
	if err := limit.CheckEntries(h.Rows * h.Cols); err != nil {
		return fmt.Errorf("%w, and the file holds only %d", err, found)
	}
	return fmt.Errorf("the header claims %d × %d values, but the file holds only %d", h.Rows, h.Cols, found)
}
