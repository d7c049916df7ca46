package dataset

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
	"github.com/sqrtreg/sqrtreg/internal/memory"
	"github.com/sqrtreg/sqrtreg/internal/pages"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// denseX uses up the slabs.
func (t *table) denseX(ctx context.Context, slabs []slab, rows, width int, drop []bool) (*linalg.Dense, error) {
	if err := limit.CheckDense(int64(rows), int64(width)); err != nil {
		return nil, err
	}
	var x []float64
	if t.pass == nil && t.fitsInPlace(width) {
		x = t.slabs[0].values[:rows*width]
	} else {
		if err := t.checkRoomForX(valueBytes*float64(rows)*float64(width), fmt.Sprintf("%d × %d", rows, width)); err != nil {
			return nil, err
		}
		x = pages.Floats(rows * width)
	}
	t.gather(x, slabs, rows, drop)
	first := 0
	for _, c := range t.predictors {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		end := first + c.encoding.width()
		t.fill(c, x[first*rows:end*rows], rows)
		first = end
	}
	return linalg.NewDense(rows, width, linalg.ColMajor, x)
}

// checkRoomForX names the predictor that takes most of the memory, if one stands out.
func (t *table) checkRoomForX(bytes float64, shape string) error {
	remedy := fewerValues
	widest := slices.MaxFunc(t.predictors, func(a, b *column) int { return a.encoding.width() - b.encoding.width() })
	if levels := len(widest.encoding.Levels); levels > 2 && t.opts.Schema == nil {
		switch {
		case !t.opts.Sparse:
			remedy = "set " + option.Sparse + ", " + remedy
		case widest.tally.gaps > 0 && t.opts.Missing == MissingMean:
			remedy = "each of its gaps gets a share of them all, so pass " + option.MissingKeep + " or " + option.MissingDrop
		}
		remedy = fmt.Sprintf("column %s has %d levels; %s", message.Quote(widest.name), levels, remedy)
	}
	return memory.Check(bytes, "a table of "+shape, remedy)
}

// gather puts the stored values of each predictor in the first of its columns of x.
func (t *table) gather(x []float64, slabs []slab, rows int, drop []bool) {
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

// fill completes a predictor's columns of X, the first of which has its stored values.
func (t *table) fill(c *column, x []float64, rows int) {
	isComplete := len(c.encoding.Levels) == 0 && !c.encoding.GapIndicator && c.firstGap == 0
	if !c.absent && (isComplete || c.role != predictor) {
		return
	}
	e := t.encoder(c)
	clear(x[rows:])
	for i, v := range x[:rows] {
		if c.absent {
			v = math.NaN()
		}
		x[i] = 0
		for k, to := e.span(v); k < to; k++ {
			x[k*rows+i] = e.at(k, v)
		}
	}
}
