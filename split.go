package sqrtreg

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// split is a set of held-out rows, and the errors on them along the grid. A fold
// is held out by giving its rows weight 0 in training, so X is never copied.
type split struct {
	source     design.Source
	y, weights []float64 // of all rows of source; the weights may be nil
	rows       []int
	isFold     bool

	weight                 float64 // the total over rows
	models                 []*Model
	errors, standardErrors []float64
	stops                  stops
}

const defaultFolds = 10

func (s *sample) splits() ([]*split, error) {
	if s.Validation != nil {
		one, err := s.validationSplit()
		if err != nil {
			return nil, fmt.Errorf("in the validation set: %w", err)
		}
		return []*split{one}, nil
	}
	folds, err := s.folds(weightedRows(len(s.y), s.weights))
	splits := make([]*split, len(folds))
	for k, rows := range folds {
		splits[k] = &split{source: s.source, y: s.y, weights: s.weights, rows: rows, isFold: true}
	}
	return splits, err
}

func weightedRows(count int, weights []float64) (rows []int) {
	for i := range count {
		if weights == nil || weights[i] > 0 {
			rows = append(rows, i)
		}
	}
	return rows
}

// folds deals out the rows.
func (s *study) folds(rows []int) ([][]int, error) {
	byLabel := map[int][]int{}
	if s.FoldLabels != nil {
		for _, i := range rows {
			byLabel[s.FoldLabels[i]] = append(byLabel[s.FoldLabels[i]], i)
		}
	} else {
		if s.Folds > len(rows) {
			return nil, fault.Input("%d folds for %d rows; there can be at most one a row", s.Folds, len(rows))
		}
		count := cmp.Or(s.Folds, defaultFolds)
		for k, place := range rand.New(rand.NewPCG(s.Seed, foldStream)).Perm(len(rows)) {
			byLabel[place%count] = append(byLabel[place%count], rows[k])
		}
	}
	if len(byLabel) < 2 {
		return nil, fault.Input("cross-validation needs at least 2 folds, and the rows (%d) make only one", len(rows))
	}
	// In order of their first rows, so that not even rounding depends on the labels' values.
	return slices.SortedFunc(maps.Values(byLabel), func(a, b []int) int { return a[0] - b[0] }), nil
}

func (s *sample) validationSplit() (*split, error) {
	v := s.Validation
	source, err := openFor(v.X, s.inputs, s.Degree, s.threads)
	if err != nil {
		return nil, err
	}
	rows, _ := source.Dims()
	if err := checkObserved(v.Y, v.Weights, rows); err != nil {
		return nil, err
	}
	return &split{source: source, y: v.Y, weights: v.Weights, rows: weightedRows(rows, v.Weights)}, nil
}

// run fits the grid on the training rows, and scores each model.
func (p *split) run(all *sample, fold int, grid []float64, threads int) error {
	training, heldOut := all.weights, make([]float64, len(p.rows))
	largest := 1.0
	if p.weights != nil {
		largest = slices.Max(p.weights)
	}
	for k, i := range p.rows {
		if heldOut[k] = 1; p.weights != nil {
			heldOut[k] = p.weights[i] / largest
		}
		p.weight += heldOut[k]
	}
	if p.isFold {
		if training = slices.Clone(all.weights); training == nil {
			training = slices.Repeat([]float64{1}, len(p.y))
		}
		for _, i := range p.rows {
			training[i] = 0
		}
	}
	s, err := all.newSample(training, all.factors, threads)
	if err != nil {
		return fmt.Errorf("in fold %d: %w", fold, err)
	}
	s.fold = fold
	squares := make([]float64, len(p.rows))
	return s.walk(grid, &p.stops, func(m *Model) {
		predicted := m.predict(p.source, threads)
		for k, i := range p.rows {
			squares[k] = (predicted[i] - p.y[i]) * (predicted[i] - p.y[i])
		}
		mse := mean(squares, heldOut)
		if math.IsNaN(mse) { // a prediction overflowed
			mse = math.Inf(1)
		}
		p.models, p.errors = append(p.models, m), append(p.errors, mse)
		p.standardErrors = append(p.standardErrors, standardError(squares, heldOut))
	})
}
