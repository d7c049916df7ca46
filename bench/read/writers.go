package main

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"github.com/sqrtreg/sqrtreg/dataset"
)

func (s sample) writeText(w io.Writer) error {
	var line []byte
	if s.format == dataset.CSV {
		for j := range 1 + entriesPerRow {
			line = append(append(line, columnName(j)...), ',')
		}
		line[len(line)-1] = '\n'
	}
	for r := range s.allRows() {
		for j, v := range r.values {
			if j > 0 && s.isSparse() {
				line = append(strconv.AppendInt(append(line, ' '), int64(r.columns[j]), 10), ':')
			} else if j > 0 {
				line = append(line, ',')
			}
			line = strconv.AppendFloat(line, v, 'g', s.digits, 64)
		}
		if _, err := w.Write(append(line, '\n')); err != nil {
			return err
		}
		line = line[:0]
	}
	return nil
}

// writeParquet does as pandas does: one row group, of dictionary columns that may
// have nulls, under snappy.
func (s sample) writeParquet(w io.Writer) error {
	fields := make([]reflect.StructField, 1+entriesPerRow) // a struct keeps the columns in order
	for j := range fields {
		tag := fmt.Sprintf(`parquet:"%s,optional,dict,snappy"`, columnName(j))
		fields[j] = reflect.StructField{Name: fmt.Sprint("F", j), Type: reflect.TypeFor[float64](), Tag: reflect.StructTag(tag)}
	}
	file := parquet.NewWriter(w, parquet.SchemaOf(reflect.New(reflect.StructOf(fields)).Interface()), parquet.DataPageVersion(1))
	rows := slices.Collect(s.allRows())
	values := make([]parquet.Value, len(rows))
	for j, column := range file.ColumnWriters() {
		for i := range rows {
			values[i] = parquet.DoubleValue(rows[i].values[j]).Level(0, 1, j)
		}
		if _, err := column.WriteRowValues(values); err != nil {
			return err
		}
	}
	return file.Close()
}

func (s sample) writeExcel(w io.Writer) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	sheet, err := book.NewStreamWriter("Sheet1")
	if err != nil {
		return err
	}
	cells, line := make([]any, 1+entriesPerRow), 1
	for j := range cells {
		cells[j] = columnName(j)
	}
	err = sheet.SetRow("A1", cells)
	for r := range s.allRows() {
		for j, v := range r.values {
			cells[j] = v
		}
		line++
		err = errors.Join(err, sheet.SetRow(fmt.Sprint("A", line), cells))
	}
	return errors.Join(err, sheet.Flush(), book.Write(w))
}

// writeNPZ does as scipy.sparse.save_npz does with compressed rows.
func (s sample) writeNPZ(w io.Writer) error {
	var data []float64
	var indices []int32
	starts := []int32{0}
	for r := range s.allRows() {
		data = append(data, r.values[1:]...)
		for _, column := range r.columns[1:] {
			indices = append(indices, column-1)
		}
		starts = append(starts, int32(len(data)))
	}
	archive := zip.NewWriter(w)
	return errors.Join(
		writeArray(archive, "format", "|S3", "", []byte("csr")),
		writeArray(archive, "shape", "<i4", "2,", []int32{int32(s.rows), slices.Max(indices) + 1}),
		writeArray(archive, "data", "<f8", fmt.Sprint(len(data), ","), data),
		writeArray(archive, "indices", "<i4", fmt.Sprint(len(indices), ","), indices),
		writeArray(archive, "indptr", "<i4", fmt.Sprint(len(starts), ","), starts),
		archive.Close(),
	)
}

func writeArray[T byte | int32 | float64](archive *zip.Writer, name, dtype, shape string, values []T) error {
	w, err := archive.Create(name + ".npy")
	if err != nil {
		return err
	}
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s)}\n", dtype, shape)
	_, err = io.WriteString(w, "\x93NUMPY\x01\x00"+string([]byte{byte(len(header)), 0})+header)
	return errors.Join(err, binary.Write(w, binary.LittleEndian, values))
}
