package dataset

import (
	"math"
	"slices"
)

// findTotals empties the totals among the rows of the only slab, and returns their lines.
// In new data they only lose their response.
func (t *table) findTotals(isEnd bool) (lines []int) {
	all, above := &t.slabs[0], t.rowsAbove()
	summed := make([]int, t.slots) // a column is summed only as far as a test needs it
	sumTo := func(c *column, row int) {
		for _, v := range all.column(c.slot)[summed[c.slot]:row] {
			t.totals.run[c.slot].add(v)
		}
		summed[c.slot] = row
	}
	for i := 0; i < t.rows; i++ {
		if t.totals.found.count == 0 && above+i > longestGroup { // only the last row is tested
			i = t.rows - 1
		}
		value := func(c *column) float64 {
			sumTo(c, i)
			return all.column(c.slot)[i]
		}
		label := func() []byte { return t.totalLevel(i, lines) }
		p := t.prove(value, label)
		if !p.anywhere && (!p.ifLast || !isEnd || i < t.rows-1) {
			continue
		}
		t.totals.found.add(label(), above+i+1)
		lines = append(lines, above+i+1)
		for _, c := range t.stored {
			sumTo(c, i)
			summed[c.slot]++
			if t.opts.Schema == nil || c.role == response && t.opts.Tolerant {
				all.column(c.slot)[i] = math.NaN()
				c.addGap(above + i + 1)
			}
		}
		t.totals.close(p.tier)
	}
	for _, c := range t.stored {
		if !isEnd {
			sumTo(c, t.rows)
		}
		if t.opts.Schema == nil && c.role == predictor && len(lines) > 0 {
			t.forgetLevels(c, lines)
		}
	}
	if t.opts.Schema == nil {
		t.counted.totals += len(lines)
	}
	return lines
}

// totalLevel returns the level that calls row i a total, unless a row of data has had it.
func (t *table) totalLevel(i int, totals []int) []byte {
	for _, c := range t.stored {
		code := t.slabs[0].column(c.slot)[i]
		if c.kind != textual || !(code >= 0) || c.saved != nil || !totalWord.MatchString(c.levels[int(code)]) {
			continue
		}
		first := c.levelLines[int(code)]
		if _, ofTotal := slices.BinarySearch(totals, first); ofTotal || first > t.rowsAbove()+i {
			return []byte(c.levels[int(code)])
		}
	}
	return nil
}

// forgetLevels takes out the levels that only the given lines of the slab have had.
func (t *table) forgetLevels(c *column, lines []int) {
	if c.kind != textual {
		return
	}
	values, used := t.slabs[0].column(c.slot), make([]bool, len(c.levels))
	for _, code := range values {
		if code >= 0 {
			used[int(code)] = true
		}
	}
	levels, levelLines := c.levels, c.levelLines
	c.levels, c.levelLines, c.words, c.guessed = nil, nil, 0, nil
	renumbered := make([]int, len(levels))
	for code, level := range levels {
		renumbered[code] = newLevel
		if _, ofTotal := slices.BinarySearch(lines, levelLines[code]); used[code] || !ofTotal {
			renumbered[code] = c.addLevel(level, levelLines[code])
		}
	}
	for text, code := range c.codes {
		c.codes[text] = renumbered[code]
		if renumbered[code] == newLevel {
			delete(c.codes, text)
		}
	}
	for i, code := range values {
		if code >= 0 {
			values[i] = float64(renumbered[int(code)])
		}
	}
}
