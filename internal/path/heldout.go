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

// heldOut scores one model after another on the rows of a split. It can give the residuals of
// any of them later, once λ is chosen.
type heldOut struct {
	*Split
	// original is nil unless the job's rows stand in for others.
	original *problem.Original
	// sums is nil unless it is by their sums that the rows are scored.
	sums *gram.Sums
	// weights are those of the rows over the largest of all, and weight is their total.
	weights []float64
	weight  float64
	// count is the number of rows, or the sum of weights that are counts.
	count float64

	// A tiny split keeps the residuals of each model, end to end. Any other
	// keeps the models, which are then the smaller.
	keepsResiduals bool
	kept           []float64
	models         []*problem.Fit

	// scratch is nil while the fold waits for its turn.
	scratch *scoring
}

// scoring is the work space of a heldOut.
type scoring struct {
	measurement gram.Measurement
	residuals   []float64
	// copies holds the held-out part of each column that a model has used, at its place.
	copies blas.Matrix
	place  map[int]int
}

// heldEntries bounds the copies of held-out columns.
const heldEntries = 1 << 21

// newHeldOut takes the sums of the split's rows, or nil, and the largest weight of its data.
func newHeldOut(j *Job, s *Split, sums *gram.Sums, largest float64) *heldOut {
	rows := len(s.rows)
	h := &heldOut{Split: s, original: j.Data.Original, weight: float64(rows), count: float64(rows)}
	h.keepsResiduals = s.tiny()
	if !h.keepsResiduals {
		h.sums = sums
	}
	if s.data.Weights != nil {
		h.weights = linsolve.Pick(s.data.Weights, s.rows)
		for k := range h.weights {
			h.weights[k] /= largest
		}
		h.weight = floats.Sum(h.weights)
		if j.Spec.Counts {
			h.count = h.weight * largest
		}
	}
	return h
}

// score returns the mean squared error of the next model.
func (h *heldOut) score(e *blas.Engine, f *problem.Fit) float64 {
	if !h.own {
		f = h.original.Unshifted(f)
	}
	if h.scratch == nil {
		h.scratch = &scoring{}
	}
	if !h.keepsResiduals {
		h.models = append(h.models, f)
	}
	if h.sums != nil {
		mse, doubt := h.sums.MeanSquaredError(e, f.Intercept, f.Support, f.Values, &h.scratch.measurement)
		if doubt <= gram.Faithful*mse {
			return mse
		}
	}
	residuals := h.measure(e, f)
	if h.keepsResiduals {
		h.kept = append(h.kept, residuals...)
	}
	mse := stats.Average(residuals, h.weights, square)
	if math.IsNaN(mse) { // a prediction overflowed
		return math.Inf(1)
	}
	return mse
}

func square(x float64) float64 { return x * x }

// residuals returns those of a model that was scored, counted from 0. They are valid until the next call.
func (h *heldOut) residuals(e *blas.Engine, point int) []float64 {
	if h.keepsResiduals {
		return h.kept[point*len(h.rows):][:len(h.rows)]
	}
	if h.scratch == nil {
		h.scratch = &scoring{}
	}
	return h.measure(e, h.models[point])
}

// standardError is that of a model's mean squared error, over the rows.
func (h *heldOut) standardError(e *blas.Engine, point int) float64 {
	squares := slices.Clone(h.residuals(e, point))
	floats.Mul(squares, squares)
	return math.Sqrt(stats.Variance(squares, h.weights) / max(h.count-1, 1))
}

// measure returns the prediction less the response, for each row.
func (h *heldOut) measure(e *blas.Engine, f *problem.Fit) []float64 {
	s := h.scratch
	s.residuals = linsolve.Resize(s.residuals, len(h.rows))
	for k := range s.residuals {
		s.residuals[k] = f.Intercept
	}
	if h.worthCopying(f.Support) {
		places := h.copyColumns(f.Support)
		e.AddRows(s.copies, places, f.Values, s.residuals)
	} else {
		design.AddColumnsAt(e, h.data.X, f.Support, f.Values, h.rows, s.residuals)
	}
	for k, i := range h.rows {
		s.residuals[k] -= h.data.Y[i]
	}
	return s.residuals
}

// worthCopying reports that the rows lie scattered in dense columns, which every model will read.
func (h *heldOut) worthCopying(support []int) bool {
	_, sparse := design.Entries(h.data.X)
	fits := (len(h.scratch.place)+len(support))*len(h.rows) <= heldEntries
	return h.own && fits && !sparse && h.sums == nil && !design.FewRows(h.data.X, len(h.rows))
}

// copyColumns adds to the copies those columns that they lack, and returns the place of each.
func (h *heldOut) copyColumns(columns []int) []int {
	s := h.scratch
	if s.place == nil {
		s.place = map[int]int{}
	}
	var fresh []int
	places := make([]int, len(columns))
	for k, j := range columns {
		if _, known := s.place[j]; !known {
			s.place[j] = len(s.place)
			fresh = append(fresh, j)
		}
		places[k] = s.place[j]
	}
	var whole blas.Matrix
	data, height := s.copies.Data, len(h.data.Y)
	for some := range slices.Chunk(fresh, max(heldEntries/16/height, 1)) {
		design.CopyColumns(h.data.X, linsolve.Reshape(&whole, len(some), height), some)
		for k := range some {
			for _, i := range h.rows {
				data = append(data, whole.Row(k)[i])
			}
		}
	}
	s.copies = blas.Matrix{Rows: len(s.place), Cols: len(h.rows), Stride: len(h.rows), Data: data}
	return places
}
