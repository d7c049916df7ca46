package main

import (
	"cmp"
	"errors"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/path"
	"github.com/sqrtreg/sqrtreg/internal/summary"
)

const (
	defaultFolds = 10
	// A table of up to smallTable values is held back to its end, and gets the folds that it has in memory.
	smallTable = 1 << 22
	// A row has its response, weight, label and place too.
	valuesBesideX = 4
)

// dealsFolds reports whether the rows go into random folds.
func (j *job) dealsFolds() bool {
	return j.cmd.Flags().Lookup("folds") != nil && j.foldsFile == "" && !given(j.cmd, "validation")
}

// folding gives the rows of a stream their folds.
type folding struct {
	deals, grouped bool
	count          int
	seed           uint64

	byRow   []int // the folds of a small table
	byGroup []int // those of the groups of --fold-by, by their labels

	// Of this pass:
	size         int64
	held         []placedBatch
	order, sizes []int // the groups as they come, and their rows by label
}

// A placedBatch has so many rows of the input above it.
type placedBatch struct {
	above int64
	*dataset.Data
}

func (j *job) newFolding() *folding {
	_, grouped := j.reader.Labels[foldByKey]
	return &folding{deals: j.dealsFolds(), grouped: grouped, count: j.opts.Folds, seed: j.opts.Seed}
}

// sizeOf counts the values that a batch holds.
func sizeOf(batch *dataset.Data) int64 {
	width := 0
	if batch.X != nil {
		_, width = batch.X.Dims()
	}
	return int64(len(batch.Y)+len(batch.Dropped)) * int64(width+valuesBesideX)
}

// admit counts a batch, and returns those whose folds are known now.
func (f *folding) admit(above int64, batch *dataset.Data, lastChance bool) (ready []placedBatch, err error) {
	if f.held = append(f.held, placedBatch{above, batch}); f.grouped {
		f.countGroups(batch)
	}
	if f.size += sizeOf(batch); f.deals && f.size <= smallTable {
		return nil, nil
	}
	ready, f.held = f.held, nil
	switch {
	case f.grouped && lastChance:
		return nil, errors.New("--fold-by must count the groups before it deals them: that takes a second pass, and a pipe can be read only once; save it to a file")
	case f.grouped && f.byGroup == nil:
		return nil, nil
	}
	return ready, nil
}

func (f *folding) countGroups(batch *dataset.Data) {
	for i, label := range batch.Labels[foldByKey] {
		if batch.Weights != nil && batch.Weights[i] == 0 {
			continue
		}
		f.sizes = append(f.sizes, make([]int, max(label+1-len(f.sizes), 0))...)
		if f.sizes[label]++; f.sizes[label] == 1 {
			f.order = append(f.order, label)
		}
	}
}

// endPass returns the batches that are still held, if they are valid. It reports whether
// the others had the folds that they should.
func (f *folding) endPass(valid bool) (held []placedBatch, settled bool, err error) {
	defer func() { f.size, f.held, f.order, f.sizes = 0, nil, nil, nil }()
	switch {
	case valid && f.held != nil:
		return f.held, true, f.dealRows()
	case !f.grouped:
		return nil, true, nil
	}
	sizes := make([]int, len(f.order))
	for k, label := range f.order {
		sizes[k] = f.sizes[label]
	}
	folds, err := path.DealGroups(sizes, f.count, f.seed)
	if err != nil && !valid { // the next pass may keep more rows
		return nil, false, nil
	}
	before := f.byGroup
	f.byGroup = make([]int, len(f.sizes))
	for k, fold := range folds {
		f.byGroup[f.order[k]] = fold
	}
	return nil, slices.Equal(before, f.byGroup), err
}

// dealRows deals the rows of a small table as cross-validation in memory does.
func (f *folding) dealRows() error {
	var weights []float64
	var places []int64
	d := path.Dealing{Count: f.count, Seed: f.seed}
	for _, b := range f.held {
		weights, d.Together[0] = append(weights, b.Weights...), append(d.Together[0], b.Labels[foldByKey]...)
		eachKept(b.above, b.Data, func(_ int, row int64) { places = append(places, row) })
	}
	folds, err := path.FoldLabels(len(places), weights, d)
	f.byRow = make([]int, places[len(places)-1]+1)
	for i, row := range places {
		f.byRow[row] = folds[i]
	}
	return err
}

// eachKept gives the place in the input of each row of a batch.
func eachKept(above int64, batch *dataset.Data, use func(i int, row int64)) {
	row, dropped := 0, batch.Dropped
	for i := range batch.Y {
		for len(dropped) > 0 && dropped[0] == row {
			row, dropped = row+1, dropped[1:]
		}
		use(i, above+int64(row))
		row++
	}
}

// labels returns the folds of a batch, or nil if there are none.
func (f *folding) labels(above int64, batch *dataset.Data) []int {
	if !f.deals {
		return batch.Labels[foldLabelsKey]
	}
	folds, groups := make([]int, len(batch.Y)), batch.Labels[foldByKey]
	eachKept(above, batch, func(i int, row int64) {
		switch {
		case row < int64(len(f.byRow)):
			folds[i] = f.byRow[row]
		case !f.grouped:
			folds[i] = summary.Deal(f.seed, cmp.Or(f.count, defaultFolds), row)
		case groups[i] < len(f.byGroup): // any other has no weight, or calls for a further pass
			folds[i] = f.byGroup[groups[i]]
		}
	})
	return folds
}
