package dataset

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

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
	label
)

// A kind is what a column holds.
type kind uint8

const (
	undecided kind = iota // nothing but missing values so far
	numeric
	textual
)

type column struct {
	name        string
	field       int // position in the file, from 0
	slot        int // position among the stored columns
	role        role
	kind        kind
	categorical bool    // by the user's word
	unreadable  string  // why its format cannot give its values
	saved       *Column // what a schema says of it
	codes       map[string]int
	levels      []string // by code
	levelLines  []int    // by code, the line of its first use
	firstGap    int      // line of the first missing value
}

// A table collects rows before it is known which columns and rows will be kept.
type table struct {
	store
	opts       *Options
	notation   number.Notation
	rowNoun    string // what messages call the place of a row
	named      bool
	columns    []column
	stored     []*column // those in use, in the file's order
	predictors []*column // in the order of X
	labels     map[string]*column
	empty      []int // the rows that have nothing in them
	firstEmpty int   // the line of the first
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
	return t, nil
}

// start settles which columns are stored. Rows may be added after it.
func (t *table) start() error {
	if err := t.assignRoles(); err != nil {
		return err
	}
	for j := range t.columns {
		switch c := &t.columns[j]; {
		case c.role <= skipped:
		case c.unreadable == "":
			c.slot, t.stored = len(t.stored), append(t.stored, c)
		case c.role != predictor || c.categorical || c.saved != nil:
			return fmt.Errorf("column %d (%s) cannot be used: %s", j+1, message.Quote(c.name), c.unreadable)
		}
	}
	t.slots = len(t.stored)
	return nil
}

func (t *table) notef(format string, args ...any) {
	t.notes = append(t.notes, fmt.Sprintf(format, args...))
}

// errorAt places an error at a cell.
func (t *table) errorAt(c *column, line int, format string, args ...any) error {
	return fmt.Errorf("%s %d, column %d (%s): %s", t.rowNoun, line, c.field+1, message.Quote(c.name), fmt.Sprintf(format, args...))
}

// decide sets the kind of a column, unless it is known, from its first values.
func (t *table) decide(c *column, sample iter.Seq[[]byte]) {
	if c.kind != undecided {
		return
	}
	if values := cells.Count(sample); values.IsText() {
		c.kind = textual
	} else if values.Numbers > 0 {
		c.kind = numeric
	}
}

// readCell returns the value to store for a cell of text.
func (t *table) readCell(c *column, cell []byte, line int) (float64, error) {
	if c.kind == undecided && !cells.IsMissing(cell) {
		t.decide(c, slices.Values([][]byte{cell}))
	}
	if c.kind == numeric {
		if v, ok := t.notation.Parse(cell); ok {
			return t.readNumber(c, v, line)
		}
		if !cells.IsMissingNumber(cell) {
			return 0, t.strayError(c, cell, line)
		}
	} else if !cells.IsMissing(cell) {
		return t.readLevel(c, cell, line)
	}
	return t.readNumber(c, math.NaN(), line)
}

// readNumber returns the value to store for a number, or for NaN, which is a gap.
func (t *table) readNumber(c *column, v float64, line int) (float64, error) {
	switch {
	case math.IsNaN(v):
		c.firstGap = cmp.Or(c.firstGap, line)
	case math.IsInf(v, 0):
		return 0, t.errorAt(c, line, "the value is infinite")
	case c.kind == textual:
		return t.readLevel(c, strconv.AppendFloat(nil, v, 'f', -1, 64), line)
	case v < 0 && c.role == weight:
		return 0, t.errorAt(c, line, "the weight %v is negative", v)
	default:
		c.kind = numeric
	}
	return v, nil
}

func (t *table) strayError(c *column, cell []byte, line int) error {
	advice := "correct it"
	switch {
	case number.Is(cell):
		advice = "pass " + option.Decimal + " if the decimal mark was mistaken, or correct it"
	case cells.IsFormatted(cell):
		advice = "save the column as plain numbers"
	case t.rows == 1 && c.role == response:
		advice = "the response must be numeric; pass " + option.SkipRows + " or " + option.Header + " if the data starts further down"
	case t.rows == 1:
		advice = "correct it, or pass " + option.SkipRows + " or " + option.Header + " if the data starts further down"
	}
	if c.role == predictor && c.saved == nil {
		advice += "; or give the column to " + option.Categorical + " or " + option.Ignore
	}
	return t.errorAt(c, line, "%s is not a finite number: %s", message.Quote(cell), advice)
}

const missingAdvice = "pass " + option.MissingDrop + " to leave out such rows, or " + option.MissingMean + " to fill them in"
