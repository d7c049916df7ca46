package path

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/design"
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

// tiny reports rows so few that it costs less to read them again than to keep their sums or their models.
func (s *Split) tiny() bool {
	_, cols := s.data.X.Dims()
	return len(s.rows) <= cols && design.FewRows(s.data.X, len(s.rows))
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

// Forward returns so many splits in the order of the rows. The last rows are cut into blocks
// of 1/(count + 1) of all, and each is held out from a fit of all rows before it.
func Forward(data problem.Data, count int) ([]Split, error) {
	rows := weighted(data, linsolve.Positions(len(data.Y)))
	if count >= len(rows) {
		return nil, fault.Input("%d forward splits for %d rows; each needs a row to test on, and the first one to train on", count, len(rows))
	}
	size := len(rows) / (count + 1)
	splits := make([]Split, count)
	for k := range splits {
		start := len(rows) - (count-k)*size
		splits[k] = Split{data: data, rows: rows[start : start+size], own: true, train: rows[:start]}
	}
	return splits, nil
}

// Dealing says how rows go into folds: by their Labels, or else into Count random ones.
// Rows that agree in one of the Together stay in one fold. Any list may be nil.
type Dealing struct {
	Count    int
	Labels   []int
	Together [2][]int
	Seed     uint64
}

// Folds deals out the rows.
func Folds(data problem.Data, d Dealing) ([]Split, error) {
	rows := weighted(data, linsolve.Positions(len(data.Y)))
	labels := d.Labels
	if labels == nil {
		var err error
		labels, err = d.randomLabels(rows, len(data.Y))
		if err != nil {
			return nil, err
		}
	}
	if err := checkTogether(rows, labels, d.Together[1]); err != nil {
		return nil, err
	}
	// The folds come in order of their first rows, so that not even rounding depends on the labels' values.
	foldOf, count := renumber(rows, labels)
	if count < 2 {
		return nil, fault.Input("cross-validation needs at least 2 folds, and the rows (%d) make only one", len(rows))
	}
	splits := slices.Repeat([]Split{{data: data, own: true}}, count)
	for _, i := range rows {
		splits[foldOf[i]].rows = append(splits[foldOf[i]].rows, i)
	}
	return splits, nil
}

// randomLabels returns a fold for each of all rows, which is random for those listed.
func (d Dealing) randomLabels(rows []int, all int) ([]int, error) {
	groups := d.Together[0]
	if groups == nil {
		groups = d.Together[1]
	}
	deck := Deck{Grouped: groups != nil}
	cards := linsolve.Positions(all)
	if deck.Grouped {
		cards, _ = renumber(rows, groups)
	}
	for _, i := range rows {
		deck.Add(cards[i])
	}
	foldOf, err := deck.Deal(d.Count, d.Seed)
	if err != nil {
		return nil, err
	}
	labels := make([]int, all)
	for _, i := range rows {
		labels[i] = foldOf[cards[i]]
	}
	return labels, nil
}

// renumber counts the labels of some rows from 0, in order of their first rows.
func renumber(rows, labels []int) (numbers []int, count int) {
	numbers = make([]int, len(labels))
	numberOf := map[int]int{}
	for _, i := range rows {
		number, seen := numberOf[labels[i]]
		if !seen {
			number = len(numberOf)
			numberOf[labels[i]] = number
		}
		numbers[i] = number
	}
	return numbers, len(numberOf)
}

// checkTogether refuses folds that part a cluster.
func checkTogether(rows, folds, clusters []int) error {
	if clusters == nil {
		return nil
	}
	firstRow := map[int]int{}
	for _, i := range rows {
		first, seen := firstRow[clusters[i]]
		if !seen {
			firstRow[clusters[i]] = i
		} else if folds[first] != folds[i] {
			return fault.Input("rows %d and %d (from 0) are in one cluster but not in one fold; a cluster must stay together", first, i)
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
