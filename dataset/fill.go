package dataset

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// gather returns X by columns, with the stored values of each predictor in the
// first of its columns. It uses up the slabs.
func (t *table) gather(slabs []slab, rows, width int, drop []bool) []float64 {
	var x []float64
	if t.pass == nil && t.fitsInPlace(width) {
		x = t.slabs[0].values[:rows*width]
	} else {
		x = pages.Floats(rows * width)
	}
	first, done := 0, 0
	for k := range slabs {
		s := &slabs[k]
		dropped := drop[first:][:s.rows]
		whole, start, kept := !slices.Contains(dropped, true), done, 0
		for _, c := range t.predictors {
			if c.role == predictor {
				run := s.column(c.slot)
				if !whole {
					run = without(run, dropped)
				}
				kept = copy(x[start:], run)
			}
			start += rows * c.encoding.width()
		}
		first, done = first+s.rows, done+kept
	}
	return x
}

// fitsInPlace reports whether X can take over the memory of the store: no column
// would then overwrite one that has yet to move, and little would be wasted.
func (t *table) fitsInPlace(width int) bool {
	end, previous := 0, -1
	for _, c := range t.predictors {
		if c.role != predictor || end > c.slot || c.slot < previous {
			return false
		}
		end, previous = end+c.encoding.width(), c.slot
	}
	return len(t.slabs) == 1 && width <= t.slots && 2*width >= t.slots
}

// fill completes a predictor's columns of X: it spreads codes into indicators,
// and puts in the means for missing values.
// Under keep, a gap shows in an indicator if the column has one for it.
func (c *column) fill(x []float64, rows int, keep bool) {
	switch {
	case c.absent:
		for at := range x {
			x[at] = math.NaN()
		}
	case c.role != predictor: // the model does not use it
		return
	case len(c.encoding.Levels) > 0:
		c.spread(x, rows, keep && slices.Contains(c.encoding.Levels, gapLevel))
	case c.encoding.GapIndicator:
		for i, v := range x[:rows] {
			switch {
			case !math.IsNaN(v):
				x[rows+i] = 0
			case keep:
				x[rows+i] = 1
			default:
				x[rows+i] = math.NaN()
			}
		}
	}
	if c.firstGap == 0 && c.unusable.count == 0 && !c.absent {
		return
	}
	for at, v := range x {
		if math.IsNaN(v) {
			x[at] = c.encoding.Means[at/rows]
		}
	}
}

// spread replaces the codes in the first column of x by indicators, or by NaN where
// the level is not known.
func (c *column) spread(x []float64, rows int, gapIsLevel bool) {
	// The indicators count from 1 here, so that a level without one gets 0.
	byLevel, byCode := map[string]int{}, make([]int, len(c.levels))
	for k, level := range c.encoding.indicators() {
		byLevel[level] = k + 1
	}
	for code, level := range c.levels {
		byCode[code] = byLevel[level]
	}
	clear(x[rows:])
	ofGap := byLevel[gapLevel]
	for i, code := range x[:rows] {
		indicator := ofGap
		switch {
		case code >= 0:
			indicator = byCode[int(code)]
		case code == newLevel || !gapIsLevel:
			for at := i; at < len(x); at += rows {
				x[at] = math.NaN()
			}
			continue
		}
		x[i] = 0
		x[max(indicator-1, 0)*rows+i] = float64(min(indicator, 1))
	}
}
