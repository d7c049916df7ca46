package frontend

import (
	"math"

	"github.com/sqrtreg/sqrtreg"
)

// Grid says where a grid ended, and how long it would have been.
type Grid struct {
	End     sqrtreg.GridEnd `json:"end"`
	Planned int             `json:"planned"`
}

// PathReport is the JSON of a path, without its models.
type PathReport struct {
	Selected  *int              `json:"selected"`
	Criterion sqrtreg.Criterion `json:"criterion,omitempty"`
	Scores    []*float64        `json:"scores,omitempty"`
	Grid
}

// ReportPath describes a path that was fitted under opts.
func ReportPath(path *sqrtreg.PathResult, opts *sqrtreg.Options) PathReport {
	report := PathReport{Criterion: opts.Select, Scores: OrNulls(path.Scores), Grid: Grid{path.End, path.Planned}}
	if path.Selected >= 0 {
		report.Selected = &path.Selected
	}
	return report
}

// CVReport is the JSON of a cross-validation, without its model.
type CVReport struct {
	Lambdas   []float64    `json:"lambdas"`
	Measure   string       `json:"measure"`
	MSE       []*float64   `json:"mse"`
	SE        []*float64   `json:"se"`
	LambdaMin float64      `json:"lambda_min"`
	Lambda1SE float64      `json:"lambda_1se"`
	Rule      sqrtreg.Rule `json:"rule,omitempty"`
	Folds     int          `json:"folds"`
	Grid
	Status sqrtreg.Status `json:"status"`
}

// ReportCV describes a cross-validation that ran under opts.
func ReportCV(cv *sqrtreg.CVResult, opts *sqrtreg.Options) CVReport {
	return CVReport{
		cv.Lambdas, cv.Measure, OrNulls(cv.MSE), OrNulls(cv.SE), cv.LambdaMin, cv.Lambda1SE, opts.Rule,
		cv.Folds, Grid{cv.End, cv.Planned}, cv.Status,
	}
}

// OrNull prepares a number for JSON, which has only the finite ones.
func OrNull(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// OrNulls is [OrNull] for a list.
func OrNulls(values []float64) (nullable []*float64) {
	for _, x := range values {
		nullable = append(nullable, OrNull(x))
	}
	return nullable
}
