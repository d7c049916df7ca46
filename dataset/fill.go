package dataset

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/blocks"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// transpose returns X by columns, with the stored values of each predictor in
// the first of its columns.
func (t *table) transpose(rows, width int, drop []bool) []float64 {
	const tileRows = 32 // rows moved together, so that each write fills cache lines
	x, stride := pages.Floats(rows*width), len(t.stored)
	tile := make([]float64, 0, min(tileRows, rows)*stride)
	done := 0
	flush := func() {
		n, start := len(tile)/stride, done
		for _, c := range t.predictors {
			for i := range n {
				x[start+i] = tile[i*stride+c.slot]
			}
			start += rows * c.saved.width()
		}
		tile, done = tile[:0], done+n
	}
	row, lacking := 0, stride
	for _, block := range t.store.Blocks() {
		for len(block) > 0 {
			n := min(lacking, len(block))
			if !drop[row] {
				tile = append(tile, block[:n]...)
			}
			if block, lacking = block[n:], lacking-n; lacking == 0 {
				row, lacking = row+1, stride
			}
			if len(tile) == cap(tile) {
				flush()
			}
		}
	}
	flush()
	t.store = blocks.List[float64]{}
	return x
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
	if c.firstMissing == 0 {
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
