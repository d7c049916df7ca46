package frontend

import (
	"encoding/json"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// SchemaOf returns how a model reads new data. One without a schema, as a Go program
// saves it, reads a matrix: its columns go by position.
func SchemaOf(m *sqrtreg.Model) (*dataset.Schema, error) {
	if m.Schema == nil {
		return &dataset.Schema{Width: m.Inputs}, nil
	}
	var schema dataset.Schema
	if err := json.Unmarshal(m.Schema, &schema); err != nil {
		return nil, fault.Input("the schema is damaged: %w", err)
	}
	if schema.Width != m.Inputs {
		return nil, fault.Input("the schema is damaged: its width is %d, and the model's %d", schema.Width, m.Inputs)
	}
	return &schema, (&dataset.Options{Schema: &schema}).Validate()
}
