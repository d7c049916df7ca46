package dataset

import (
	"regexp"
	"strings"
)

const missingAdvice = "pass --missing drop to leave out such rows, or --missing mean to fill them in"

// isMissing recognises what stands for no value in any column.
func isMissing(cell []byte) bool {
	switch string(cell) {
	case "", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "-nan", "NAN", "NULL", "null", `\N`:
		return true
	}
	return false
}

// isMissingNumber adds the marks that could be levels in a column of text.
func isMissingNumber(cell []byte) bool {
	switch string(cell) {
	case "?", ".", "None", "na", "missing":
		return true
	}
	return isMissing(cell)
}

// isWord reports whether a cell is neither a number nor a mark for a missing one.
func isWord(cell []byte) bool { return !isMissingNumber(cell) && !isNumber(cell) }

const monthPattern = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?`

var (
	// amount matches a number with a currency sign, a percent sign, the
	// brackets or trailing minus of a debit, full-width digits or Fortran's
	// exponent. It is not read, but must not pass for a category.
	amount = regexp.MustCompile(`^[-+−(]?(\p{Sc}\s?[-+−]?[\d.,]+\)?|[\d.,\s\x{a0}\x{202f}]*\d[\s\x{a0}\x{202f}]?([-%)]|\p{Sc})|[－．，０-９]+|\d*\.\d+[dD][-+]\d+)$`)

	// measurement matches a number with a unit. A few of them make a category.
	measurement = regexp.MustCompile(`^[-+−]?(\d+ |\d*[.,]\d+ ?)[\pL°/²³]{1,8}$`)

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

// A tally counts the different numbers and words of a column.
type tally struct {
	numbers, words              int
	dates, measurements, bounds int // among the words
	marks                       int // of missing numbers, which text may have as levels
}

func (t *tally) add(cell []byte) {
	switch {
	case isMissing(cell):
	case isMissingNumber(cell):
		t.marks++
	case isNumber(cell) || amount.Match(cell) || infinity(cell) != 0:
		t.numbers++
	default:
		t.words++
		switch {
		case date.Match(cell):
			t.dates++
		case measurement.Match(cell):
			t.measurements++
		case bound.Match(cell):
			t.bounds++
		}
	}
}

// isText weighs different values, not cells, so that a word for "not measured"
// cannot outvote the numbers however often it occurs. Beside numbers, bounds
// such as <0.1 have no vote.
func (t tally) isText() bool {
	if t.numbers == 0 {
		return t.words+t.marks > 0
	}
	return t.words-t.bounds > t.numbers
}

// tallyColumn stops early in a column that is plainly numeric.
func tallyColumn(rows []record, j int) (t tally) {
	const plainly = 20
	seen := map[string]bool{}
	for _, r := range rows {
		if j < len(r.cells) && !seen[string(r.cells[j])] {
			seen[string(r.cells[j])] = true
			if t.add(r.cells[j]); t.numbers > t.words+plainly {
				break
			}
		}
	}
	return t
}
