package dataset

import (
	"bytes"
	"cmp"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
)

// The first values of a column only tell how to start storing it. A word turns a column
// of numbers into text, and in the end all its different values decide what it holds. So
// the order of the rows does not.

// decide tells what it can of a column from its first values.
func (t *table) decide(c *column, sample iter.Seq[[]byte]) {
	if c.kind == textual {
		return
	}
	c.sample = t.withoutGaps(sample)
	values := cells.Count(c.sample)
	if values.Amounts > 0 {
		c.quantity.Survey(c.sample)
	}
	switch {
	case c.kind == numeric:
		c.holdsWords = values.IsText() && values.Amounts == 0
	case values.IsText():
		c.kind = textual
	case values.Numbers > 0:
		c.kind = numeric
	}
}

func (t *table) withoutGaps(sample iter.Seq[[]byte]) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for cell := range sample {
			if !t.na.HasText(cell, t.notation) && !yield(cell) {
				return
			}
		}
	}
}

// isOpen reports whether later values may yet change the kind of a column.
func (c *column) isOpen() bool {
	return c.role == predictor && c.saved == nil && !c.categorical && !c.settled
}

// plainGapBits is the NaN of a plain gap. Those that follow it stand for cells.NumberGaps.
var plainGapBits = math.Float64bits(math.NaN())

// markedGap stores a mark such as "None", which is a gap among numbers and a level in
// text, as a NaN that tells which mark it was.
func (c *column) markedGap(mark []byte, line int) float64 {
	c.firstGap = cmp.Or(c.firstGap, line)
	return math.Float64frombits(plainGapBits + 1 + uint64(slices.Index(cells.NumberGaps, string(mark))))
}

// markOf returns the mark behind a NaN, or "" for a plain gap.
func markOf(gap float64) string {
	if k := math.Float64bits(gap) - plainGapBits - 1; k < uint64(len(cells.NumberGaps)) {
		return cells.NumberGaps[k]
	}
	return ""
}

// canTurn reports whether a cell turns a column of numbers into text. Rows that a
// stream has delivered can be turned only by reading them again.
func (t *table) canTurn(c *column, cell []byte) bool {
	return c.isOpen() && cells.IsText(cell) && (t.counted.rows == 0 || t.pass.pipe() == "")
}

// turnToText replaces the numbers above a line by codes of levels.
func (t *table) turnToText(c *column, line int) error {
	if p := t.pass; p != nil {
		p.text[c.field] = true
		if t.counted.rows > 0 {
			p.spoiled, t.misjudged = true, true
		}
	}
	filled := line - t.rowsAbove() - 1
	if t.byRecords {
		filled = t.rows - 1
	}
	spell := t.speller(c)
	c.kind, c.plain, c.firstGap, c.quantity = textual, false, c.firstPlainGap, cells.Quantity{}
	c.guessed = map[float64]int{}
	for first, run := range t.runs(c.slot) {
		for i, v := range run[:min(len(run), max(filled-first, 0))] {
			if code, known := c.guessed[v]; known {
				run[i] = float64(code)
				continue
			}
			if len(c.levels) > limit.Levels { // the column will be skipped or refused
				run[i] = 0
				continue
			}
			text := markOf(v)
			if !math.IsNaN(v) {
				text = spell(v)
			} else if text == "" {
				continue
			}
			code, err := t.codeOf(c, []byte(text), line)
			if err != nil {
				return err
			}
			run[i] = float64(code)
			if !math.IsNaN(v) && c.hasLevel(text) {
				c.guessed[v] = code
			}
		}
	}
	return nil
}

// speller returns a function that writes a number as its cell did. For one that the sample
// lacks it follows the zeros there, as in 01 and 1.50.
func (t *table) speller(c *column) func(float64) string {
	sampled, width, places := map[float64]string{}, 0, -1
	mark := "."
	if t.notation.Comma {
		mark = ","
	}
	for cell := range c.sample {
		v, ok := t.peek(c, cell)
		if !ok {
			continue
		}
		sampled[v] = string(cell)
		whole, fraction, _ := bytes.Cut(cell, []byte(mark))
		if len(whole) > 1 && whole[0] == '0' {
			width = len(cell)
		}
		if bytes.HasSuffix(fraction, []byte("0")) {
			places = len(fraction)
		}
	}
	return func(v float64) string {
		if text, found := sampled[v]; found {
			return text
		}
		text := strconv.FormatFloat(v, 'f', places, 64)
		if back, _ := number.Parse([]byte(text)); back != v {
			text = strconv.FormatFloat(v, 'f', -1, 64)
		}
		if v >= 0 {
			text = strings.Repeat("0", max(width-len(text), 0)) + text
		}
		return strings.Replace(text, ".", mark, 1)
	}
}

// settleKind makes numbers of a column of text that is better read so.
func (t *table) settleKind(c *column) error {
	if c.kind != textual || c.categorical || len(c.levels) == 0 {
		return nil
	}
	seenAll := t.pass == nil || t.pass.ended
	isNumbers := !c.tallyLevels().IsText() && !t.isRowLabel(c)
	switch {
	case isNumbers && seenAll && c.stray != nil && c.words > 0:
		return c.stray
	case isNumbers && (seenAll || c.stray == nil && !c.settled), c.isQuantity(c.tally.present):
		return t.makeQuantity(c)
	}
	return nil
}
