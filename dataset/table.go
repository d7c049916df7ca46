package dataset

import (
	"fmt"
	"iter"

	"github.com/sqrtreg/sqrtreg/dataset/internal/cells"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/number"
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
	name  string
	field int // position in the file, from 0
	slot  int // position among the stored columns
	role  role
	kind  kind
	plain bool // any further plain number can be stored without a check

	// What is known before it is read.
	categorical bool    // by the user's word
	isIndex     bool    // its format says that it labels the rows
	unreadable  string  // why its format cannot give its values
	saved       *Column // what a schema says of it
	absent      bool    // the schema has it, and the file has not
	holdsWords  bool    // by its first values, though its role asks for numbers

	// What reading finds.
	sample        iter.Seq[[]byte] // its first values
	settled       bool             // its kind can change no more
	stray         error            // of the word that turned it into text, in case it holds numbers after all
	guessed       map[float64]int  // the codes of the numbers that it had until then
	words         int              // the levels that are no numbers
	codes         map[string]int
	levels        []string           // by code
	levelLines    []int              // by code, the line of its first use
	spelled       map[spelling][]int // the codes of a schema's levels
	quantity      cells.Quantity
	firstGap      int       // line of the first missing value
	firstPlainGap int       // and of the first that would be one in text too
	unusable      cellCount // new levels, or responses that are not numbers
	tally         tally

	// What is made of it.
	leftOut  bool    // for what it holds
	encoding *Column // how a predictor goes into X
}

// A cellCount counts cells for a note, and remembers the first.
type cellCount struct {
	count, line int
	first       string
}

func (c *cellCount) add(cell []byte, line int) {
	c.count++
	if c.count == 1 {
		c.first, c.line = string(cell), line
	}
}

// A table collects rows before it is known which columns and rows will be kept.
type table struct {
	store
	places
	pass       *pass // takes the rows when the store is full; nil if it is to hold them all
	opts       *Options
	notation   number.Notation
	na         cells.Gaps
	gapName    string // what they call a gap, if not "missing"
	named      bool
	byRecords  bool // the store fills row by row
	misjudged  bool // a column has turned out to be text, after the pass has delivered it as numbers
	totals     totals
	unnamed    int // the columns before the first that has a name
	columns    []column
	stored     []*column // those in use, in the file's order
	predictors []*column // in the order of X
	labels     map[string]*column
	suspects   []*column // the predictors that may be identifiers
	empty      []int     // the rows in the store that have nothing in them
	firstEmpty int       // the line of the first in the table
	counted    rowCounts
	notes      []string
}

// newTable prepares for rows of the given width. The header may be nil.
func newTable(width int, header []string, opts *Options) (*table, error) {
	if width > limit.TableColumns {
		return nil, fmt.Errorf("the table has %d columns; the limit is %d", width, limit.TableColumns)
	}
	t := &table{opts: opts, places: places{rowNoun: "line"}, named: header != nil, columns: make([]column, width)}
	t.na = cells.NewGaps(opts.gapMarks())
	for j := range t.columns {
		t.columns[j].field = j
	}
	t.setNames(header)
	return t, nil
}

// start settles which columns are stored. Rows may be added after it.
func (t *table) start(p *pass) error {
	if err := t.assignRoles(); err != nil {
		return err
	}
	for j := range t.columns {
		c := &t.columns[j]
		optional := c.role == predictor && !c.categorical && c.saved == nil
		if optional && c.isIndex {
			c.unreadable = "pandas' row labels"
		}
		switch {
		case c.role <= skipped:
		case c.unreadable == "":
			c.slot = len(t.stored)
			t.stored = append(t.stored, c)
		case !optional:
			return fmt.Errorf("column %d (%s) cannot be used: %s", j+1, message.Quote(c.name), c.unreadable)
		}
	}
	t.slots, t.totals.run = len(t.stored), make([]columnSum, len(t.stored))
	if p != nil {
		t.join(p)
	}
	return nil
}

func (t *table) notef(format string, args ...any) {
	t.notes = append(t.notes, fmt.Sprintf(format, args...))
}

// errorAt places an error at a cell. A row that is in no file has only its column to name.
func (t *table) errorAt(c *column, line int, format string, args ...any) error {
	if t.rowNoun == "" {
		return fmt.Errorf("column %s: %s", message.Quote(c.name), fmt.Sprintf(format, args...))
	}
	return fmt.Errorf("%s, column %d (%s): %s", t.place(line), c.field+1, message.Quote(c.name), fmt.Sprintf(format, args...))
}
