package main

// #include "sqrtreg.h"
import "C"

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"unsafe"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/header"
)

// tableFlags is the JSON of sqrtreg_table.options.
type tableFlags struct {
	Response    string          `json:"response"`
	Weights     string          `json:"weights"`
	Ignore      []string        `json:"ignore"`
	Categorical []string        `json:"categorical"`
	Missing     dataset.Missing `json:"missing"`
	NA          []string        `json:"na"`
	Schema      *dataset.Schema `json:"schema"`
}

// tableReport is what there is to tell of a table besides its matrix.
type tableReport struct {
	Schema  *dataset.Schema `json:"schema"`
	Names   []string        `json:"names"`
	Dropped []int           `json:"dropped"`
	Notes   []string        `json:"notes"`
}

//export sqrtregReadTable
func sqrtregReadTable(table *C.sqrtreg_table, x *C.sqrtreg_matrix) *C.sqrtreg_result {
	return respond(func() (*answer, error) {
		if table == nil || x == nil {
			return nil, badInput("the table or the place for its matrix is NULL")
		}
		*x = C.sqrtreg_matrix{}
		opts, optionsErr := tableOptions(table)
		columns, columnsErr := readColumns(table)
		if err := cmp.Or(optionsErr, columnsErr); err != nil {
			return nil, err
		}
		var data *dataset.Data
		m := &monitor{call: table.monitor, context: table.context}
		err := m.watch(func(ctx context.Context) (err error) {
			data, err = dataset.ReadSeries(ctx, int(table.rows), columns, opts)
			return err
		})
		if err != nil {
			return nil, err
		}
		if len(data.Absent) > 0 {
			return nil, badInput("the held-out rows lack the column for %q", data.Names[data.Absent[0]])
		}
		a := &answer{pins: new(runtime.Pinner)}
		*x = lendMatrix(data.X, a.pins)
		return reporting(a, nil, tableReport{data.Schema, data.Names, orEmpty(data.Dropped), orEmpty(data.Notes)})
	})
}

// orEmpty keeps a nil list from being null in JSON.
func orEmpty[T any](list []T) []T { return append([]T{}, list...) }

func tableOptions(table *C.sqrtreg_table) (opts dataset.Options, err error) {
	f, err := decode[tableFlags]("options", C.GoString(table.options))
	if err != nil {
		return opts, err
	}
	opts = dataset.Options{
		Response: f.Response, NoResponse: f.Response == "", Weights: f.Weights,
		Ignore: f.Ignore, Categorical: f.Categorical, Missing: f.Missing, NA: f.NA, Sparse: true,
		Schema: f.Schema, Tolerant: f.Schema != nil, HeldOut: f.Schema != nil && f.Response != "",
		Wording: asKey,
	}
	if table.model == nil {
		return opts, nil
	}
	var m sqrtreg.Model
	err = readNumbers(table.model, &m)
	opts.Used = m.UsedInputs()
	return opts, err
}

// asKey words an option of package dataset as the caller knows it.
func asKey(name, value string) string {
	switch key := strings.ToLower(name); {
	case key != "missing" && key != "ignore" && key != "categorical" && key != "na":
		return asFlag(name, value)
	case value != "":
		return key + "=" + strconv.Quote(value)
	default:
		return "`" + key + "`"
	}
}

// asFlag words an option that the caller does not have.
func asFlag(name, value string) string {
	return strings.TrimSpace("the command's --" + strings.ToLower(name) + " " + value)
}

func readColumns(table *C.sqrtreg_table) ([]dataset.Series, error) {
	columns, err := view[C.sqrtreg_column]("the list of columns", unsafe.Pointer(table.columns), table.column_count)
	if err != nil {
		return nil, err
	}
	series := make([]dataset.Series, len(columns))
	for j := range columns {
		if err := readColumn(&columns[j], &series[j]); err != nil {
			return nil, fmt.Errorf("in column %d (from 0): %w", j, err)
		}
	}
	return series, nil
}

func readColumn(from *C.sqrtreg_column, to *dataset.Series) (err error) {
	to.Name, to.Skip = C.GoString(from.name), C.GoString(from.skip)
	if from.texts == nil {
		to.Numbers, err = reals("values", from.values)
		return err
	}
	texts, err := decode[[]string]("texts", C.GoString(from.texts))
	if err != nil {
		return err
	}
	to.Texts = *texts
	to.Codes, err = integers[int32]("values", from.values)
	return err
}

//export sqrtregColumnNames
func sqrtregColumnNames(list *C.char) *C.sqrtreg_result {
	return respond(func() (*answer, error) {
		if list == nil {
			return nil, badInput("the list of names is NULL")
		}
		names, err := decode[[]string]("names", C.GoString(list))
		if err != nil {
			return nil, err
		}
		for j, name := range *names {
			(*names)[j] = header.Clean(name)
		}
		unique, _ := header.Unique(*names)
		return reporting(&answer{}, nil, unique)
	})
}
