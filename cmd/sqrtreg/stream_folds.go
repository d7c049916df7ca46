package main

import (
	"cmp"
	"errors"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
	"github.com/sqrtreg/sqrtreg/internal/path"
	"github.com/sqrtreg/sqrtreg/internal/summary"
)

const (
	defaultFolds = path.DefaultFolds
	// A table of up to smallTable values is held back to its end, and gets the folds that it has in memory.
	smallTable = 1 << 22
	// A row has its response, weight, label and place too.
	valuesBesideX = 4
)

// dealsFolds reports whether the rows go into random folds.
func (j *job) dealsFolds() bool {
	return j.cmd.Flags().Lookup("folds") != nil && j.foldsFile == "" && !given(j.cmd, "validation")
}

// folding gives the rows of a stream their folds. A deck can be dealt only once it is whole, so
// a small table is held back, and a large one of groups takes a second pass. Any other goes
// into folds as a summary deals them.
type folding struct {
	deals, grouped bool
	count          int
	seed           uint64
	// foldOf is the last deal: by the place of a row in the input, or by its label under --fold-by.
	foldOf []int

	// Of this pass:
	size int64
	held []placedBatch
	deck path.Deck
}

// A placedBatch has so many rows of the input above it.
type placedBatch struct {
	above int64
	*dataset.Data
}

func (j *job) newFolding() *folding {
	return &folding{deals: j.dealsFolds(), grouped: j.foldBy != "", count: j.opts.Folds, seed: j.opts.Seed}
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
func (f *folding) admit(above int64, batch *dataset.Data, lastChance bool) ([]placedBatch, error) {
	f.held = append(f.held, placedBatch{above, batch})
	f.size += sizeOf(batch)
	small := f.deals && f.size <= smallTable
	if small || f.grouped {
		for i := range batch.Y {
			if batch.Weights == nil || batch.Weights[i] > 0 {
				f.deck.Add(int(f.card(above, batch, i)))
			}
		}
	}
	if small {
		return nil, nil
	}
	ready := f.held
	f.held = nil
	switch {
	case f.grouped && lastChance:
		return nil, errors.New("--fold-by must count the groups before it deals them: that takes a second pass, and a pipe can be read only once; save it to a file")
	case f.grouped && f.foldOf == nil:
		return nil, nil
	}
	return ready, nil
}

// card returns what row i of a batch is dealt as: its group, or else its place in the input.
func (f *folding) card(above int64, batch *dataset.Data, i int) int64 {
	if f.grouped {
		return int64(batch.Labels[foldByKey][i])
	}
	return above + int64(frontend.DataRow(i, batch.Dropped))
}

// endPass returns the batches that are still held, if they are valid. It reports whether
// the others had the folds that they should.
func (f *folding) endPass(valid bool) (held []placedBatch, settled bool, err error) {
	deck := f.deck
	deck.Grouped = f.grouped
	if valid {
		held = f.held
	}
	f.size, f.held, f.deck = 0, nil, path.Deck{}
	if held == nil && !f.grouped {
		return nil, true, nil
	}
	foldOf, err := deck.Deal(f.count, f.seed)
	if err != nil && !valid { // the next pass may keep more rows
		return nil, false, nil
	}
	settled = held != nil || slices.Equal(f.foldOf, foldOf)
	f.foldOf = foldOf
	return held, settled, err
}

// labels returns the folds of a batch, or nil if there are none.
func (f *folding) labels(above int64, batch *dataset.Data) []int {
	if !f.deals {
		return batch.Labels[foldLabelsKey]
	}
	folds := make([]int, len(batch.Y))
	for i := range folds {
		card := f.card(above, batch, i)
		switch {
		case card < int64(len(f.foldOf)):
			folds[i] = f.foldOf[card]
		case !f.grouped: // a group that was not dealt has no weight, or calls for a further pass
			folds[i] = summary.Deal(f.seed, cmp.Or(f.count, defaultFolds), card)
		}
	}
	return folds
}
