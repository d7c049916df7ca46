package main

// #include "sqrtreg.h"
import "C"

import (
	"context"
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
		kept, err = m.Predict(data.X)
		if err != nil {
			return nil, err
		}
	}
	return reporting(&answer{predictions: frontend.AlignRows(kept, data.Dropped)}, nil, orEmpty(data.Notes))
}
