package sqrtreg

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"math/big"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
)

// newestFormat changes only when an older release would misread the file. A new
// field that it can ignore needs no new format.
const newestFormat = 2

// format returns the oldest that holds the model. A reader of format 1 would take a
// schema's codes for a gap, such as -200, for numbers.
func (m *Model) format() int {
	var schema struct{ NA []string }
	if json.Unmarshal(m.Schema, &schema) == nil && len(schema.NA) > 0 {
		return 2
	}
	return 1
}

// modelFile is a Model as JSON. The outer fields shadow those that may be NaN.
type modelFile struct {
	Format int `json:"format"`
	*modelFields
	KneeScale    *nullable `json:"knee_scale"`
	R2           *nullable `json:"r2"`
	Gap          *nullable `json:"gap"`
	Stationarity *nullable `json:"stationarity"`
	KKT          *nullable `json:"kkt"`
}

// modelFields is a Model without its methods.
type modelFields Model

func fileOf(m *Model) modelFile {
	return modelFile{
		m.format(), (*modelFields)(m),
		(*nullable)(&m.KneeScale), (*nullable)(&m.R2), (*nullable)(&m.Gap), (*nullable)(&m.Stationarity), (*nullable)(&m.KKT),
	}
}

// MarshalJSON writes the model in the oldest format that holds it.
func (m Model) MarshalJSON() ([]byte, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	if m.Coefficients == nil {
		m.Coefficients = []Coefficient{}
	}
	return json.Marshal(fileOf(&m))
}

// UnmarshalJSON reads a saved model. It refuses a newer format, and a model that
// is incomplete or inconsistent.
func (m *Model) UnmarshalJSON(data []byte) error {
	if err := checkComplete(data); err != nil {
		return err
	}
	nan := math.NaN()
	loaded := Model{KneeScale: nan, R2: nan, Gap: nan, Stationarity: nan, KKT: nan}
	file := fileOf(&loaded)
	if err := json.Unmarshal(data, &file); err != nil {
		return fault.Input("the model is damaged: %w", err)
	}
	if err := loaded.check(); err != nil {
		return err
	}
	if bytes.Equal(loaded.Schema, []byte("null")) {
		loaded.Schema = nil
	}
	*m = loaded
	return nil
}

// checkComplete reads the format first, and then looks for the fields whose
// absence would pass for zero and change the predictions.
func checkComplete(data []byte) error {
	var header struct{ Format *int }
	err := json.Unmarshal(data, &header)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fault.Input("the model is damaged, or is no JSON: at byte %d, %w", syntax.Offset, err)
	}
	if err != nil || header.Format == nil || *header.Format < 1 {
		return fault.Input("this is not a sqrtreg model: it has no format number")
	}
	if *header.Format > newestFormat {
		return fault.Input("the model has format %d, and this release reads formats up to %d: upgrade sqrtreg", *header.Format, newestFormat)
	}
	var needed struct {
		Intercept    *float64
		Degree       *int
		Coefficients []struct {
			Index *int
			Value *float64
		}
	}
	if err := json.Unmarshal(data, &needed); err != nil {
		return fault.Input("the model is damaged: %w", err)
	}
	if needed.Intercept == nil || needed.Degree == nil || needed.Coefficients == nil {
		return fault.Input("this is not a whole model: it needs an intercept, a degree and a list of coefficients")
	}
	for k, c := range needed.Coefficients {
		if c.Index == nil || c.Value == nil {
			return fault.Input("the model is damaged: coefficient %d (from 0) needs an index and a value", k)
		}
	}
	return nil
}

// check reports what would keep a model from predicting.
func (m *Model) check() error {
	switch {
	case m == nil:
		return fault.Input("the model is nil")
	case m.Inputs < 1 || m.Inputs > math.MaxInt32:
		return fault.Input("the model has %d inputs; it must have from 1 to %d", m.Inputs, math.MaxInt32)
	case m.Degree < 0 || m.Degree > monomial.MaxDegree:
		return fault.Input("the model has degree %d; it must be from 0 to %d", m.Degree, monomial.MaxDegree)
	}
	columns := big.NewInt(int64(m.Inputs))
	if m.Degree > 0 { // counted, not tabulated: a small file must not take much memory
		columns.Binomial(int64(m.Inputs)+int64(m.Degree), int64(m.Degree))
		if columns.Cmp(big.NewInt(monomial.MaxColumns)) > 0 {
			return fault.Input("the model's %d inputs at degree %d give more than %d columns", m.Inputs, m.Degree, monomial.MaxColumns)
		}
	}
	if int64(m.Columns) != columns.Int64() {
		return fault.Input("the model has %d columns, but %d inputs at degree %d give %d", m.Columns, m.Inputs, m.Degree, columns)
	}
	return cmp.Or(m.checkTerms(), m.Calibration.check())
}

func (m *Model) checkTerms() error {
	previous := -1
	for _, c := range m.Coefficients {
		if c.Index <= previous || c.Index >= m.Columns {
			return fault.Input("the model has a coefficient of index %d; indices must increase, from 0 to at most %d", c.Index, m.Columns-1)
		}
		if notFinite(c.Value) {
			return fault.Input("the model's coefficient of index %d is %v", c.Index, c.Value)
		}
		previous = c.Index
	}
	if notFinite(m.Intercept) {
		return fault.Input("the model's intercept is %v", m.Intercept)
	}
	return nil
}
