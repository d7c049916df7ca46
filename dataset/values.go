package dataset

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// readCell returns the value to store for a cell of text.
func (t *table) readCell(c *column, cell []byte, line int) (float64, error) {
	if cells.IsMissing(cell) || t.na.HasText(cell, t.notation) {
		return t.readNumber(c, math.NaN(), line)
	}
	if c.kind == undecided {
		t.decide(c, slices.Values([][]byte{bytes.Clone(cell)}))
	}
	if c.kind != numeric {
		return t.readLevel(c, cell, line)
	}
	if v, ok := t.notation.Parse(cell); ok {
		return t.readNumber(c, v, line)
	}
	if cells.IsMissingNumber(cell) {
		return c.markedGap(cell, line), nil
	}
	hadUnit := c.quantity.Unit != ""
	v, err := t.readAmount(c, cell, line)
	switch {
	case err != nil && c.role == response && t.opts.predicting(): // a prediction does not need it
		c.unusable.add(cell, line)
		return math.NaN(), nil
	case err == nil && hadUnit || !t.canTurn(c, cell):
		return v, err
	}
	c.stray = err
	if err := t.turnToText(c, line); err != nil {
		return 0, err
	}
	return t.readLevel(c, cell, line)
}

// peek returns the value of a cell in a column of numbers, and changes nothing.
func (t *table) peek(c *column, cell []byte) (float64, bool) {
	if v, ok := t.notation.Parse(cell); ok || len(cell) == 0 {
		return v, ok
	}
	a, ok := cells.ParseAmount(cell)
	if !ok {
		return 0, false
	}
	quantity := c.quantity
	v, err := quantity.Read(cell, a, t.notation, t.opts.Decimal != 0)
	return v, err == nil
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
	if c.firstPlainGap == 0 || line < c.firstPlainGap {
		c.firstPlainGap = line
	}
}

func (t *table) strayError(c *column, cell []byte, line int) error {
	advice := "correct it, or pass " + option.NA + " if it stands for a gap"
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
