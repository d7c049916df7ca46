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

// mayIdentify reports whether a column's name or place calls for a look at its numbers.
func (t *table) mayIdentify(c *column) bool {
	return cells.IsIdentifierName(c.name) || t.hasCounterName(c) || c.field > 0 && c.field < t.unnamed
}

func (t *table) hasCounterName(c *column) bool {
	return counterName.MatchString(c.name) || t.unnamed > 0 && rereadLabels.MatchString(c.name)
}

// isRowNumber reports whether a column of numbers only identifies the rows.
func (t *table) isRowNumber(c *column) bool {
	switch {
	case c.quantity.Unit != "" || c.tally.head == nil:
		return false
	case cells.IsIdentifierName(c.name):
		return holdsSerialNumbers(c.tally.head)
	case t.hasCounterName(c):
		return countsRows(c.tally.head) && slices.ContainsFunc(t.withRole(predictor), func(other *column) bool { return other != c && !other.leftOut })
	}
	return false
}

// isRowLabel reports whether a column is a further level of pandas' row labels.
func (t *table) isRowLabel(c *column) bool {
	return c.field > 0 && c.field < t.unnamed && (c.kind == textual || !slices.ContainsFunc(c.tally.head, isFraction))
}

// holdsSerialNumbers reports whether values are different integers.
func holdsSerialNumbers(values []float64) bool {
	return !slices.ContainsFunc(values, isFraction) && len(slices.Compact(slices.Sorted(slices.Values(values)))) == len(values)
}

func isFraction(v float64) bool { return v != math.Trunc(v) }

// countsRows reports whether values run 1, 2, 3, … or 0, 1, 2, …
func countsRows(values []float64) bool {
	const shortestCount = 3
	for i, v := range values {
		if v != values[0]+float64(i) {
			return false
		}
	}
	return len(values) >= shortestCount && (values[0] == 0 || values[0] == 1)
}
