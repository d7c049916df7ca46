package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// matrix is a Gaussian X in C order, as NumPy saves it. Neighbouring columns have correlation 0.5,
// and y is the sum of ten evenly spaced ones and noise of variance 1.
type matrix struct {
	rows, cols int
	dir        string
}

func (x matrix) path(name string) string {
	return filepath.Join(x.dir, fmt.Sprintf("sqrtreg-%dx%d-%s.npy", x.rows, x.cols, name))
}

// write leaves y for last, so that its file vouches for that of X.
func (x matrix) write() error {
	if _, err := os.Stat(x.path("y")); err == nil {
		return nil
	}
	const correlation, trueColumns = 0.5, 10
	random, y := rand.New(rand.NewPCG(1, 2)), make([]float64, x.rows)
	if err := writeArray(x.path("X"), x.rows, x.cols, func(i int, row []float64) {
		value := random.NormFloat64()
		for j := range row {
			value = correlation*value + math.Sqrt(1-correlation*correlation)*random.NormFloat64()
			row[j] = value
		}
		y[i] = random.NormFloat64()
		for k := range trueColumns {
			y[i] += row[k*x.cols/trueColumns]
		}
	}); err != nil {
		return err
	}
	return writeArray(x.path("y"), x.rows, 1, func(i int, row []float64) { row[0] = y[i] })
}

func writeArray(path string, rows, cols int, draw func(i int, row []float64)) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w, row := bufio.NewWriterSize(file, 1<<20), make([]float64, cols)
	bytes := fmt.Appendf(nil, "\x93NUMPY\x01\x00\x76\x00%-117s\n", fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", rows, cols))
	for i := 0; i < rows && err == nil; i, bytes = i+1, bytes[:0] {
		draw(i, row)
		for _, value := range row {
			bytes = binary.LittleEndian.AppendUint64(bytes, math.Float64bits(value))
		}
		_, err = w.Write(bytes)
	}
	return errors.Join(err, w.Flush(), file.Close())
}
