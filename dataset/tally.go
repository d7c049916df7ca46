package dataset

import (
	"math"
	"slices"
)

// All that is decided about a whole table rests on counts that grow batch by batch.
// So it makes no difference whether the store holds all the rows or a few at a time.

// rowCounts counts the rows of a table.
type rowCounts struct {
	rows     int
	empty    int // with nothing in them
	totals   int // among those, for the totals that they stand for
	filledIn int // empty ones that were kept, and are not among those
	dropped  int // for any reason, so with the empty ones
}

// A tally counts the values of a column.
type tally struct {
	present int       // in all rows
	head    []float64 // the first ones, if the column may be an identifier

	// In the rows that are kept:
	values, gaps int
	byLevel      []int
	sum          total
}

// headValues bounds the values that later batches add to the heads of all columns.
const headValues = 1 << 21

// countValues counts the rows in the store, before any is left out.
func (t *table) countValues() {
	if t.counted.rows == 0 && t.opts.Schema == nil {
		t.suspects = slices.DeleteFunc(t.withRole(predictor), func(c *column) bool { return c.unreadable != "" || !t.mayIdentify(c) })
	}
	for _, c := range t.suspects {
		if c.kind != textual && len(c.tally.head) < headValues/len(t.suspects) {
			c.tally.head = append(c.tally.head, without(t.column(c), mask(t.rows, t.empty))...)
		}
	}
	for _, c := range t.stored {
		c.tally.present += t.completeRows(c)
	}
	t.counted.rows += t.rows
	t.counted.empty += len(t.empty)
}

// countKept counts the rows in the store that are not dropped.
func (t *table) countKept(drop []bool) {
	whole := !slices.Contains(drop, true)
	var kept []float64
	for _, c := range t.stored {
		if c.role != predictor {
			continue
		}
		c.tally.byLevel = append(c.tally.byLevel, make([]int, max(len(c.levels)-len(c.tally.byLevel), 0))...)
		for first, run := range t.runs(c.slot) {
			if !whole {
				kept = without(append(kept[:0], run...), drop[first:])
				run = kept
			}
			c.tally.add(run, c.kind)
		}
	}
}

func (y *tally) add(run []float64, of kind) {
	values := 0
	if of == textual {
		for _, code := range run {
			if !math.IsNaN(code) {
				y.byLevel[int(code)]++
				values++
			}
		}
	} else {
		values = y.sum.add(run)
	}
	y.values, y.gaps = y.values+values, y.gaps+len(run)-values
}

// means returns those of the columns of X that a predictor gives.
func (c *column) means() (means []float64) {
	y, e := &c.tally, c.encoding
	if len(e.Levels) == 0 {
		means = append(means, y.sum.over(y.values))
	}
	if e.GapIndicator {
		means = append(means, float64(y.gaps)/float64(y.values+y.gaps))
	}
	known := y.values
	if slices.Contains(e.Levels, gapLevel) {
		known += y.gaps
	}
	for _, level := range e.indicators() {
		rows := y.gaps
		if level != gapLevel {
			rows = y.byLevel[c.codes[level]]
		}
		means = append(means, float64(rows)/float64(known))
	}
	return means
}

// A total is a sum that keeps its rounding errors, so that a large mean keeps its digits.
// Its terms are scaled by 2^shift, which is exact, where the plain sum overflows.
type total struct {
	sum, lost float64
	shift     int
}

// add adds the values that are not NaN, and counts them.
func (t *total) add(values []float64) int {
	const step = -32
	for {
		sum, lost, scale, n := t.sum, t.lost, math.Ldexp(1, t.shift), 0
		for _, v := range values {
			if !math.IsNaN(v) {
				v = float64(v * scale)
				next := sum + v
				taken := next - sum
				sum, lost, n = next, lost+((sum-(next-taken))+(v-taken)), n+1
			}
		}
		if math.Abs(sum+lost) <= math.MaxFloat64 {
			t.sum, t.lost = sum, lost
			return n
		}
		*t = total{math.Ldexp(t.sum, step), math.Ldexp(t.lost, step), t.shift + step}
	}
}

func (t *total) over(n int) float64 { return math.Ldexp((t.sum+t.lost)/float64(n), -t.shift) }
