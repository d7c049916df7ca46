package dataset

import (
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// decide tells what it can of a column from its first values.
func (t *table) decide(c *column, sample iter.Seq[[]byte]) {
	if c.kind == textual {
		return
	}
	sample = t.withoutGaps(sample)
	values := cells.Count(sample)
	if values.Amounts > 0 {
		c.quantity.Survey(sample)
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

// readCell returns the value to store for a cell of text.
func (t *table) readCell(c *column, cell []byte, line int) (float64, error) {
	if t.na.HasText(cell, t.notation) {
		return t.readNumber(c, math.NaN(), line)
	}
	if c.kind == undecided && !cells.IsMissing(cell) {
		t.decide(c, slices.Values([][]byte{cell}))
	}
	if c.kind == numeric {
		if v, ok := t.notation.Parse(cell); ok {
			return t.readNumber(c, v, line)
		}
		if !cells.IsMissingNumber(cell) {
			v, err := t.readAmount(c, cell, line)
			if err != nil && c.role == response && t.opts.predicting() { // a prediction does not need it
				c.unusable.add(cell, line)
				return math.NaN(), nil
			}
			return v, err
		}
	} else if !cells.IsMissing(cell) {
		return t.readLevel(c, cell, line)
	}
	return t.readNumber(c, math.NaN(), line)
}

// readNumber returns the value to store for a number, or for NaN, which is a gap.
func (t *table) readNumber(c *column, v float64, line int) (float64, error) {
	switch {
	case math.IsNaN(v) || t.na.HasValue(v):
		c.addGap(line)
		return math.NaN(), nil
	case math.IsInf(v, 0):
		return 0, t.errorAt(c, line, "the value is infinite")
	case c.kind == textual:
		return t.readLevel(c, strconv.AppendFloat(nil, v, 'f', -1, 64), line)
	default:
		c.kind = numeric
		if err := c.quantity.Plain(v); err != nil && (c.role != response || !t.opts.predicting()) {
			return 0, t.errorAt(c, line, "%v%s", err, c.otherUses())
		}
		c.plain = c.plain || v != 0 && c.role != weight && c.quantity.Unit == "" && len(t.na.Codes) == 0
	}
	return v, t.checkWeight(c, v, line)
}

func (t *table) checkWeight(c *column, v float64, line int) error {
	if c.role == weight && v < 0 {
		return t.errorAt(c, line, "the weight %v is negative", v)
	}
	return nil
}

func (c *column) addGap(line int) {
	if c.firstGap == 0 || line < c.firstGap {
		c.firstGap = line
	}
}

func (t *table) strayError(c *column, cell []byte, line int) error {
	advice := "correct it"
	switch {
	case number.Is(cell):
		advice = "pass " + option.Decimal + " if the decimal mark was mistaken, or correct it"
	case cells.IsFormatted(cell):
		advice = "save the column as plain numbers"
	case c.holdsWords && c.role == response:
		advice = "the response is a category, and only numbers can be fitted: code it as numbers, or choose another column with " + option.Response
	case t.counted.rows+t.rows == 1 && !c.holdsWords:
		advice = "correct it, or pass " + option.SkipRows + " or " + option.Header + " if the data starts further down"
	}
	return t.errorAt(c, line, "%s is not a finite number: %s%s", message.Quote(cell), advice, c.otherUses())
}

// otherUses ends the advice on a column that cannot be read as numbers.
func (c *column) otherUses() string {
	if c.role != predictor || c.saved != nil {
		return ""
	}
	return "; or give the column to " + option.Categorical + " or " + option.Ignore
}
