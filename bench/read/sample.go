package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"math/rand/v2"
	"os"
	"strconv"

	"github.com/sqrtreg/sqrtreg/dataset"
)

const (
	entriesPerRow = 200
	meanIndexGap  = 50 // so a sparse sample has about 10,000 columns
)

// A sample is a file of Gaussian values. Samples of the same digits and rows
// hold the same table in every dense format.
type sample struct {
	format dataset.Format
	digits int // significant digits of each value
	rows   int
}

// samples lists each kind of file at two sizes ten times apart. A spreadsheet
// writes few digits, and a program that keeps every bit writes 17.
func samples() (all []sample) {
	for _, kind := range []sample{
		{dataset.CSV, 5, 5_000}, {dataset.CSV, 17, 5_000},
		{dataset.LIBSVM, 5, 5_000}, {dataset.LIBSVM, 17, 5_000},
		{dataset.Parquet, 5, 5_000}, {dataset.Parquet, 17, 5_000},
		{dataset.Excel, 5, 500},
		{dataset.NPZ, 17, 5_000},
	} {
		all = append(all, kind, sample{kind.format, kind.digits, 10 * kind.rows})
	}
	return all
}

func (s sample) isSparse() bool { return s.format == dataset.LIBSVM || s.format == dataset.NPZ }

// matrixBytes counts a float64 for each entry, and a row index if it is sparse.
func (s sample) matrixBytes() int {
	if s.isSparse() {
		return s.rows * entriesPerRow * (8 + 4)
	}
	return s.rows * entriesPerRow * 8
}

// readOptions allows for an .npz file, which has no response.
func readOptions(format dataset.Format) dataset.Options {
	return dataset.Options{NoResponse: format == dataset.NPZ}
}

// A row has the response, and then the entries.
type row struct {
	values  [1 + entriesPerRow]float64
	columns [1 + entriesPerRow]int32 // of the entries in a sparse sample, from 1
}

func columnName(j int) string {
	if j == 0 {
		return "y"
	}
	return fmt.Sprint("x", j)
}

func (s sample) allRows() iter.Seq[row] {
	return func(yield func(row) bool) {
		rng := rand.New(rand.NewPCG(1, 2))
		var r row
		var text []byte
		for range s.rows {
			for j := range r.values {
				if j > 0 && s.isSparse() {
					r.columns[j] = r.columns[j-1] + 1 + int32(rng.Int64N(2*meanIndexGap-1))
				}
				text = strconv.AppendFloat(text[:0], rng.NormFloat64(), 'g', s.digits, 64)
				r.values[j], _ = strconv.ParseFloat(string(text), 64) // it is a number
			}
			if !yield(r) {
				return
			}
		}
	}
}

var writers = map[dataset.Format]func(sample, io.Writer) error{
	dataset.CSV:     sample.writeText,
	dataset.LIBSVM:  sample.writeText,
	dataset.Parquet: sample.writeParquet,
	dataset.Excel:   sample.writeExcel,
	dataset.NPZ:     sample.writeNPZ,
}

// write saves the sample at path, and returns its size in bytes.
func (s sample) write(path string) (size int64, err error) {
	f, err := os.Create(path)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	w := bufio.NewWriter(f)
	if err := errors.Join(writers[s.format](s, w), w.Flush()); err != nil {
		return 0, err
	}
	return f.Seek(0, io.SeekCurrent)
}
