package sqrtreg

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/infer"
)

// Inference is the result of [Infer]. Package encoding/json writes it with null for NaN.
type Inference struct {
	// Rows and Columns are as in a [Model].
	Rows    int    `json:"rows"`
	Columns int    `json:"columns"`
	Method  Method `json:"method"`
	// Errors is classical, robust, hac or clustered. Clusters and SecondClusters count those of
	// each way, and Lags is nil but for hac.
	Errors         Errors `json:"errors"`
	Clusters       int    `json:"clusters,omitempty"`
	SecondClusters int    `json:"second_clusters,omitempty"`
	Lags           *int   `json:"lags,omitempty"`
	// Absorbed counts the levels of each fixed effect. A row that is alone in a level counts
	// neither here nor in Rows.
	Absorbed []int      `json:"absorbed,omitempty"`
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
	// Route is [AllControls] if the estimate is least squares on all columns, by request or
	// by the guard, and else [SelectedControls].
	Route Controls `json:"route"`
	// Similar names up to three controls that are so like the column that they hide its effect:
	// one of them or the column predicts the response, but its interval is long.
	Similar []string `json:"similar,omitempty"`
	// Note is empty unless the column is not estimable. It then says why, and the numbers
	// from Value to PAdjusted are NaN.
	Note string `json:"note,omitempty"`
}

const (
	inferenceFormat = 1
	// clusteredErrors is only reported: Options.Clusters asks for it.
	clusteredErrors Errors = "clustered"
)

// MarshalJSON adds the number of the format, and writes no notes as an empty list.
func (r Inference) MarshalJSON() ([]byte, error) {
	type fields Inference
	return json.Marshal(struct {
		Format int `json:"format"`
		fields
		Notes []string `json:"notes"`
	}{inferenceFormat, fields(r), append([]string{}, r.Notes...)})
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
		Route     Controls `json:"route"`
		Similar   []string `json:"similar,omitempty"`
		Note      string   `json:"note,omitempty"`
	}{
		c.Index, c.Name, nullable(c.Value), nullable(c.SE), nullable(c.Lower), nullable(c.Upper),
		nullable(c.DF), nullable(c.T), nullable(c.P), nullable(c.PAdjusted), c.Spread, c.Controls, c.Route, c.Similar, c.Note,
	})
}

// result gives what was found its public form.
func (in *inquiry) result(found *infer.Result) *Inference {
	job := in.study
	r := &Inference{
		Rows: int(job.Given.Total), Columns: len(job.Given.Norms), Method: cmp.Or(in.q.Method, Debiased), Errors: cmp.Or(in.o.Errors, RobustErrors),
		Absorbed: found.Levels, Level: job.Level, Adjust: cmp.Or(in.q.Adjust, Holm), Lambda: job.Lambda, Status: Status(found.Status),
		Estimates: make([]Estimate, len(found.Estimates)), Notes: append(in.notes, found.Notes...),
	}
	if in.q.ExpandControls > 0 {
		r.Columns = in.candidates
	}
	if job.Noise == infer.Serial {
		r.Lags = new(job.Lags)
	}
	if job.Noise == infer.Clustered {
		counts := slices.Concat(found.Clusters, []int{0})
		r.Errors, r.Clusters, r.SecondClusters = clusteredErrors, counts[0], counts[1]
	}
	known := map[int]string{} // so that the lists of controls share their strings
	names := func(columns []int) []string {
		list := make([]string, len(columns))
		for k, j := range columns {
			if known[j] == "" {
				known[j] = job.Name(j)
			}
			list[k] = known[j]
		}
		return list
	}
	for k, c := range found.Estimates {
		e := Estimate{
			Index: c.Column - in.offset(), Name: job.Name(c.Column), Value: c.Value, SE: c.SE, Lower: c.Lower, Upper: c.Upper,
			DF: c.DF, T: c.Value / c.SE, P: c.P, PAdjusted: c.PAdjusted, Spread: c.Spread, Controls: names(c.Controls),
			Route: SelectedControls, Note: c.Obstacle,
		}
		if c.OnAll {
			e.Route = AllControls
		}
		if c.Similar != nil {
			e.Similar = names(c.Similar)
		}
		if math.IsInf(in.factors[c.Column], 1) {
			e.Note = infer.Redundant
		}
		r.Estimates[k] = e
	}
	return r
}
