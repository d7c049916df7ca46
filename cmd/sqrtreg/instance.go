package main

import (
	"context"
	"fmt"
	"io"
	"strconv"

	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

func writeCSV(ctx context.Context, w io.Writer, instance *synth.Instance) error {
	_, columns := instance.X.Dims()
	header := []byte("y")
	for j := range columns {
		header = fmt.Appendf(header, ",x%d", j+1)
	}
	if _, err := w.Write(append(header, '\n')); err != nil {
		return err
	}
	return writeRows(ctx, w, instance.Y, func(line []byte, i int) []byte {
		for j := range columns {
			line = appendExact(append(line, ','), instance.X.At(i, j))
		}
		return line
	})
}

// writeLIBSVM needs a sparse matrix with an entry in its last column, which sets the width.
func writeLIBSVM(ctx context.Context, w io.Writer, instance *synth.Instance) error {
	// The compressed columns of X are the compressed rows of its transpose.
	rows, columns := instance.X.Dims()
	start, index, values := instance.X.(*linalg.Sparse).Raw()
	transpose, err := linalg.SparseFromRows(columns, rows, start, index, values)
	if err != nil {
		return err
	}
	start, index, values = transpose.Raw()
	return writeRows(ctx, w, instance.Y, func(line []byte, i int) []byte {
		for k := start[i]; k < start[i+1]; k++ {
			line = strconv.AppendInt(append(line, ' '), int64(index[k])+1, 10)
			line = appendExact(append(line, ':'), values[k])
		}
		return line
	})
}

// writeRows starts each line with its response.
func writeRows(ctx context.Context, w io.Writer, y []float64, appendRow func(line []byte, i int) []byte) error {
	var line []byte
	for i, response := range y {
		line = append(appendRow(appendExact(line[:0], response), i), '\n')
		if _, err := w.Write(line); err != nil {
			return err
		}
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	return nil
}

// writeTruth has the fields of a model's coefficients.
func writeTruth(w io.Writer, beta []float64) error {
	text := []byte("index,name,value\n")
	for j, value := range beta {
		if value != 0 {
			text = append(appendExact(fmt.Appendf(text, "%d,x%d,", j, j+1), value), '\n')
		}
	}
	_, err := w.Write(text)
	return err
}
