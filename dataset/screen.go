package dataset

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

const (
	// fewLevels is the most that a column may have to be encoded unasked.
	fewLevels = 100
	// A column of text is an identifier if this share of its values are different.
	identifierShare = 0.9
)

// screenPredictors keeps the columns that can explain a response, with a note
// on each kind that it skips.
func (t *table) screenPredictors() error {
	skips, candidates := map[string][]string{}, t.withRole(predictor)
	t.predictors = nil
	for _, c := range candidates {
		c.leftOut = false
	}
	for _, c := range candidates {
		if err := t.settleKind(c); err != nil {
			return err
		}
		if reason := t.reasonToSkip(c); reason == "" {
			t.predictors = append(t.predictors, c)
		} else {
			c.leftOut = true
			skips[reason] = append(skips[reason], c.name)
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

func (t *table) reasonToSkip(c *column) string {
	const override = " (" + option.Categorical + " encodes it all the same)"
	switch {
	case c.unreadable != "":
		return c.unreadable
	case c.kind == undecided || c.kind == textual && len(c.levels) == 0:
		return "no values"
	case c.categorical:
		return ""
	case t.isRowLabel(c):
		return "row labels, which have no name in the header"
	case c.kind == numeric && t.isRowNumber(c):
		return "looks like an identifier (rename it to use it)"
	case c.kind == numeric:
		return ""
	}
	values, present, levels := c.tallyLevels(), c.tally.present, len(c.levels)
	switch {
	case 2*values.Dates > levels:
		return "looks like a date" + override
	case c.isMostlyUnique(present):
		return "looks like an identifier" + override
	case levels > fewLevels:
		return fmt.Sprintf("text with more than %d levels%s", fewLevels, override)
	case levels == 1 && present == t.counted.rows-t.counted.empty:
		return "the same text in every row"
	}
	t.noteLookalikes(c)
	return ""
}

func (c *column) tallyLevels() (values cells.Tally) {
	for _, level := range c.levels {
		values.Add([]byte(level))
	}
	return values
}

func (c *column) isMostlyUnique(present int) bool {
	return len(c.levels) > 2 && float64(len(c.levels)) >= identifierShare*float64(min(present, limit.Levels))
}

// noteLookalikes points out levels that may be one level typed in two ways.
func (t *table) noteLookalikes(c *column) {
	seen := map[string]string{}
	for _, level := range c.levels {
		key := withoutSlips(level)
		if other, ok := seen[key]; ok {
			t.notef("column %s has both %s and %s, which count as different levels", message.Quote(c.name), message.Quote(other), message.Quote(level))
			return
		}
		seen[key] = level
	}
}
