package testenv

import (
	"encoding/csv"
	"os"
	"strconv"
	"testing"
)

// Row is one row of a table of reference values, by column name.
type Row map[string]string

// Number returns a cell that holds a number.
func (r Row) Number(column string) float64 { return Must(strconv.ParseFloat(r[column], 64)) }

// Table reads a tab-separated [DataFile] that has a header.
func Table(t testing.TB, name string) []Row {
	t.Helper()
	file, err := os.Open(DataFile(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	reader := csv.NewReader(file)
	reader.Comma = '\t'
	records, err := reader.ReadAll()
	if err != nil || len(records) < 2 {
		t.Fatalf("%s has %d lines: %v", name, len(records), err)
	}
	var rows []Row
	for _, record := range records[1:] {
		row := Row{}
		for k, column := range records[0] {
			row[column] = record[k]
		}
		rows = append(rows, row)
	}
	return rows
}
