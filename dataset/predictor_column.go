package dataset

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// A usedColumn is a column of a table as a Predictor reads it. Its usual values are looked
// up, and the others go to the reader of files, with a copy of the column for it to write to.
type usedColumn struct {
	name     string
	byText   map[string]int // the codes of its levels, or nil for numbers
	byNumber map[float64]int
	common   []codedLevel // the most frequent, which are quicker to compare than to look up
	fills    bool

	slopes           []float64 // the coefficient of each column of X that it gives
	unknown, missing float64   // what those add up to for a new level, and for a gap

	encoder *encoder
	column  column
}

type codedLevel struct {
	text string
	code int
}

func (t *table) newUsedColumn(saved *Column) *usedColumn {
	u := &usedColumn{name: saved.Name, fills: t.opts.missing().fills(), slopes: make([]float64, saved.width())}
	u.column.adopt(saved)
	u.encoder = t.encoder(&u.column)
	if len(saved.Levels) == 0 {
		return u
	}
	t.findLevel(&u.column, gapLevel) // lists the spellings, once for all the copies
	u.byText, u.byNumber = map[string]int{}, map[float64]int{}
	for code, level := range saved.Levels {
		if cells.IsMissing([]byte(level)) || t.na.HasText([]byte(level), t.notation) {
			continue
		}
		u.byText[level] = code
		u.common = append(u.common, codedLevel{level, code})
		if v, ok := number.Parse([]byte(level)); ok {
			u.byNumber[v] = t.findLevel(&u.column, strconv.FormatFloat(v, 'f', -1, 64))
		}
	}
	if len(saved.Means) == len(saved.Levels) {
		slices.SortFunc(u.common, func(a, b codedLevel) int { return cmp.Compare(saved.Means[b.code], saved.Means[a.code]) })
	}
	const mostCommon = 5
	u.common = u.common[:min(len(u.common), mostCommon)]
	return u
}

// sum adds up the terms of degree 1 for a value, a code or a gap.
func (u *usedColumn) sum(v float64) (sum float64) {
	if math.IsNaN(v) && !u.fills {
		return math.NaN()
	}
	for k, to := u.encoder.span(v); k < to; k++ {
		sum += u.slopes[k] * u.encoder.at(k, v)
	}
	return sum
}

// effect is sum, in a time that does not grow with the levels.
func (u *usedColumn) effect(v float64) float64 {
	switch {
	case math.IsNaN(v):
		return u.missing
	case u.byText == nil:
		return u.slopes[0] * v
	case v == newLevel:
		return u.unknown
	}
	if k := u.encoder.byCode[int(v)]; k != noIndicator {
		return u.slopes[k]
	}
	return 0
}

// read returns the value that a table would store for the column.
func (u *usedColumn) read(t *table, row map[string]any) (v float64, err error) {
	value, found := row[u.name]
	if !found {
		value, found = u.inOtherCase(t.opts.Schema, row)
	}
	if !found {
		return 0, fmt.Errorf("the row lacks the column %s, which the model needs", message.Quote(u.name))
	}
	switch value := value.(type) {
	case float64:
		v, err = u.readNumber(t, value)
	case string:
		v, err = u.readText(t, value)
	default:
		v, err = u.readOther(t, value)
	}
	if err == nil && math.IsNaN(v) && !u.fills {
		return 0, t.errorAt(&u.column, 0, "the value is missing, and the model was not fitted with "+option.MissingMean+" or "+option.MissingKeep)
	}
	return v, err
}

// inOtherCase takes a name that only this column can be meant by, as matchNames does.
func (u *usedColumn) inOtherCase(s *Schema, row map[string]any) (value any, found bool) {
	for name, v := range row {
		name = norm.NFC.String(strings.TrimSpace(name))
		if name == u.name {
			return v, true
		}
		if !strings.EqualFold(name, u.name) || name == s.Response || slices.ContainsFunc(s.Columns, func(c Column) bool { return c.Name == name }) {
			continue
		}
		if found {
			return nil, false
		}
		value, found = v, true
	}
	return value, found
}

func (u *usedColumn) readNumber(t *table, v float64) (float64, error) {
	switch {
	case math.IsNaN(v) || t.na.HasValue(v):
		return math.NaN(), nil
	case u.byText == nil && !math.IsInf(v, 0):
		return v, nil
	}
	if code, known := u.byNumber[v]; known {
		return float64(code), nil
	}
	return t.readNumber(new(u.column), v, 0)
}

func (u *usedColumn) readText(t *table, text string) (float64, error) {
	for _, level := range u.common {
		if level.text == text {
			return float64(level.code), nil
		}
	}
	if u.byText == nil {
		if v, ok := number.Parse([]byte(text)); ok {
			return u.readNumber(t, v)
		}
	}
	if cells.IsMissing([]byte(text)) {
		return math.NaN(), nil
	}
	if code, known := u.byText[text]; known {
		return float64(code), nil
	}
	if trimmed := strings.TrimSpace(text); len(trimmed) < len(text) {
		return u.readText(t, trimmed)
	}
	return t.readCell(new(u.column), cleanText([]byte(text)), 0)
}

func (u *usedColumn) readOther(t *table, value any) (float64, error) {
	switch v := reflect.ValueOf(value); {
	case value == nil:
		return math.NaN(), nil
	case v.CanInt():
		return u.readNumber(t, float64(v.Int()))
	case v.CanUint():
		return u.readNumber(t, float64(v.Uint()))
	case v.CanFloat():
		return u.readNumber(t, v.Float())
	case v.Kind() == reflect.String:
		return u.readText(t, v.String())
	case v.Kind() != reflect.Bool:
		return 0, t.errorAt(&u.column, 0, "a %T is no number, string, bool or nil", value)
	case u.byText != nil && len(u.byNumber) == 0:
		return u.readText(t, strconv.FormatBool(v.Bool()))
	case v.Bool():
		return u.readNumber(t, 1)
	}
	return u.readNumber(t, 0)
}
