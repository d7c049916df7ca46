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

// describe returns the header of an array.
func (a arrays) describe(name string) (h *npy.Header, err error) {
	err = a.with(name, func(r *bufio.Reader, size int64) error {
		h, err = npy.ReadArrayHeader(r, size)
		if err != nil {
			return err
		}
		return a.checkCount(h)
	})
	return h, err
}

// scan gives the values of an array to use, a run at a time, with the number of the first.
func (a arrays) scan(name string, use func(first int, run []float64) error) error {
	return a.with(name, func(r *bufio.Reader, size int64) error {
		h, err := npy.ReadArrayHeader(r, size)
		if err != nil {
			return err
		}
		done := 0
		return h.Scan(r, func(run []float64) error {
			done += len(run)
			return use(done-len(run), run)
		})
	})
}

// readArray returns the values of an array as stored, if check passes each run of them.
func readArray[T int | int32 | float64](a arrays, name string, check func(run []float64) error) ([]T, error) {
	h, err := a.describe(name)
	if err != nil {
		return nil, err
	}
	values := make([]T, h.Rows*h.Cols)
	return values, a.scan(name, func(first int, run []float64) error {
		for k, v := range run {
			values[first+k] = T(v)
		}
		return check(run)
	})
}

// integers reads an array whose values must lie from least to most.
func integers[T int | int32](a arrays, name string, least, most int) ([]T, error) {
	return readArray[T](a, name, func(run []float64) error { return checkIntegers(run, least, most) })
}

func checkIntegers(run []float64, least, most int) error {
	for _, v := range run {
		if v < float64(least) || v > float64(most) || v != math.Trunc(v) {
			return fmt.Errorf("it holds %v, where an integer from %d to %d belongs", v, least, most)
		}
	}
	return nil
}
