package cluster

import (
	"context"
	"errors"
	"slices"
	"unsafe"

	"github.com/sqrtreg/sqrtreg"
)

// message is a sequence of arrays, each after its length and padded to whole words, so
// that they can be used where they lie. It is written with put and read with take.
type message struct{ bytes []byte }

const wordBytes = 8

type element interface {
	byte | int32 | int64 | float64
}

func paddedBytes[T element](count int) int {
	var one T
	return (count*int(unsafe.Sizeof(one)) + wordBytes - 1) / wordBytes * wordBytes
}

func view[T element](bytes []byte, count int) []T {
	if count == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&bytes[0])), count)
}

// reserve adds an array, and returns it to be filled before anything else is added.
func reserve[T element](m *message, count int) []T {
	at, size := len(m.bytes), wordBytes+paddedBytes[T](count)
	m.bytes = slices.Grow(m.bytes, size)[:at+size]
	view[int64](m.bytes[at:], 1)[0] = int64(count)
	return view[T](m.bytes[at+wordBytes:], count)
}

func put[T element](m *message, values ...T) { copy(reserve[T](m, len(values)), values) }

// take removes the first array, which still shares the message's memory.
func take[T element](m *message) []T {
	count := int(view[int64](m.bytes, 1)[0])
	values := view[T](m.bytes[wordBytes:], count)
	m.bytes = m.bytes[wordBytes+paddedBytes[T](count):]
	return values
}

func (m *message) putNumber(n int) { put(m, int64(n)) }
func (m *message) number() int     { return int(take[int64](m)[0]) }

// putIndices takes numbers of rows or columns, which fit in 32 bits.
func (m *message) putIndices(indices []int) {
	narrow := reserve[int32](m, len(indices))
	for k, index := range indices {
		narrow[k] = int32(index)
	}
}

func (m *message) indices() (indices []int) {
	narrow := take[int32](m)
	indices = slices.Grow(indices, len(narrow))
	for _, index := range narrow {
		indices = append(indices, int(index))
	}
	return indices
}

// sentinels are the errors that errors.Is still finds in another process.
var sentinels = []error{sqrtreg.ErrInput, sqrtreg.ErrStopped, context.Canceled, context.DeadlineExceeded}

// foreignError stands for an error in another process.
type foreignError struct {
	text  string
	wraps []error
}

func (e *foreignError) Error() string        { return e.text }
func (e *foreignError) Is(target error) bool { return slices.Contains(e.wraps, target) }

// putError takes nil too.
func (m *message) putError(err error) {
	if err == nil {
		put[byte](m)
		return
	}
	var wraps []byte
	for _, sentinel := range sentinels {
		wraps = append(wraps, flag(errors.Is(err, sentinel)))
	}
	put(m, append(wraps, err.Error()...)...)
}

func (m *message) error() error {
	bytes := take[byte](m)
	if bytes == nil {
		return nil
	}
	err := &foreignError{text: string(bytes[len(sentinels):])}
	for k, sentinel := range sentinels {
		if bytes[k] == 1 {
			err.wraps = append(err.wraps, sentinel)
		}
	}
	return err
}

func flag(set bool) byte {
	if set {
		return 1
	}
	return 0
}

func (m *message) putFlag(set bool) { put(m, flag(set)) }
func (m *message) flag() bool       { return take[byte](m)[0] == 1 }
