package dataset

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// gather returns X by columns, with the stored values of each predictor in the
// first of its columns. It empties the store.
func (t *table) gather(rows, width int, drop []bool) []float64 {
	var x []float64
	if t.fitsInPlace(width) {
		x = t.slabs[0].values[:rows*width]
	} else {
		x = pages.Floats(rows * width)
	}
	first, done := 0, 0
	for k := range t.slabs {
		s := &t.slabs[k]
		dropped := drop[first:][:s.rows]
		whole, start, kept := !slices.Contains(dropped, true), done, 0
		for _, c := range t.predictors {
			run := s.column(c.slot)
			if !whole {
				run = without(run, dropped)
			}
			kept = copy(x[start:], run)
			start += rows * c.saved.width()
		}
		first, done = first+s.rows, done+kept
	}
	t.slabs = nil
	return x
}

// fitsInPlace reports whether X can take over the memory of the store: no column
// would then overwrite one that has yet to move, and little would be wasted.
func (t *table) fitsInPlace(width int) bool {
	end, previous := 0, -1
	for _, c := range t.predictors {
		if end > c.slot || c.slot < previous {
			return false
		}
		end, previous = end+c.saved.width(), c.slot
	}
	return len(t.slabs) == 1 && width <= t.slots && 2*width >= t.slots
}

// fill completes a predictor's columns of X: it spreads codes into indicators,
// takes the means unless they are known, and puts them in for missing values.
func (c *column) fill(x []float64, rows int) {
	if c.kind == textual {
		c.spread(x, rows)
	}
	if c.saved.Means == nil {
		for part := range slices.Chunk(x, rows) {
			c.saved.Means = append(c.saved.Means, mean(part))
		}
	}
	if c.firstGap == 0 {
		return
	}
	for at, v := range x {
		if math.IsNaN(v) {
			x[at] = c.saved.Means[at/rows]
		}
	}
}

// spread replaces the codes in the first column of x by indicators.
func (c *column) spread(x []float64, rows int) {
	indicators := map[string]int{}
	for k, level := range c.saved.indicators() {
		indicators[level] = k
	}
	clear(x[rows:])
	for i, code := range x[:rows] {
		if math.IsNaN(code) {
			for at := i; at < len(x); at += rows {
				x[at] = code
			}
			continue
		}
		x[i] = 0
		if k, ok := indicators[c.levels[int(code)]]; ok {
			x[k*rows+i] = 1
		}
	}
}

// mean averages the values that are not NaN. Scaling by a power of two is
// exact, and is done only where the plain sum overflows.
func mean(values []float64) float64 {
	for scale := 1.0; ; scale = 0x1p-32 {
		sum, n := 0.0, 0.0
		for _, v := range values {
			if !math.IsNaN(v) {
				sum, n = sum+scale*v, n+1
			}
		}
		if !math.IsInf(sum, 0) {
			return sum / n / scale
		}
	}
}
