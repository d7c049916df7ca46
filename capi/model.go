package main

// #include "sqrtreg.h"
import "C"

import (
	"cmp"
	"encoding/json"
	"unsafe"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

// exportModel keeps the coefficients out of the JSON: a path has many, and writing
// their digits would take as long as finding them.
func exportModel(to *C.sqrtreg_model, m *sqrtreg.Model) error {
	count := len(m.Coefficients)
	*to = C.sqrtreg_model{
		inputs: C.int64_t(m.Inputs), degree: C.int64_t(m.Degree), columns: C.int64_t(m.Columns),
		lambda: C.double(m.Lambda), intercept: C.double(m.Intercept),
		terms: allocate[C.sqrtreg_term](count), term_count: C.int64_t(count),
	}
	terms, names := unsafe.Slice(to.terms, count), make([]string, count)
	for k, c := range m.Coefficients {
		terms[k] = C.sqrtreg_term{index: C.int64_t(c.Index), value: C.double(c.Value), effect: C.double(c.Effect)}
		names[k] = c.Name
	}
	rest := *m
	rest.Coefficients = nil
	details, detailsErr := rest.MarshalJSON()
	list, namesErr := json.Marshal(names)
	to.names, to.details = C.CString(string(list)), C.CString(string(details))
	return cmp.Or(detailsErr, namesErr)
}

// readNumbers sets what a prediction needs.
func readNumbers(from *C.sqrtreg_model, m *sqrtreg.Model) error {
	if from == nil {
		return badInput("the model is NULL")
	}
	terms, err := view[C.sqrtreg_term]("the model's list of terms", unsafe.Pointer(from.terms), from.term_count)
	m.Inputs, m.Degree, m.Columns = int(from.inputs), int(from.degree), int(from.columns)
	m.Lambda, m.Intercept = float64(from.lambda), float64(from.intercept)
	m.Coefficients = make([]sqrtreg.Coefficient, len(terms))
	for k, t := range terms {
		m.Coefficients[k] = sqrtreg.Coefficient{Index: int(t.index), Value: float64(t.value), Effect: float64(t.effect)}
	}
	return err
}

// readModel undoes exportModel.
func readModel(from *C.sqrtreg_model) (*sqrtreg.Model, error) {
	if from == nil || from.details == nil || from.names == nil {
		return nil, badInput("the model, its names or its details are NULL")
	}
	m := new(sqrtreg.Model)
	if err := cmp.Or(m.UnmarshalJSON([]byte(C.GoString(from.details))), readNumbers(from, m)); err != nil {
		return nil, err
	}
	var names []string
	if json.Unmarshal([]byte(C.GoString(from.names)), &names) != nil || len(names) != len(m.Coefficients) {
		return nil, badInput("the model's names must be a JSON list of %d strings", len(m.Coefficients))
	}
	for k, name := range names {
		m.Coefficients[k].Name = name
	}
	return m, nil
}

//export sqrtregPredict
func sqrtregPredict(model *C.sqrtreg_model, matrix *C.sqrtreg_matrix) *C.sqrtreg_result {
	return respond(func() (*answer, error) {
		var m sqrtreg.Model
		x, err := readMatrix(matrix)
		if err := cmp.Or(readNumbers(model, &m), err); err != nil {
			return nil, err
		}
		predictions, err := m.Predict(x)
		return &answer{predictions: predictions}, err
	})
}

//export sqrtregHalfWidth
func sqrtregHalfWidth(model *C.sqrtreg_model, level C.double) *C.sqrtreg_result {
	return respond(func() (*answer, error) {
		m, err := readModel(model)
		if err != nil {
			return nil, err
		}
		width, err := m.HalfWidth(float64(level))
		if err != nil {
			return nil, err
		}
		return &answer{predictions: []float64{width}}, nil
	})
}

//export sqrtregSave
func sqrtregSave(model *C.sqrtreg_model) *C.sqrtreg_result {
	return respond(func() (*answer, error) {
		m, err := readModel(model)
		if err != nil {
			return nil, err
		}
		if _, err := frontend.SchemaOf(m); err != nil {
			return nil, err
		}
		return reporting(&answer{}, nil, m)
	})
}

//export sqrtregLoad
func sqrtregLoad(text *C.char) *C.sqrtreg_result {
	return respond(func() (*answer, error) {
		if text == nil {
			return nil, badInput("the text is NULL")
		}
		m := new(sqrtreg.Model)
		if err := m.UnmarshalJSON([]byte(C.GoString(text))); err != nil {
			return nil, err
		}
		if _, err := frontend.SchemaOf(m); err != nil {
			return nil, err
		}
		return &answer{models: []*sqrtreg.Model{m}}, nil
	})
}
