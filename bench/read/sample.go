package main

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"

	"github.com/sqrtreg/sqrtreg/dataset"
)

const (
	entriesPerRow = 200
	meanIndexGap  = 50 // so a LIBSVM sample has about 10,000 columns
)

// A sample is a file of Gaussian values.
type sample struct {
	format dataset.Format
	digits int // significant digits of each value
	rows   int
}

// samples lists each kind of file at two sizes ten times apart. A spreadsheet
// writes few digits, and a program that keeps every bit writes 17.
func samples() (all []sample) {
	for _, format := range []dataset.Format{dataset.CSV, dataset.LIBSVM} {
		for _, digits := range []int{5, 17} {
			all = append(all, sample{format, digits, 5_000}, sample{format, digits, 50_000})
		}
	}
	return all
}

// matrixBytes counts a float64 for each entry, and a row index if it is sparse.
func (s sample) matrixBytes() int {
	if s.format == dataset.LIBSVM {
		return s.rows * entriesPerRow * (8 + 4)
	}
	return s.rows * entriesPerRow * 8
}

// write saves the sample at path, and returns its size in bytes.
func (s sample) write(path string) (size int64, err error) {
	f, err := os.Create(path)
	if err != nil {
		return 0, err
	}
	w := bufio.NewWriter(f)
	rng := rand.New(rand.NewPCG(1, 2))
	line := s.header()
	for range s.rows {
		n, _ := w.Write(s.appendRow(line, rng)) // Flush reports any error
		size, line = size+int64(n), w.AvailableBuffer()
	}
	return size, errors.Join(w.Flush(), f.Close())
}

func (s sample) header() []byte {
	if s.format != dataset.CSV {
		return nil
	}
	line := []byte("y")
	for j := range entriesPerRow {
		line = fmt.Appendf(line, ",x%d", j+1)
	}
	return append(line, '\n')
}

func (s sample) appendRow(line []byte, rng *rand.Rand) []byte {
	line = strconv.AppendFloat(line, rng.NormFloat64(), 'g', s.digits, 64)
	var index int64
	for range entriesPerRow {
		if s.format == dataset.CSV {
			line = append(line, ',')
		} else {
			index += 1 + rng.Int64N(2*meanIndexGap-1)
			line = append(strconv.AppendInt(append(line, ' '), index, 10), ':')
		}
		line = strconv.AppendFloat(line, rng.NormFloat64(), 'g', s.digits, 64)
	}
	return append(line, '\n')
}
