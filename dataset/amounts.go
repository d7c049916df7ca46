package dataset

import (
	"math"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

// Up to fewMeasurements values like "36 months" are a category, and more are a
// quantity that was saved with its unit.
const fewMeasurements = 10

// readAmount returns the value of a cell like $5 or 5 kg, in a column of numbers.
func (t *table) readAmount(c *column, cell []byte, line int) (float64, error) {
	a, ok := cells.ParseAmount(cell)
	if !ok {
		return 0, t.strayError(c, cell, line)
	}
	if saved := c.saved; saved != nil && a.Unit != "" && !cells.SameUnit(a.Unit, saved.Unit) {
		switch {
		case saved.Unit != "":
			return 0, t.errorAt(c, line, "%s has the unit %s, but the model's is %s", message.Quote(cell), message.Quote(a.Unit), message.Quote(saved.Unit))
		case a.Unit == "%": // it may have had 5 or 0.05
			return 0, t.errorAt(c, line, "%s is a percentage, but the model had plain numbers: save the column as it was then", message.Quote(cell))
		}
	}
	v, err := c.quantity.Read(cell, a, t.notation, t.opts.Decimal != 0)
	if err != nil {
		return 0, t.errorAt(c, line, "%v%s", err, c.otherUses())
	}
	if t.na.HasValue(v) {
		return t.readNumber(c, v, line)
	}
	return v, t.checkWeight(c, v, line)
}

// isQuantity reports whether a column of text, with so many values in it, is better
// read as numbers with a unit.
func (c *column) isQuantity(present int) bool {
	if c.kind != textual || c.role != predictor || c.categorical || c.saved != nil || len(c.levels) <= fewMeasurements && !c.isMostlyUnique(present) {
		return false
	}
	values := c.tallyLevels()
	return 2*values.Measurements > len(c.levels) || values.HasOneUnit()
}

// makeQuantity replaces the codes of a column's levels by their values. If one has none,
// the column stays as it was.
func (t *table) makeQuantity(c *column) (err error) {
	before := *c
	c.kind, c.settled = numeric, true
	c.quantity.Survey(func(yield func([]byte) bool) {
		for _, level := range c.levels {
			if !yield([]byte(level)) {
				return
			}
		}
	})
	values := make([]float64, len(c.levels))
	for code, level := range c.levels {
		values[code], err = t.readCell(c, []byte(level), c.levelLines[code])
		if err != nil {
			*c = before
			return err
		}
	}
	for _, run := range t.runs(c.slot) {
		for i, code := range run {
			if !math.IsNaN(code) {
				run[i] = values[int(code)]
			}
		}
	}
	c.codes, c.levels, c.levelLines, c.guessed, c.words = nil, nil, nil, nil, 0
	return nil
}

// noteAmounts says how amounts were read, once for all the columns of a unit.
func (t *table) noteAmounts() {
	var units []string
	names, readings := map[string][]string{}, map[string]string{}
	for _, c := range t.stored {
		switch unit, reading := c.quantity.Unit, c.quantity.Reading(); {
		case c.leftOut:
		case reading != "":
			names[unit] = append(names[unit], c.name)
			if len(names[unit]) == 1 {
				units = append(units, unit)
				readings[unit] = reading
			}
		case c.saved != nil && c.saved.Unit == "%":
			t.notef("column %s has plain numbers where the model had percentages: 0.05 stands for 5%%", message.Quote(c.name))
		}
	}
	for _, unit := range units {
		t.notef("read %s as numbers: %s", message.List(names[unit]), readings[unit])
	}
}
