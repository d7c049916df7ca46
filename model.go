package sqrtreg

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// Model is a fitted linear model, in the units of the data. Package encoding/json
// saves and loads it, with every number exact and null for NaN.
type Model struct {
	// Rows counts the training rows of positive weight.
	Rows int `json:"rows"`
	// Inputs is the number of columns of the data. Columns is their number after
	// expansion to Degree, and the same if Degree is 0.
	Columns int `json:"columns"`
	Inputs  int `json:"inputs"`
	Degree  int `json:"degree"`

	// Penalty is l1, scad, mcp, group, sparse-group, group-scad, group-mcp, slope,
	// or the name of a custom norm.
	Penalty string  `json:"penalty"`
	Lambda  float64 `json:"lambda"`
	// LambdaMax is the least λ at which every penalised coefficient is zero.
	LambdaMax float64 `json:"lambda_max"`
	// KneeScale is NaN for a convex penalty. If it was estimated under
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

	Status Status `json:"status"`
	// Objective is that of the problem solved, after weighting and scaling.
	Objective float64 `json:"objective"`
	// Gap bounds (Objective − optimum)/Objective. For a nonconvex penalty it is NaN,
	// and Stationarity takes its place. A converged model has that measure and KKT,
	// the paper's residual, within Tolerance. [pmm.Result] defines all three.
	Gap          float64 `json:"gap"`
	Stationarity float64 `json:"stationarity"`
	KKT          float64 `json:"kkt"`
	Tolerance    float64 `json:"tolerance"`

	// Passes counts sweeps over all columns of X, partial ones as fractions. The
	// first model of a call also counts the work of preparing for it.
	Iterations  int     `json:"iterations"`
	NewtonSteps int     `json:"newton_steps"`
	Passes      float64 `json:"passes"`
	// Backend is "openblas" or "go".
	Backend string  `json:"backend"`
	Seconds Seconds `json:"seconds"`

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

// Seconds is the time that a model took.
type Seconds struct {
	// Load is for the caller that read the data to set.
	Load  float64 `json:"load"`
	Solve float64 `json:"solve"`
}

// Beta returns all Columns coefficients, zeros included.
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

// Predict returns one value for each row of x, which has the columns of the
// training data before any expansion.
func (m *Model) Predict(x mat.Matrix) ([]float64, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	source, err := openFor(x, m.Inputs, m.Degree)
	if err != nil {
		return nil, err
	}
	predicted := m.predict(source, 0)
	if i := slices.IndexFunc(predicted, notFinite); i >= 0 {
		return nil, explainPrediction(x, i)
	}
	return predicted, nil
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

func explainPrediction(x mat.Matrix, i int) error {
	_, cols := x.Dims()
	for j := range cols {
		if value := x.At(i, j); notFinite(value) {
			return fault.Input("X[%d, %d] is %v (row and column count from 0)", i, j, value)
		}
	}
	return fault.Input("the prediction for row %d (from 0) overflows", i)
}

// openFor opens new data for a model.
func openFor(x mat.Matrix, inputs, degree int) (design.Source, error) {
	if err := design.CheckMatrix(x); err != nil {
		return nil, err
	}
	if _, cols := x.Dims(); cols != inputs {
		return nil, fault.Input("the matrix has %d columns, and the training data had %d", cols, inputs)
	}
	return openExpanded(x, degree)
}

func (m *Model) predict(x design.Source, threads int) []float64 {
	e := blas.New(threads)
	defer e.Close()
	columns, values := make([]int, len(m.Coefficients)), make([]float64, len(m.Coefficients))
	for k, c := range m.Coefficients {
		columns[k], values[k] = c.Index, c.Value
	}
	rows, _ := x.Dims()
	predicted := slices.Repeat([]float64{m.Intercept}, rows)
	design.AddColumns(e, x, columns, values, predicted)
	return predicted
}

// Score measures predictions against a response.
type Score struct {
	// RMSE is the root of the mean squared error.
	RMSE float64
	// R2 is 1 − RMSE²/variance of y, and NaN if y is constant.
	R2 float64
}

// Score predicts the rows of x and compares with y. Nil weights are all equal.
func (m *Model) Score(x mat.Matrix, y, weights []float64) (Score, error) {
	errors, err := m.Predict(x)
	if err != nil {
		return Score{}, err
	}
	if err := cmp.Or(
		design.CheckResponse(y, len(errors)), checkLength(weights, "weights", len(y), "rows"), checkWeights("weight", weights),
	); err != nil {
		return Score{}, err
	}
	blas.Axpy(-1, y, errors)
	mse := average(errors, weights, func(e float64) float64 { return e * e })
	return Score{RMSE: math.Sqrt(mse), R2: explained(mse, variance(y, weights))}, nil
}
