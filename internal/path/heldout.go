package path

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/stats"
)

// heldOut scores models on the rows of a split.
type heldOut struct {
	*Split
	// sums is nil unless the sums of these rows are known and a standard error is not wanted.
	sums  *gram.Sums
	space gram.Measurement
	// weight is the total of the rows' weights, over the largest of all. count is the
	// number of rows, or under counts the total itself.
	weight, count float64

	// These are made when the rows themselves are first read.
	weights, errors []float64
	// copies holds the held-out part of each column that a model has used.
	copies blas.Matrix
	place  map[int]int
	whole  blas.Matrix
}

// heldEntries bounds the copies of held-out columns.
const heldEntries = 1 << 21

func newHeldOut(s *Split, sums *gram.Sums, counts bool) *heldOut {
	h := &heldOut{Split: s, sums: sums, weight: float64(len(s.rows)), count: float64(len(s.rows))}
	if weights := s.data.Weights; weights != nil {
		largest := slices.Max(weights)
		h.weights = linsolve.Pick(weights, s.rows)
		for k := range h.weights {
			h.weights[k] /= largest
		}
		if h.weight = floats.Sum(h.weights); counts {
			h.count = h.weight * largest
		}
	}
	return h
}

// score returns the mean squared error, and its standard error over the rows if that is wanted.
func (h *heldOut) score(e *blas.Engine, f *problem.Fit, original *problem.Original, withError bool) (mse, se float64) {
	if !h.own {
		f = original.Unshifted(f)
	}
	if h.sums != nil && !withError {
		if mse, doubt := h.sums.MeanSquaredError(e, f.Intercept, f.Support, f.Values, &h.space); doubt <= gram.Faithful*mse {
			return mse, 0
		}
	}
	h.predict(e, f)
	for k, i := range h.rows {
		h.errors[k] = (h.errors[k] - h.data.Y[i]) * (h.errors[k] - h.data.Y[i])
	}
	if mse = stats.Mean(h.errors, h.weights); math.IsNaN(mse) { // a prediction overflowed
		mse = math.Inf(1)
	}
	if withError {
		se = math.Sqrt(stats.Variance(h.errors, h.weights) / max(h.count-1, 1))
	}
	return mse, se
}

// predict sets errors to the predictions.
func (h *heldOut) predict(e *blas.Engine, f *problem.Fit) {
	n := len(h.rows)
	h.errors = linsolve.Resize(h.errors, n)
	if _, sparse := design.Entries(h.data.X); sparse || !h.own || (len(h.place)+len(f.Support))*n > heldEntries {
		all := f.Predict(e, h.data.X)
		for k, i := range h.rows {
			h.errors[k] = all[i]
		}
		return
	}
	if h.place == nil {
		h.place = map[int]int{}
	}
	var fresh []int
	places := make([]int, len(f.Support))
	for k, j := range f.Support {
		at, known := h.place[j]
		if !known {
			at, h.place[j], fresh = len(h.place), len(h.place), append(fresh, j)
		}
		places[k] = at
	}
	data := h.copies.Data
	for some := range slices.Chunk(fresh, max(heldEntries/16/len(h.data.Y), 1)) {
		design.CopyColumns(h.data.X, linsolve.Reshape(&h.whole, len(some), len(h.data.Y)), some)
		for k := range some {
			for _, i := range h.rows {
				data = append(data, h.whole.Row(k)[i])
			}
		}
	}
	h.copies = blas.Matrix{Rows: len(h.place), Cols: n, Stride: n, Data: data}
	for k := range h.errors {
		h.errors[k] = f.Intercept
	}
	e.AddRows(h.copies, places, f.Values, h.errors)
}
