package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

const (
	// fewLevels is the most that a column may have to be encoded unasked.
	fewLevels = 100
	// Up to fewMeasurements values like "36 months" are a category, and more are a
	// quantity that was saved with its unit.
	fewMeasurements = 10
	// A column of text is an identifier if this share of its values are different.
	identifierShare = 0.9
)

// identifierName matches the names that people, pandas and R give to row numbers.
var identifierName = regexp.MustCompile(`^((?i:id|.*[ _.]id|index|row|row[ _.]?names?)|Unnamed: \d+|\.\.\.1)$`)

// screenPredictors keeps the columns that can explain a response, with a note
// on each kind that it skips.
func (t *table) screenPredictors() error {
	skips := map[string][]string{}
	for _, c := range t.withRole(predictor) {
		reason, err := t.reasonToSkip(c)
		if err != nil {
			return err
		}
		if reason == "" {
			t.predictors = append(t.predictors, c)
		} else {
			c.role, skips[reason] = skipped, append(skips[reason], c.name)
		}
	}
	problem := "there is no column to predict from"
	for _, reason := range slices.Sorted(maps.Keys(skips)) {
		t.notef("skipped %s: %s", message.List(skips[reason]), reason)
		problem += "; " + t.notes[len(t.notes)-1]
	}
	if len(t.predictors) == 0 {
		return errors.New(problem)
	}
	return nil
}

func (t *table) reasonToSkip(c *column) (string, error) {
	const override = " (" + option.Categorical + " encodes it all the same)"
	switch {
	case c.unreadable != "":
		return c.unreadable, nil
	case c.kind == undecided || c.kind == textual && len(c.levels) == 0:
		return "no values", nil
	case c.categorical:
		return "", nil
	case c.kind == numeric && identifierName.MatchString(c.name) && t.holdsSerialNumbers(c):
		return "looks like an identifier (rename it to use it)", nil
	case c.kind == numeric:
		return "", nil
	}
	var values cells.Tally
	for _, level := range c.levels {
		values.Add([]byte(level))
	}
	present := 0
	for _, v := range t.values(c) {
		if !math.IsNaN(v) {
			present++
		}
	}
	levels := len(c.levels)
	mostlyUnique := levels > 2 && float64(levels) >= identifierShare*float64(min(present, limit.Levels))
	switch {
	case !values.IsText(), // the sample misled
		2*values.Measurements > levels && (mostlyUnique || levels > fewMeasurements):
		stray := max(0, slices.IndexFunc(c.levels, func(level string) bool { return !number.Is([]byte(level)) }))
		return "", t.strayError(c, []byte(c.levels[stray]), c.levelLines[stray])
	case 2*values.Dates > levels:
		return "looks like a date" + override, nil
	case mostlyUnique:
		return "looks like an identifier" + override, nil
	case levels > fewLevels:
		return fmt.Sprintf("text with more than %d levels%s", fewLevels, override), nil
	case levels == 1 && present == t.rows-len(t.empty):
		return "the same text in every row", nil
	}
	t.noteLookalikes(c)
	return "", nil
}

// noteLookalikes points out levels that may be one level typed in two ways.
func (t *table) noteLookalikes(c *column) {
	seen := map[string]string{}
	for _, level := range c.levels {
		key := strings.ToLower(strings.TrimRight(strings.Join(strings.Fields(norm.NFKC.String(level)), " "), ".,;"))
		if other, ok := seen[key]; ok {
			t.notef("column %s has both %s and %s, which count as different levels", message.Quote(c.name), message.Quote(other), message.Quote(level))
			return
		}
		seen[key] = level
	}
}

// holdsSerialNumbers reports whether a column's values are different integers.
func (t *table) holdsSerialNumbers(c *column) bool {
	values := without(t.column(c), mask(t.rows, t.empty))
	slices.Sort(values)
	return !slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) }) &&
		len(slices.Compact(values)) == t.rows-len(t.empty)
}

// screenRows returns which rows to leave out. It takes NaN in y or weights,
// either of which may be nil, as missing.
func (t *table) screenRows(y, weights []float64) ([]bool, error) {
	var gaps []*column
	for _, c := range t.stored {
		if c.firstGap > 0 && c.role != skipped {
			gaps = append(gaps, c)
		}
	}
	policy := t.opts.missing()
	if policy == MissingError && len(gaps) > 0 {
		c := slices.MinFunc(gaps, func(a, b *column) int { return cmp.Compare(a.firstGap, b.firstGap) })
		return nil, t.errorAt(c, c.firstGap, "the value is missing: %s", missingAdvice)
	}
	drop := mask(t.rows, t.empty)
	for i := range drop {
		drop[i] = drop[i] || y != nil && math.IsNaN(y[i]) || weights != nil && math.IsNaN(weights[i])
	}
	var filled []string
	for _, c := range gaps {
		switch {
		case policy == MissingDrop || c.role == label:
			for i, v := range t.values(c) {
				drop[i] = drop[i] || math.IsNaN(v)
			}
		case c.role != predictor:
		case c.saved != nil && c.saved.Means == nil:
			return nil, t.errorAt(c, c.firstGap, "the value is missing, and the model holds no mean to fill in: pass "+option.MissingDrop)
		default:
			filled = append(filled, c.name)
		}
	}
	if len(filled) > 0 {
		t.notef("filled in the mean for missing values of %s", message.List(filled))
	}
	return drop, nil
}
