package npz

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/archive"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/npy"
)

const (
	extension   = ".npy"
	bufferBytes = 1 << 16
)

// arrays are the members of an archive, each an .npy file.
type arrays struct {
	members *archive.Archive
	size    int64 // of the archive
}

func (a arrays) has(name string) bool { return a.members.Has(name + extension) }

// with calls read on an array's file, and names the array in an error.
func (a arrays) with(name string, read func(r *bufio.Reader, size int64) error) error {
	member, err := a.members.Member(name + extension)
	if err == nil {
		defer member.Close()
		err = read(bufio.NewReaderSize(member, bufferBytes), member.Size)
	}
	if err != nil {
		return fmt.Errorf("array %s: %w", message.Quote(name), err)
	}
	return nil
}

func (a arrays) checkCount(h *npy.Header) error {
	count := h.Rows * h.Cols
	if most := limit.Values(a.size); count > most {
		return fmt.Errorf("it has %d values; the limit for a file of %d bytes is %d", count, a.size, most)
	}
	return limit.CheckEntries(count)
}

// word reads a short string, stored with one byte or with four for each letter.
func (a arrays) word(name string) (word string, err error) {
	const mostBytes = 64
	err = a.with(name, func(r *bufio.Reader, _ int64) error {
		if _, _, err := npy.ReadDictionary(r); err != nil {
			return err
		}
		letters, err := io.ReadAll(io.LimitReader(r, mostBytes))
		word = strings.ReplaceAll(string(letters), "\x00", "")
		return err
	})
	return word, err
}

// readArray returns the values of an array as stored, if check passes each run of them.
func readArray[T int | int32 | float64](a arrays, name string, check func(run []float64) error) (values []T, h *npy.Header, err error) {
	err = a.with(name, func(r *bufio.Reader, size int64) error {
		if h, err = npy.ReadArrayHeader(r, size); err != nil {
			return err
		}
		if err := a.checkCount(h); err != nil {
			return err
		}
		values = make([]T, 0, h.Rows*h.Cols)
		return h.Scan(r, func(run []float64) error {
			for _, v := range run {
				values = append(values, T(v))
			}
			return check(run)
		})
	})
	return values, h, err
}

func (a arrays) numbers(name string) ([]float64, *npy.Header, error) {
	return readArray[float64](a, name, func([]float64) error { return nil })
}

// integers reads an array whose values must lie from least to most.
func integers[T int | int32](a arrays, name string, least, most int) ([]T, error) {
	values, _, err := readArray[T](a, name, func(run []float64) error { return checkIntegers(run, least, most) })
	return values, err
}

func checkIntegers(run []float64, least, most int) error {
	for _, v := range run {
		if v < float64(least) || v > float64(most) || v != math.Trunc(v) {
			return fmt.Errorf("it holds %v, where an integer from %d to %d belongs", v, least, most)
		}
	}
	return nil
}
