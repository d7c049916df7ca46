//go:build linux

package main

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/parquet-go/parquet-go"
)

const partRows, columns = 100_000, 50

// A row has y, and then Gaussian columns. y is the sum of the first three and noise of variance 1.
type row [1 + columns]float64

func drawRows() []row {
	random, rows := rand.New(rand.NewPCG(1, 2)), make([]row, partRows)
	for i := range rows {
		r := &rows[i]
		for j := range r {
			r[j] = random.NormFloat64()
		}
		r[0] += r[1] + r[2] + r[3]
	}
	return rows
}

// writePart takes the format from the extension. Text has 6 digits.
func writePart(path string) (err error) {
	var file []byte
	switch rows := drawRows(); filepath.Ext(path) {
	case ".csv":
		file = []byte("y")
		for j := range columns {
			file = fmt.Append(file, ",x", j+1)
		}
		file = appendText(append(file, '\n'), rows, func(int) string { return "," })
	case ".svm":
		file = appendText(nil, rows, func(j int) string { return fmt.Sprint(" ", j, ":") })
	case ".npy":
		header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", partRows, 1+columns)
		file, err = binary.Append(fmt.Appendf(nil, "\x93NUMPY\x01\x00\x76\x00%-117s\n", header), binary.LittleEndian, rows)
	case ".parquet":
		return writeParquet(path, rows)
	default:
		err = fmt.Errorf("%s is of no known format", path)
	}
	if err != nil {
		return err
	}
	return os.WriteFile(path, file, 0o600)
}

func appendText(file []byte, rows []row, before func(j int) string) []byte {
	for _, r := range rows {
		file = fmt.Appendf(file, "%.6g", r[0])
		for j := 1; j < len(r); j++ {
			file = fmt.Appendf(file, "%s%.6g", before(j), r[j])
		}
		file = append(file, '\n')
	}
	return file
}

func writeParquet(path string, rows []row) error {
	group, records := parquet.Group{}, make([]map[string]float64, len(rows))
	for i := range records {
		records[i] = map[string]float64{}
	}
	for j := range 1 + columns {
		name := "y"
		if j > 0 {
			name = fmt.Sprint("x", j)
		}
		group[name] = parquet.Leaf(parquet.DoubleType)
		for i, r := range rows {
			records[i][name] = r[j]
		}
	}
	return parquet.WriteFile(path, records, parquet.NewSchema("table", group), parquet.Compression(&parquet.Snappy))
}
