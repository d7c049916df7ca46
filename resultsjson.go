package sqrtreg

import (
	"encoding/json"
	"math"
)

// nullable is a number that is written as null if it is not finite, and then read as NaN.
type nullable float64

func (n nullable) MarshalJSON() ([]byte, error) {
	if notFinite(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

func (n *nullable) UnmarshalJSON(data []byte) error {
	*n = nullable(math.NaN())
	return json.Unmarshal(data, (*float64)(n))
}

// The fields of these are those of the results, without their methods. The outer fields of a
// file shadow those that may not be finite.
type (
	pathFields PathResult
	cvFields   CVResult

	pathFile struct {
		*pathFields
		Scores []nullable
	}
	cvFile struct {
		*cvFields
		MSE, SE []nullable
	}
	scoreFile struct{ RMSE, R2 nullable }
)

// MarshalJSON writes null for a score of +Inf.
func (r PathResult) MarshalJSON() ([]byte, error) {
	return json.Marshal(pathFile{(*pathFields)(&r), convert[nullable](r.Scores)})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (r *PathResult) UnmarshalJSON(data []byte) error {
	file := pathFile{pathFields: (*pathFields)(r)}
	err := json.Unmarshal(data, &file)
	r.Scores = convert[float64](file.Scores)
	for k, score := range r.Scores {
		if math.IsNaN(score) {
			r.Scores[k] = math.Inf(1)
		}
	}
	return err
}

// MarshalJSON writes null for an error that is not finite.
func (r CVResult) MarshalJSON() ([]byte, error) {
	return json.Marshal(cvFile{(*cvFields)(&r), convert[nullable](r.MSE), convert[nullable](r.SE)})
}

// UnmarshalJSON reads null as NaN.
func (r *CVResult) UnmarshalJSON(data []byte) error {
	file := cvFile{cvFields: (*cvFields)(r)}
	err := json.Unmarshal(data, &file)
	r.MSE, r.SE = convert[float64](file.MSE), convert[float64](file.SE)
	return err
}

// MarshalJSON writes null for a number that is not finite.
func (s Score) MarshalJSON() ([]byte, error) {
	return json.Marshal(scoreFile{nullable(s.RMSE), nullable(s.R2)})
}

// UnmarshalJSON reads null as NaN.
func (s *Score) UnmarshalJSON(data []byte) error {
	file := scoreFile{nullable(s.RMSE), nullable(s.R2)}
	err := json.Unmarshal(data, &file)
	s.RMSE, s.R2 = float64(file.RMSE), float64(file.R2)
	return err
}

// UnmarshalJSON reads null as NaN, so that a column which is not estimable gets no p-value of 0.
func (c *Estimate) UnmarshalJSON(data []byte) error {
	type fields Estimate
	nan := math.NaN()
	*c = Estimate{Value: nan, SE: nan, Lower: nan, Upper: nan, DF: nan, T: nan, P: nan, PAdjusted: nan}
	return json.Unmarshal(data, (*fields)(c))
}

// MarshalJSON writes a number that is not finite as a string, as that of [Options] does.
func (p Progress) MarshalJSON() ([]byte, error) { return json.Marshal(jsonFields(p, false)) }
