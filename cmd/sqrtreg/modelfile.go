package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

// loadModel reads what --out saves, or what --json prints for fit, cv and path --select.
func loadModel(path string) (*sqrtreg.Model, *dataset.Schema, error) {
	file := os.Stdin
	if path != stdinName {
		var err error
		file, err = os.Open(path)
		if err != nil {
			return nil, nil, err
		}
		defer func() { _ = file.Close() }() // it was only read
	}
	var model sqrtreg.Model
	document, err := modelDocument(file)
	if err == nil {
		err = json.Unmarshal(document, &model)
	}
	if err != nil {
		return nil, nil, within(displayName(path), err)
	}
	schema, err := frontend.SchemaOf(&model)
	return &model, schema, within(displayName(path), err)
}

func modelDocument(r io.Reader) (json.RawMessage, error) {
	// Windows PowerShell's > writes UTF-16, and editors add byte-order marks.
	decoder := json.NewDecoder(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	var document json.RawMessage
	err := decoder.Decode(&document)
	_, malformed := errors.AsType[*json.SyntaxError](err)
	switch {
	case errors.Is(err, io.EOF):
		return nil, errors.New("the model file is empty")
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("the model file is cut short")
	case malformed, err == nil && decoder.More():
		return nil, errors.New("this is not a sqrtreg model, which is one JSON document; the order is: sqrtreg predict MODEL DATA")
	case err != nil:
		return nil, err
	}

	var report struct {
		Format   int
		Model    json.RawMessage
		Path     []json.RawMessage
		Selected *int
	}
	// The model's own reader explains whatever is no report of this format.
	switch isReport := json.Unmarshal(document, &report) == nil && report.Format == reportFormat; {
	case isReport && report.Model != nil:
		return report.Model, nil
	case !isReport || report.Path == nil:
		return document, nil
	case report.Selected == nil:
		return nil, errors.New("this path has no selected model: run path with --select")
	case *report.Selected < 0 || *report.Selected >= len(report.Path):
		return nil, fmt.Errorf("the path is damaged: model %d of %d is selected", *report.Selected, len(report.Path))
	}
	return report.Path[*report.Selected], nil
}
