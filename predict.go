package sqrtreg

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// Predict returns one value for each row of x, which has the columns of the
// training data before any expansion. Every entry of x must be finite.
func (m *Model) Predict(x mat.Matrix) ([]float64, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	source, err := openFor(x, m.Inputs, m.Degree, 0)
	if err != nil {
		return nil, err
	}
	predicted := m.predict(source, 0)
	if i := slices.IndexFunc(predicted, notFinite); i >= 0 {
		return nil, fault.Input("the prediction for row %d (from 0) overflows", i)
	}
	return predicted, nil
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// openFor checks new data for a model, and opens them.
func openFor(x mat.Matrix, inputs, degree, threads int) (design.Source, error) {
	source, err := design.Open(x)
	if err != nil {
		return nil, err
	}
	if _, cols := x.Dims(); cols != inputs {
		return nil, fault.Input("the matrix has %d columns, and the training data had %d", cols, inputs)
	}
	if degree > 0 { // the expansion checks every value
		return openExpanded(x, degree)
	}
	return source, checkFinite(x, source, threads)
}

// checkFinite sums the rows in one pass, and looks closer where a sum is not finite.
func checkFinite(x mat.Matrix, source design.Source, threads int) error {
	e := blas.New(threads)
	defer e.Close()
	rows, cols := x.Dims()
	sums := make([]float64, rows)
	// With this factor, finite entries cannot add up to an overflow.
	design.AddColumns(e, source, positions(cols), slices.Repeat([]float64{0.5 / float64(cols)}, cols), sums)
	i := slices.IndexFunc(sums, notFinite)
	for j := 0; i >= 0 && j < cols; j++ {
		if value := x.At(i, j); notFinite(value) {
			return fault.Input("X[%d, %d] is %v (row and column count from 0)", i, j, value)
		}
	}
	return nil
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
	if err := checkObserved(y, weights, len(errors)); err != nil {
		return Score{}, err
	}
	blas.Axpy(-1, y, errors)
	mse := average(errors, weights, func(e float64) float64 { return e * e })
	return Score{RMSE: math.Sqrt(mse), R2: explained(mse, variance(y, weights))}, nil
}

// checkObserved checks what predictions are compared with.
func checkObserved(y, weights []float64, rows int) error {
	return cmp.Or(design.CheckResponse(y, rows), checkLength(weights, "weights", rows, "rows"), checkWeights(weights))
}
