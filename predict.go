package sqrtreg

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/stats"
)

// Predict returns one value for each row of x, which has the columns of the
// training data before any expansion. Every entry of x must be finite.
func (m *Model) Predict(x mat.Matrix) ([]float64, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	e, reader := blas.New(0), new(design.Reader)
	defer e.Close()
	reader.Begin(context.Background())
	var predicted []float64
	source, err := openFor(e, reader, x, m.Inputs, m.Degree)
	if err == nil {
		predicted = m.fit().Predict(e, source)
	}
	if err := cmp.Or(reader.End(), err); err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(predicted, notFinite); i >= 0 {
		return nil, fault.Input("the prediction for row %d (from 0) overflows", i)
	}
	return predicted, nil
}

func (m *Model) fit() *problem.Fit {
	fit := &problem.Fit{Intercept: m.Intercept}
	for _, c := range m.Coefficients {
		fit.Support = append(fit.Support, c.Index)
		fit.Values = append(fit.Values, c.Value)
	}
	return fit
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// openFor checks new data for a model, and opens them.
func openFor(e *blas.Engine, reader *design.Reader, x mat.Matrix, inputs, degree int) (design.Source, error) {
	if err := design.CheckMatrix(x); err != nil {
		return nil, err
	}
	if _, cols := x.Dims(); cols != inputs {
		return nil, fault.Input("the matrix has %d columns, and the training data had %d", cols, inputs)
	}
	source, err := openExpanded(reader, x, degree)
	if err != nil || degree > 0 { // the expansion checks every value
		return source, err
	}
	return source, design.CheckFinite(e, source)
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
	mse := stats.Average(errors, weights, func(e float64) float64 { return e * e })
	return Score{RMSE: math.Sqrt(mse), R2: stats.Explained(mse, stats.Variance(y, weights))}, nil
}

// checkObserved checks what predictions are compared with.
func checkObserved(y, weights []float64, rows int) error {
	return cmp.Or(design.CheckResponse(y, rows), checkLength(weights, "weights", rows, "rows"), checkWeights(weights))
}
