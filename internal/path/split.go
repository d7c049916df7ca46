package path

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

// Split is a set of held-out rows. A fold is held out by giving its rows weight 0
// in training, so X is never copied.
type Split struct {
	data problem.Data
	rows []int
	// own reports that the rows are the job's. train lists those to fit, or is nil for the others.
	own   bool
	train []int
}

// Validation returns the split whose held-out rows are other data.
func Validation(data problem.Data) Split {
	return Split{data: data, rows: weighted(data, linsolve.Positions(len(data.Y)))}
}

// weighted drops the rows of weight 0, in place.
func weighted(data problem.Data, rows []int) []int {
	if data.Weights == nil {
		return rows
	}
	return slices.DeleteFunc(rows, func(i int) bool { return data.Weights[i] == 0 })
}

// Given returns the split of two lists of rows, which may have repeats.
func Given(data problem.Data, train, test []int) (Split, error) {
	uses := make([]int, len(data.Y))
	for _, i := range slices.Concat(train, test) {
		if i < 0 || i >= len(uses) {
			return Split{}, fault.Input("it has the row %d, outside 0 to %d", i, len(uses)-1)
		}
		uses[i]++
	}
	s := Split{data: data, rows: weighted(data, slices.Clone(test)), own: true, train: weighted(data, slices.Clone(train))}
	if len(s.rows) == 0 || len(s.train) == 0 {
		return Split{}, fault.Input("it needs a row of positive weight to train on, and one to test on")
	}
	if slices.Min(uses) == 1 && slices.Max(uses) == 1 {
		s.train = nil
	}
	return s, nil
}

// Dealing says how rows go into folds: by their Labels, or else into Count random ones.
// Rows that agree in one of the Together stay in one fold. Any list may be nil.
type Dealing struct {
	Count    int
	Labels   []int
	Together [2][]int
	Seed     uint64
}

// foldStream keeps the folds apart from other uses of the seed.
const defaultFolds, foldStream = 10, 2

func foldDice(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, foldStream)) }

// Folds deals out the rows.
func Folds(data problem.Data, d Dealing) ([]Split, error) {
	rows := weighted(data, linsolve.Positions(len(data.Y)))
	var folds [][]int
	var err error
	switch {
	case d.Labels != nil:
		folds = byLabel(rows, d.Labels)
	case d.Together[0] != nil:
		folds, err = dealGroups(byLabel(rows, d.Together[0]), d)
	case d.Together[1] != nil:
		folds, err = dealGroups(byLabel(rows, d.Together[1]), d)
	default:
		folds, err = dealRows(rows, d.Count, foldDice(d.Seed))
	}
	if err = cmp.Or(err, checkTogether(folds, d.Together[1])); err != nil {
		return nil, err
	}
	if len(folds) < 2 {
		return nil, fault.Input("cross-validation needs at least 2 folds, and the rows (%d) make only one", len(rows))
	}
	// In order of their first rows, so that not even rounding depends on the labels' values.
	slices.SortFunc(folds, func(a, b []int) int { return a[0] - b[0] })
	splits := make([]Split, len(folds))
	for k, rows := range folds {
		splits[k] = Split{data: data, rows: rows, own: true}
	}
	return splits, nil
}

// FoldLabels returns the fold that Folds gives each of so many rows, and 0 to those of weight 0.
func FoldLabels(rows int, weights []float64, d Dealing) ([]int, error) {
	splits, err := Folds(problem.Data{Y: make([]float64, rows), Weights: weights}, d)
	labels := make([]int, rows)
	for k, split := range splits {
		for _, i := range split.rows {
			labels[i] = k
		}
	}
	return labels, err
}

// byLabel returns the rows of each label, in order of their first rows.
func byLabel(rows, labels []int) (groups [][]int) {
	number := map[int]int{}
	for _, i := range rows {
		k, seen := number[labels[i]]
		if !seen {
			k, number[labels[i]], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[k] = append(groups[k], i)
	}
	return groups
}

func dealRows(rows []int, count int, random *rand.Rand) ([][]int, error) {
	if count > len(rows) {
		return nil, fault.Input("%d folds for %d rows; there can be at most one a row", count, len(rows))
	}
	folds := make([][]int, min(cmp.Or(count, defaultFolds), len(rows)))
	for k := range folds {
		folds[k] = make([]int, 0, len(rows)/len(folds)+1)
	}
	for k, place := range random.Perm(len(rows)) {
		fold := &folds[place%len(folds)]
		*fold = append(*fold, rows[k])
	}
	return folds, nil
}

// DealGroups returns the fold of each group of rows, given their sizes in order of their first
// rows. Each group, the largest first, goes to the fold that has fewest rows.
func DealGroups(sizes []int, count int, seed uint64) ([]int, error) {
	if count > len(sizes) {
		return nil, fault.Input("%d folds for %d groups of rows; there can be at most one a group", count, len(sizes))
	}
	order := linsolve.Positions(len(sizes))
	foldDice(seed).Shuffle(len(order), func(a, b int) { order[a], order[b] = order[b], order[a] })
	slices.SortStableFunc(order, func(a, b int) int { return sizes[b] - sizes[a] })
	foldOf, filled := make([]int, len(sizes)), make([]int, min(cmp.Or(count, defaultFolds), len(sizes)))
	for _, group := range order {
		foldOf[group] = slices.Index(filled, slices.Min(filled))
		filled[foldOf[group]] += sizes[group]
	}
	return foldOf, nil
}

func dealGroups(groups [][]int, d Dealing) ([][]int, error) {
	sizes := make([]int, len(groups))
	for k, group := range groups {
		sizes[k] = len(group)
	}
	foldOf, err := DealGroups(sizes, d.Count, d.Seed)
	if err != nil {
		return nil, err
	}
	folds := make([][]int, slices.Max(foldOf)+1)
	for k, group := range groups {
		folds[foldOf[k]] = append(folds[foldOf[k]], group...)
	}
	for _, fold := range folds {
		slices.Sort(fold)
	}
	return folds, nil
}

func checkTogether(folds [][]int, clusters []int) error {
	type place struct{ fold, row int }
	first := map[int]place{}
	for k := 0; k < len(folds) && clusters != nil; k++ {
		for _, i := range folds[k] {
			if at, seen := first[clusters[i]]; !seen {
				first[clusters[i]] = place{k, i}
			} else if at.fold != k {
				return fault.Input("rows %d and %d (from 0) are in one cluster but not in one fold; a cluster must stay together", at.row, i)
			}
		}
	}
	return nil
}

// training returns all with the weights of the training rows.
func (s *Split) training(all problem.Data) problem.Data {
	if !s.own {
		return all
	}
	weights := slices.Clone(all.Weights)
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(all.Y))
	}
	if s.train == nil {
		for _, i := range s.rows {
			weights[i] = 0
		}
		all.Weights = weights
		return all.Counted()
	}
	all.Weights = make([]float64, len(weights))
	for _, i := range s.train {
		all.Weights[i] += weights[i]
	}
	return all
}
