package dataset

import (
	"fmt"
	"math"
	"strconv"

	"github.com/sqrtreg/sqrtreg/dataset/internal/blocks"
	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// A role is what a column is used for.
type role uint8

const (
	unassigned role = iota
	skipped
	predictor
	response
	weight
)

// A kind is what a column holds.
type kind uint8

const (
	undecided kind = iota // nothing but missing values so far
	numeric
	textual
)

type column struct {
	name         string
	field        int // position in the file, from 0
	slot         int // position among the stored columns
	role         role
	kind         kind
	categorical  bool    // by the user's word
	saved        *Column // what a schema says of it
	codes        map[string]int
	levels       []string // by code
	levelLines   []int    // by code, the line of its first use
	firstMissing int      // line of the first missing value
}

// A table collects rows before it is known which columns and rows will be kept.
type table struct {
	opts       *Options
	notation   number.Notation
	rowNoun    string // what messages call the place of a row
	named      bool
	columns    []column
	stored     []*column            // those in use, in the file's order
	predictors []*column            // in the order of X
	store      blocks.List[float64] // by rows: a number, the code of a level, or NaN if missing
	rows       int
	notes      []string
}

// newTable prepares for rows of the given width. The header may be nil.
func newTable(width int, header []string, opts *Options) (*table, error) {
	if width > limit.TableColumns {
		return nil, fmt.Errorf("the table has %d columns; the limit is %d", width, limit.TableColumns)
	}
	t := &table{opts: opts, rowNoun: "line", named: header != nil, columns: make([]column, width)}
	for j := range t.columns {
		t.columns[j].field = j
	}
	t.setNames(header)
	if err := t.assignRoles(); err != nil {
		return nil, err
	}
	for j := range t.columns {
		if c := &t.columns[j]; c.role > skipped {
			c.slot, t.stored = len(t.stored), append(t.stored, c)
		}
	}
	return t, nil
}

func (t *table) notef(format string, args ...any) {
	t.notes = append(t.notes, fmt.Sprintf(format, args...))
}

// errorAt places an error at a cell.
func (t *table) errorAt(c *column, line int, format string, args ...any) error {
	return fmt.Errorf("%s %d, column %d (%s): %s", t.rowNoun, line, c.field+1, message.Quote(c.name), fmt.Sprintf(format, args...))
}

// decide sets the kind of a column from some of its values.
func (c *column) decide(values cells.Tally) {
	if values.IsText() {
		c.kind = textual
	} else if values.Numbers > 0 {
		c.kind = numeric
	}
}

func (t *table) addCell(c *column, cell []byte, line int) error {
	if c.kind == undecided {
		var one cells.Tally
		one.Add(cell)
		c.decide(one)
	}
	if c.kind == numeric {
		if v, ok := t.notation.Parse(cell); ok {
			if v < 0 && c.role == weight {
				return t.errorAt(c, line, "the weight %v is negative", v)
			}
			t.store.Push(v)
			return nil
		}
		if !cells.IsMissingNumber(cell) {
			return t.strayError(c, cell, line)
		}
	} else if !cells.IsMissing(cell) {
		return t.addLevel(c, cell, line)
	}
	t.addMissing(c, line)
	return nil
}

// addNumber is addCell for a value of a binary file.
func (t *table) addNumber(c *column, v float64, row int) error {
	switch {
	case math.IsNaN(v):
		t.addMissing(c, row)
	case c.kind == textual:
		return t.addLevel(c, strconv.AppendFloat(nil, v, 'f', -1, 64), row)
	default:
		c.kind = numeric
		t.store.Push(v)
	}
	return nil
}

func (t *table) addMissing(c *column, line int) {
	if c.firstMissing == 0 {
		c.firstMissing = line
	}
	t.store.Push(math.NaN())
}

func (t *table) strayError(c *column, cell []byte, line int) error {
	advice := "correct it"
	switch {
	case number.Is(cell):
		advice = "pass " + option.Decimal + " if the decimal mark was mistaken, or correct it"
	case cells.IsFormatted(cell):
		advice = "save the column as plain numbers"
	case t.rows == 0 && c.role == response:
		advice = "the response must be numeric; pass " + option.SkipRows + " or " + option.Header + " if the data starts further down"
	case t.rows == 0:
		advice = "correct it, or pass " + option.SkipRows + " or " + option.Header + " if the data starts further down"
	}
	if c.role == predictor && c.saved == nil {
		advice += "; or give the column to " + option.Categorical + " or " + option.Ignore
	}
	return t.errorAt(c, line, "%s is not a finite number: %s", message.Quote(cell), advice)
}

const missingAdvice = "pass " + option.MissingDrop + " to leave out such rows, or " + option.MissingMean + " to fill them in"
