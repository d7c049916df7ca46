package path

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

// Split is a set of held-out rows. A fold is held out by giving its rows weight 0
// in training, so X is never copied.
type Split struct {
	data   problem.Data
	rows   []int
	isFold bool
}

// Validation returns the split whose held-out rows are other data.
func Validation(data problem.Data) Split { return Split{data: data, rows: weightedRows(data)} }

func weightedRows(data problem.Data) (rows []int) {
	for i := range data.Y {
		if data.Weights == nil || data.Weights[i] > 0 {
			rows = append(rows, i)
		}
	}
	return rows
}

// Dealing says how rows go into folds: by their labels, or else into Count random ones.
type Dealing struct {
	Count  int
	Labels []int
	Seed   uint64
}

// foldStream keeps the folds apart from other uses of the seed.
const defaultFolds, foldStream = 10, 2

// Folds deals out the rows.
func Folds(data problem.Data, d Dealing) ([]Split, error) {
	rows, byLabel := weightedRows(data), map[int][]int{}
	if d.Labels != nil {
		for _, i := range rows {
			byLabel[d.Labels[i]] = append(byLabel[d.Labels[i]], i)
		}
	} else {
		if d.Count > len(rows) {
			return nil, fault.Input("%d folds for %d rows; there can be at most one a row", d.Count, len(rows))
		}
		count := cmp.Or(d.Count, defaultFolds)
		for k, place := range rand.New(rand.NewPCG(d.Seed, foldStream)).Perm(len(rows)) {
			byLabel[place%count] = append(byLabel[place%count], rows[k])
		}
	}
	if len(byLabel) < 2 {
		return nil, fault.Input("cross-validation needs at least 2 folds, and the rows (%d) make only one", len(rows))
	}
	var splits []Split
	// In order of their first rows, so that not even rounding depends on the labels' values.
	for _, rows := range slices.SortedFunc(maps.Values(byLabel), func(a, b []int) int { return a[0] - b[0] }) {
		splits = append(splits, Split{data: data, rows: rows, isFold: true})
	}
	return splits, nil
}

// training returns all with the held-out rows at weight 0.
func (s *Split) training(all problem.Data) problem.Data {
	if s.isFold {
		if all.Weights = slices.Clone(all.Weights); all.Weights == nil {
			all.Weights = slices.Repeat([]float64{1}, len(all.Y))
		}
		for _, i := range s.rows {
			all.Weights[i] = 0
		}
	}
	return all
}

// weights returns those of the held-out rows, over the largest of all.
func (s *Split) weights() []float64 {
	if s.data.Weights == nil {
		return slices.Repeat([]float64{1}, len(s.rows))
	}
	weights, largest := linsolve.Pick(s.data.Weights, s.rows), slices.Max(s.data.Weights)
	for k := range weights {
		weights[k] /= largest
	}
	return weights
}
