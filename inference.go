package sqrtreg

import (
	"cmp"
	"encoding/json"

	"github.com/sqrtreg/sqrtreg/internal/infer"
)

// Inference is the result of [Infer]. Package encoding/json writes it with null for NaN.
type Inference struct {
	// Rows and Columns are as in a [Model].
	Rows    int    `json:"rows"`
	Columns int    `json:"columns"`
	Method  Method `json:"method"`
	// Errors is classical, robust, or clustered, in which case Clusters counts them.
	Errors   Errors     `json:"errors"`
	Clusters int        `json:"clusters,omitempty"`
	Level    float64    `json:"level"`
	Adjust   Adjustment `json:"adjust"`
	// Lambda is the pivotal level, at which the controls are chosen.
	Lambda float64 `json:"lambda"`
	// Status is Converged if every column was finished, and every fit behind it converged.
	Status Status `json:"status"`
	// Estimates are by increasing index.
	Estimates []Estimate `json:"estimates"`
	// Notes say where the intervals deserve less trust.
	Notes   []string `json:"notes,omitempty"`
	Seconds Seconds  `json:"seconds"`
}

// Estimate is one coefficient, in the units of the data.
type Estimate struct {
	// Index and Name are as in a [Coefficient].
	Index int    `json:"index"`
	Name  string `json:"name"`
	// Value has the standard error SE, and the interval from Lower to Upper.
	Value float64 `json:"estimate"`
	SE    float64 `json:"se"`
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
	// T is Value/SE, and P its two-sided p-value under Student's t on DF degrees of freedom.
	// PAdjusted allows for all the columns that were asked for and are estimable.
	DF        float64 `json:"df"`
	T         float64 `json:"t"`
	P         float64 `json:"p"`
	PAdjusted float64 `json:"p_adjusted"`
	// Spread is the column's standard deviation, or its root mean square if there is no
	// intercept. Value times Spread can be compared across columns.
	Spread float64 `json:"spread"`
	// Controls names the columns that were held fixed, in their order.
	Controls []string `json:"controls"`
	// Note is empty unless the column is not estimable. It then says why, and the numbers
	// from Value to PAdjusted are NaN.
	Note string `json:"note,omitempty"`
}

const (
	inferenceFormat = 1
	// clusteredErrors is only reported: Options.Clusters asks for it.
	clusteredErrors Errors = "clustered"
)

// MarshalJSON adds the number of the format.
func (r Inference) MarshalJSON() ([]byte, error) {
	type fields Inference
	return json.Marshal(struct {
		Format int `json:"format"`
		fields
	}{inferenceFormat, fields(r)})
}

// MarshalJSON writes null for a number that is not finite.
func (c Estimate) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Index     int      `json:"index"`
		Name      string   `json:"name"`
		Value     nullable `json:"estimate"`
		SE        nullable `json:"se"`
		Lower     nullable `json:"lower"`
		Upper     nullable `json:"upper"`
		DF        nullable `json:"df"`
		T         nullable `json:"t"`
		P         nullable `json:"p"`
		PAdjusted nullable `json:"p_adjusted"`
		Spread    float64  `json:"spread"`
		Controls  []string `json:"controls"`
		Note      string   `json:"note,omitempty"`
	}{
		c.Index, c.Name, nullable(c.Value), nullable(c.SE), nullable(c.Lower), nullable(c.Upper),
		nullable(c.DF), nullable(c.T), nullable(c.P), nullable(c.PAdjusted), c.Spread, c.Controls, c.Note,
	})
}

// inferenceOf gives a result its public form.
func inferenceOf(job *infer.Job, q *Question, found *infer.Result) *Inference {
	r := &Inference{
		Rows: int(job.Data.Total), Columns: len(job.Data.Norms), Method: cmp.Or(q.Method, Debiased), Errors: ClassicalErrors, Clusters: found.Clusters,
		Level: job.Level, Adjust: cmp.Or(q.Adjust, Holm), Lambda: job.Lambda, Status: Status(found.Status),
		Estimates: make([]Estimate, len(found.Estimates)), Notes: found.Notes,
	}
	switch {
	case job.Clusters != nil:
		r.Errors = clusteredErrors
	case job.Robust:
		r.Errors = RobustErrors
	}
	names := map[int]string{} // so that the lists of controls share their strings
	for k, c := range found.Estimates {
		controls := make([]string, len(c.Controls))
		for at, j := range c.Controls {
			if _, known := names[j]; !known {
				names[j] = job.Name(j)
			}
			controls[at] = names[j]
		}
		r.Estimates[k] = Estimate{
			Index: c.Column, Name: job.Name(c.Column), Value: c.Value, SE: c.SE, Lower: c.Lower, Upper: c.Upper,
			DF: c.DF, T: c.Value / c.SE, P: c.P, PAdjusted: c.PAdjusted, Spread: c.Spread, Controls: controls, Note: c.Obstacle,
		}
	}
	return r
}
