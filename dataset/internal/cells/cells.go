// Package cells tells numbers, gaps, dates and words apart, for every format.
package cells

import (
	"cmp"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
)

// IsMissing recognises what stands for no value in any column.
func IsMissing(cell []byte) bool {
	switch string(cell) {
	case "", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "-nan", "NAN", "NULL", "null", `\N`:
		return true
	}
	return false
}

// NumberGaps are the marks of a missing number that could be levels in a column of text.
var NumberGaps = []string{"?", ".", "None", "na", "missing"}

// IsMissingNumber adds NumberGaps.
func IsMissingNumber(cell []byte) bool {
	return IsMissing(cell) || slices.Contains(NumberGaps, string(cell))
}

// IsWord reports whether a cell is neither a number nor a mark for a missing one.
func IsWord(cell []byte) bool { return !IsMissingNumber(cell) && !number.Is(cell) }

const monthPattern = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?`

var (
	// formatted matches a number with a currency sign, a percent sign, the
	// brackets or trailing minus of a debit, full-width digits or Fortran's
	// exponent. Whether or not it can be read, it must not pass for a category.
	formatted = regexp.MustCompile(`^[-+−(]?(\p{Sc}\s?[-+−]?[\d.,]+\)?|[\d.,\s\x{a0}\x{202f}]*\d[\s\x{a0}\x{202f}]?([-%)]|\p{Sc})|[－．，０-９]+|\d*\.\d+[dD][-+]\d+)$`)

	// bound matches a value past a limit of detection, or the end of a range.
	bound = regexp.MustCompile(`^([<>]=?|[≤≥]) ?[-+−]?[\d.,]+$`)

	date = regexp.MustCompile(`(?i)^([a-z]{3,9},? )?(` + strings.Join([]string{
		`\d{1,4}[-/.] ?\d{1,2}[-/.] ?\d{2,4}`,
		`\d{4}[-/.]\d{1,2}[-/.]\d`,
		`(19|20)\d\d[-/](0\d|1[0-2])`,
		`(\d{1,2}[a-z]{0,2}\.?[-/ ]?)?` + monthPattern + `[-/ ,]*\d{2,4}`,
		monthPattern + ` \d{1,2}[a-z]{0,2},? \d{2,4}`,
		`\d{1,2}:\d\d(:\d\d[.\d]*)?( ?[ap]m)?`,
	}, "|") + `)(,?[ T]\d{1,2}:\d\d.*)?$`)
)

// IsFormatted reports a number with a currency sign, a unit or the like.
func IsFormatted(cell []byte) bool { return formatted.Match(cell) || IsAmount(cell) }

// IsText reports whether a [Tally] counts a cell among its words.
func IsText(cell []byte) bool {
	return IsWord(cell) && number.Infinity(cell) == 0 && !formatted.Match(cell)
}

// IsName reports whether a cell is text, and no bound such as <0.1.
func IsName(cell []byte) bool { return IsText(cell) && !bound.Match(cell) }

// A Tally counts the different numbers and words of a column.
type Tally struct {
	Numbers, Words              int
	Dates, Measurements, bounds int // among the words
	marks                       int // of missing numbers, which text may have as levels
	Amounts                     int // among the numbers and the words

	unit  string // of the first amount
	mixed bool
}

// Add counts a value that the column has not had before.
func (t *Tally) Add(cell []byte) {
	switch {
	case IsMissing(cell):
	case IsMissingNumber(cell):
		t.marks++
	case number.Is(cell) || number.Infinity(cell) != 0:
		t.Numbers++
	case formatted.Match(cell):
		t.Numbers++
		t.addAmount(cell)
	default:
		t.Words++
		switch {
		case date.Match(cell):
			t.Dates++
		case IsAmount(cell):
			if a := t.addAmount(cell); !a.attached {
				t.Measurements++
			}
		case bound.Match(cell):
			t.bounds++
		}
	}
}

func (t *Tally) addAmount(cell []byte) Amount {
	a, ok := ParseAmount(cell)
	if ok {
		t.Amounts++
		t.unit = cmp.Or(t.unit, a.Unit)
		t.mixed = t.mixed || !SameUnit(a.Unit, t.unit)
	}
	return a
}

// HasUnit reports whether the first amount has the given unit.
func (t Tally) HasUnit(unit string) bool {
	return t.Amounts > 0 && (unit == "" || SameUnit(unit, t.unit))
}

// HasOneUnit reports whether all values are amounts of the same unit.
func (t Tally) HasOneUnit() bool { return t.Amounts > 0 && t.Amounts == t.Numbers+t.Words && !t.mixed }

// IsText weighs different values, not cells, so that a word for "not measured"
// cannot outvote the numbers however often it occurs. Beside numbers, bounds
// such as <0.1 have no vote.
func (t Tally) IsText() bool {
	if t.Numbers == 0 {
		return t.Words+t.marks > 0
	}
	return t.Words-t.bounds > t.Numbers
}

// IsNumeric reports whether there are numbers, and the words do not outvote them.
func (t Tally) IsNumeric() bool { return t.Numbers > 0 && !t.IsText() }

// Count tallies the different values of a column. It stops early in one that is
// plainly numeric.
func Count(column iter.Seq[[]byte]) (t Tally) {
	const plainly = 20
	seen := map[string]bool{}
	for cell := range column {
		if !seen[string(cell)] {
			seen[string(cell)] = true
			t.Add(cell)
			if t.Numbers > t.Words+plainly {
				break
			}
		}
	}
	return t
}

// identifierName matches the names that people, pandas, R and Spark give to row numbers.
var identifierName = regexp.MustCompile(`^((?i:id|.*[ _.-]id|index|row|row[ _.]?(names?|num|number))|.*[\p{Ll}\d]I[Dd]|Unnamed: \d+(\.\d+)*|\.\.\.\d+|__index_level_\d+__)$`)

// IsIdentifierName reports whether a column of different integers with this name
// only identifies the rows.
func IsIdentifierName(name string) bool { return identifierName.MatchString(name) }
