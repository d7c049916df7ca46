package dataset

import (
	"fmt"
	"sort"
)

// places puts the lines or rows of a table in words. Their numbers run on through the parts of a folder.
type places struct {
	rowNoun string // what messages call the place of a row
	parts   []partStart
	jumps   []jump
}

// A jump is a data row, counted from 0, that is not on the line after the one before it.
type jump struct{ row, line int }

// addLine takes note of the line of a row below all the others.
func (p *places) addLine(row, line int) {
	last := jump{0, 1}
	if n := len(p.jumps); n > 0 {
		last = p.jumps[n-1]
	}
	if line-last.line != row-last.row {
		p.jumps = append(p.jumps, jump{row, line})
	}
}

func (p *places) lineOf(row int) int {
	k := sort.Search(len(p.jumps), func(k int) bool { return p.jumps[k].row > row }) - 1
	if k < 0 {
		return row + 1
	}
	return p.jumps[k].line + row - p.jumps[k].row
}

type partStart struct {
	name  string
	above int // the lines in the parts before it
}

// startPart does nothing for a lone file, which has no name.
func (p *places) startPart(name string, above int) {
	if name != "" {
		p.parts = append(p.parts, partStart{name, above})
	}
}

func (p *places) place(line int) string {
	k := sort.Search(len(p.parts), func(k int) bool { return p.parts[k].above >= line }) - 1
	if k < 0 {
		return fmt.Sprintf("%s %d", p.rowNoun, line)
	}
	return fmt.Sprintf("%s %d", p.rowNoun, line-p.parts[k].above) + ofPart(p.parts[k].name)
}

func ofPart(name string) string {
	if name == "" {
		return ""
	}
	return fmt.Sprintf(" of part %q", name)
}

// inPart puts the name of a part in front of an error, if there are both.
func inPart(name string, err error) error {
	if name == "" || err == nil {
		return err
	}
	return fmt.Errorf("part %q: %w", name, err)
}
