package sqrtreg

import (
	"encoding/json"

	"github.com/sqrtreg/sqrtreg/internal/monomial"
)

// Model is a fitted linear model, in the units of the data. Package encoding/json
// saves and loads it, with every number exact and null for NaN.
type Model struct {
	// Rows counts the training rows of positive weight, or under CountWeights adds up the weights.
	Rows int `json:"rows"`
	// Inputs is the number of columns of the data. Columns is their number after
	// expansion to Degree, and the same if Degree is 0.
	Columns int `json:"columns"`
	Inputs  int `json:"inputs"`
	Degree  int `json:"degree"`

	// Loss is empty in a model that an early release saved. HuberK is 0 but for [HuberLoss].
	Loss   Loss    `json:"loss,omitempty"`
	HuberK float64 `json:"huber_k,omitempty"`

	// Penalty is l1, scad, mcp, group, sparse-group, group-scad, group-mcp, slope, l0,
	// or the name of a custom norm.
	Penalty string  `json:"penalty"`
	Lambda  float64 `json:"lambda"`
	// LambdaMax is the least λ at which every penalised coefficient is zero. Under [L0],
	// that is as far as its search finds.
	LambdaMax float64 `json:"lambda_max"`
	// KneeScale is NaN for a convex penalty and for [L0]. If it was estimated under
	// NoStandardize, it is that of a column with mean square 1.
	KneeScale float64 `json:"knee_scale"`
	// Refit reports that the coefficients, Sigma and R2 are those of least squares
	// on the selected columns. The certificate is that of the selection.
	Refit bool `json:"refit"`

	Intercept float64 `json:"intercept"`
	// Coefficients lists those that are not zero, by increasing index.
	Coefficients []Coefficient `json:"coefficients"`
	// Sigma is ‖residual‖/√Rows, the estimate σ̂ of the noise. R2 is the share of
	// the variance of y that is explained, and NaN if y is constant. Both are
	// weighted, and measured on the training rows.
	Sigma float64 `json:"sigma"`
	R2    float64 `json:"r2"`

	// OutlierCount counts the outlying rows under [HuberLoss], and Outliers lists the worst few,
	// the worst first.
	OutlierCount int       `json:"outlier_count,omitempty"`
	Outliers     []Outlier `json:"outliers,omitempty"`

	Status Status `json:"status"`
	// Objective is that of the problem solved, after weighting and scaling.
	Objective float64 `json:"objective"`
	// Gap bounds (Objective − optimum)/Objective. For a nonconvex penalty it is NaN,
	// and Stationarity takes its place. A converged model has that measure and KKT,
	// the paper's residual, within Tolerance. [pmm.Result] defines all three. Under [L0],
	// Stationarity is the largest share of Objective that one addition, removal or swap of a
	// column takes off, and KKT is the residual of the normal equations.
	Gap          float64 `json:"gap"`
	Stationarity float64 `json:"stationarity"`
	KKT          float64 `json:"kkt"`
	Tolerance    float64 `json:"tolerance"`

	// Route is the method that found the point: "ssn-pmm", "active-set", "descent", "proximal-gradient",
	// "search", "least-squares" or "admm". It is empty in a model that an early release saved.
	Route string `json:"route,omitempty"`
	// NewtonSteps counts every linear system, and SSNSteps those of Algorithm SSN.
	// Passes counts sweeps over all columns of X, partial ones as fractions. The
	// first model of a call also counts the work of preparing for it.
	Iterations  int     `json:"iterations"`
	NewtonSteps int     `json:"newton_steps"`
	SSNSteps    int     `json:"ssn_steps"`
	Passes      float64 `json:"passes"`
	// Backend is "openblas" or "go".
	Backend string  `json:"backend"`
	Seconds Seconds `json:"seconds"`

	// Calibration is nil unless the model can give prediction intervals.
	Calibration *Calibration `json:"calibration,omitempty"`

	// Notes explain a result that may surprise.
	Notes []string `json:"notes,omitempty"`
	// Schema is saved and loaded, and otherwise left alone. The command keeps a
	// dataset.Schema there, to read new files as it read the training data.
	Schema json.RawMessage `json:"schema,omitempty"`
}

// Coefficient is one term of a model.
type Coefficient struct {
	// Index counts the columns after expansion, from 0.
	Index int `json:"index"`
	// Name is the column's name, or a monomial of names such as x1^2*x6.
	Name  string  `json:"name"`
	Value float64 `json:"value"`
	// Effect is Value times the column's standard deviation, or its root mean
	// square if there is no intercept. Effects can be compared across columns.
	Effect float64 `json:"effect"`
}

// Outlier is a training row that the model fits badly.
type Outlier struct {
	// Row counts from 1, as in a report, and so is row Row − 1 of x.
	Row int `json:"row"`
	// Residual is y less the prediction.
	Residual float64 `json:"residual"`
}

// Seconds is the time that a model took.
type Seconds struct {
	// Load is for the caller that read the data to set.
	Load  float64 `json:"load"`
	Solve float64 `json:"solve"`
}

// Beta returns all Columns coefficients, zeros included, and nil for a model that
// is inconsistent.
func (m *Model) Beta() []float64 {
	if m.check() != nil {
		return nil
	}
	beta := make([]float64, m.Columns)
	for _, c := range m.Coefficients {
		beta[c.Index] = c.Value
	}
	return beta
}

// UsedInputs reports, for each of the Inputs, whether a coefficient depends on it. It
// returns nil for a model that is inconsistent.
func (m *Model) UsedInputs() []bool {
	if m.check() != nil {
		return nil
	}
	factors := func(column int) []int { return []int{column} }
	if m.Degree > 0 {
		table, _ := monomial.NewTable(m.Inputs, m.Degree) // check has seen to its size
		factors = func(column int) []int { return table.Factors(nil, column) }
	}
	used := make([]bool, m.Inputs)
	for _, c := range m.Coefficients {
		for _, j := range factors(c.Index) {
			used[j] = true
		}
	}
	return used
}
