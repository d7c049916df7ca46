package dataset

import (
	"fmt"
	"slices"

	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
)

// Schema records how the columns of a file became those of X, so that new data
// can be read the same way. It is meant to be saved as JSON beside a model.
type Schema struct {
	// Width is the number of columns of X.
	Width int `json:"width"`
	// Columns describes the predictors of a table, in the order of X. It is empty
	// for a file that was a matrix already.
	Columns []Column `json:"columns,omitempty"`
	// Fields is the number of columns that the table had, used or not.
	Fields int `json:"fields,omitempty"`
	// Response is the name of the response column, if there was one.
	Response string `json:"response,omitempty"`
	// ResponseField is its number in the table, counted from 1.
	ResponseField int `json:"response_field,omitempty"`
	// Impute is true if missing values were to be replaced by means.
	Impute bool `json:"impute,omitempty"`
	// KeepGaps is true if the table was read under MissingKeep.
	KeepGaps bool `json:"keep_gaps,omitempty"`
	// NA lists the further spellings and codes of a missing value, from Options.NA.
	NA []string `json:"na,omitempty"`
	// Decimal is the mark that Options.Decimal gave, if any. It settles new data that could be read either way.
	Decimal string `json:"decimal,omitempty"`
	// IndexBase is the index of the first column, if the file was LIBSVM.
	IndexBase *int `json:"index_base,omitempty"`
}

// Column is one predictor of a table.
type Column struct {
	// Name is its name in the header, or x1, x2, … without one.
	Name string `json:"name"`
	// Field is its number in the table, counted from 1.
	Field int `json:"field"`
	// Levels lists the values of a categorical column. Each has an indicator,
	// but of two levels only the second does. The level "" stands for a missing value.
	Levels []string `json:"levels,omitempty"`
	// GapIndicator is true if a column of numbers is followed in X by an indicator
	// of its missing values.
	GapIndicator bool `json:"gap_indicator,omitempty"`
	// Unit is the currency or unit that its numbers were written with. Under "%"
	// they were divided by 100.
	Unit string `json:"unit,omitempty"`
	// Decimal is the decimal mark that those amounts showed, if they showed one.
	Decimal string `json:"decimal,omitempty"`
	// Means has the mean of each column of X that this one gives.
	Means []float64 `json:"means"`
}

// indicators returns the levels that have a column in X.
func (c *Column) indicators() []string {
	if len(c.Levels) == 2 {
		return c.Levels[1:]
	}
	return c.Levels
}

func (c *Column) width() int {
	if c.GapIndicator {
		return 2
	}
	return max(1, len(c.indicators()))
}

// names returns the name of each column of X, or nil if they have none.
func (s *Schema) names() []string {
	var names []string
	for _, c := range s.Columns {
		if len(c.Levels) == 0 {
			names = append(names, c.Name)
		}
		if c.GapIndicator {
			names = append(names, c.Name+" is missing")
		}
		for _, level := range c.indicators() {
			if level == gapLevel {
				names = append(names, c.Name+" is missing")
			} else {
				names = append(names, c.Name+"="+level)
			}
		}
	}
	return names
}

func (s *Schema) groups() []int {
	if !slices.ContainsFunc(s.Columns, func(c Column) bool { return c.width() > 1 }) {
		return nil
	}
	groups := make([]int, 0, s.Width)
	for g, c := range s.Columns {
		for range c.width() {
			groups = append(groups, g)
		}
	}
	return groups
}

// check reports whether the schema, which may come from a file, is consistent.
func (s *Schema) check() error {
	damaged := func(format string, args ...any) error { return fmt.Errorf("the schema is damaged: "+format, args...) }
	switch {
	case s.Width < 1 || s.Width > limit.Columns:
		return damaged("its width is %d, outside 1 to %d", s.Width, limit.Columns)
	case s.IndexBase != nil && *s.IndexBase != 0 && *s.IndexBase != 1:
		return damaged("its index base is %d, not 0 or 1", *s.IndexBase)
	case s.Fields < 0 || s.ResponseField < 0 || s.ResponseField > s.Fields:
		return damaged("the response is column %d of %d", s.ResponseField, s.Fields)
	case s.Decimal != "" && s.Decimal != "." && s.Decimal != ",":
		return damaged("it has the decimal mark %s", message.Quote(s.Decimal))
	case (s.Impute || s.KeepGaps) && len(s.Columns) == 0:
		return damaged("it has no means to impute")
	}
	names := map[string]bool{"": true, s.Response: true}
	width, previous := 0, 0
	for _, c := range s.Columns {
		switch {
		case names[c.Name]:
			return damaged("the column name %s is empty or repeated", message.Quote(c.Name))
		case c.Field <= previous || c.Field > s.Fields || c.Field == s.ResponseField:
			return damaged("column %s cannot be number %d", message.Quote(c.Name), c.Field)
		case len(slices.Compact(slices.Sorted(slices.Values(c.Levels)))) != len(c.Levels):
			return damaged("column %s repeats a level", message.Quote(c.Name))
		case len(c.Levels) > 0 && (c.GapIndicator || c.Unit != ""):
			return damaged("column %s is both a category and a number", message.Quote(c.Name))
		case c.Decimal != "" && c.Decimal != "." && c.Decimal != ",":
			return damaged("column %s has the decimal mark %s", message.Quote(c.Name), message.Quote(c.Decimal))
		case len(c.Means) != c.width() || number.FirstNonFinite(c.Means) >= 0:
			return damaged("column %s needs %s", message.Quote(c.Name), message.Count(c.width(), "finite mean"))
		}
		names[c.Name], previous = true, c.Field
		width += c.width()
	}
	if len(s.Columns) > 0 && width != s.Width {
		return damaged("its width is %d, but its columns make %d", s.Width, width)
	}
	return nil
}
