package main

// #include "sqrtreg.h"
import "C"

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

//export sqrtregPredictTable
func sqrtregPredictTable(model *C.sqrtreg_model, csv *C.char) *C.sqrtreg_result {
	return respond(func() (*answer, error) {
		m, err := readModel(model)
		if err != nil {
			return nil, err
		}
		if csv == nil {
			return nil, badInput("the table is NULL")
		}
		return predictTable(m, C.GoString(csv))
	})
}

func predictTable(m *sqrtreg.Model, csv string) (*answer, error) {
	schema, err := frontend.SchemaOf(m)
	if err != nil {
		return nil, err
	}
	header := true
	data, err := dataset.Read(context.Background(), strings.NewReader(csv), dataset.Options{
		Schema: schema, Tolerant: true, Used: m.UsedInputs(), NoResponse: true,
		Format: dataset.CSV, Delimiter: ',', Header: &header,
		Wording: asFlag,
	})
	if err != nil {
		return nil, err
	}
	var kept []float64
	if data.X != nil {
		if kept, err = m.Predict(data.X); err != nil {
			return nil, err
		}
	}
	// A row that was left out keeps its place.
	predictions := slices.Repeat([]float64{math.NaN()}, len(kept)+len(data.Dropped))
	for i := range predictions {
		if _, dropped := slices.BinarySearch(data.Dropped, i); !dropped {
			predictions[i], kept = kept[0], kept[1:]
		}
	}
	return reporting(&answer{predictions: predictions}, nil, orEmpty(data.Notes))
}
