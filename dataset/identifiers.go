package dataset

import (
	"math"
	"regexp"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
)

var (
	// counterName matches names that an identifier may have, but a measurement too.
	// Only a column that counts the rows is skipped for one.
	counterName = regexp.MustCompile(`^(.*ID|(?i:(case|customer|item|patient|person|record|row|sample|subject|user)id|id[ _.].*|idx|obs|no\.?|nr\.?|#)|level_0|_c0)$`)
	// rereadLabels matches what R calls the row labels of a file that it reads.
	rereadLabels = regexp.MustCompile(`^X(\.\d+)?$`)
)

// isRowNumber reports whether a column of numbers only identifies the rows.
func (t *table) isRowNumber(c *column) bool {
	switch {
	case c.quantity.Unit != "":
		return false
	case cells.IsIdentifierName(c.name):
		return t.holdsSerialNumbers(c)
	case counterName.MatchString(c.name), t.unnamed > 0 && rereadLabels.MatchString(c.name):
		return t.countsRows(c) && len(t.withRole(predictor)) > 1
	}
	return false
}

// isRowLabel reports whether a column is a further level of pandas' row labels.
func (t *table) isRowLabel(c *column) bool {
	isFraction := func(v float64) bool { return v != math.Trunc(v) }
	return c.field > 0 && c.field < t.unnamed && (c.kind == textual || !slices.ContainsFunc(t.filledValues(c), isFraction))
}

func (t *table) filledValues(c *column) []float64 { return without(t.column(c), mask(t.rows, t.empty)) }

// holdsSerialNumbers reports whether a column's values are different integers.
func (t *table) holdsSerialNumbers(c *column) bool {
	values := t.filledValues(c)
	slices.Sort(values)
	return !slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) }) &&
		len(slices.Compact(values)) == t.rows-len(t.empty)
}

// countsRows reports whether a column runs 1, 2, 3, … or 0, 1, 2, …
func (t *table) countsRows(c *column) bool {
	const fewestRows = 3
	values := t.filledValues(c)
	for i, v := range values {
		if v != values[0]+float64(i) {
			return false
		}
	}
	return len(values) >= fewestRows && (values[0] == 0 || values[0] == 1)
}
