package dataset

// A table's column of vectors keeps its place and its number, and its positions follow as further columns.

import (
	"math"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// ignorePositions lets the name of a column of vectors stand for all its positions.
func (t *table) ignorePositions(described []format.Column) {
	for _, key := range t.opts.Ignore {
		c, err := t.find(option.Ignore, key)
		if err != nil || t.opts.Schema != nil { // assignRoles reports the error
			continue
		}
		for _, j := range described[c.field].Positions {
			t.columns[j].role = skipped
		}
	}
}

// noteVectors says that they were read, in place of the note that they were skipped.
func (t *table) noteVectors(described []format.Column) {
	for j, d := range described {
		if c := &t.columns[j]; len(d.Positions) > 0 && c.role == predictor {
			c.role = skipped
			t.notef("read the vectors in %s as %s, from %s on", message.Quote(c.name), message.Count(len(d.Positions), "column"), message.Quote(t.columns[d.Positions[0]].name))
		}
	}
}

// rowsAtOnce bounds the vectors that a reader must hold while their positions are read one by one.
func rowsAtOnce(described []format.Column) int {
	const heldValues, fewestRows = 1 << 18, 32
	positions := len(described) - len(format.WithoutPositions(described))
	if positions == 0 {
		return math.MaxInt
	}
	return max(fewestRows, heldValues/positions)
}
