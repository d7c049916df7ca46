// Package parquet lets package dataset read Parquet files, and folders of them
// as Spark writes them. It is imported for that effect alone:
//
//	import _ "github.com/sqrtreg/sqrtreg/dataset/parquet"
package parquet

// The metadata and the encodings are decoded by parquet-go. Its reader of whole
// files is not used, because it takes as much memory as a damaged file asks for,
// and no program recovers from that. So this package walks the pages itself, and
// checks each size before a library sees it. It starts no goroutine.

import (
	"context"
	"fmt"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

func init() { format.Register(format.Parquet, open) }

// A table is the row groups of all parts, one below the other.
type table struct {
	columns   []format.Column
	positions []position // of the last columns
	groups    []group
	cursor    cursor
	cursors   []cursor // by column
	codecs    codecs
	budget    budget
}

// A group has one chunk for each column of the table, other than the positions of vectors.
type group struct {
	file     *format.File
	firstRow int64 // in its file, from 0
	rows     int
	chunks   []chunk
}

func open(_ context.Context, in format.Input) (format.Content, error) {
	t := &table{}
	parts := make([]*part, len(in.Files))
	for k := range in.Files {
		file := &in.Files[k]
		var err error
		parts[k], err = readPart(file)
		if err != nil {
			return format.Content{}, inPart(file, err)
		}
		t.budget.size += file.Size
	}
	if err := t.assemble(parts); err != nil {
		t.codecs.close()
		return format.Content{}, err
	}
	return format.Content{Table: t, Parts: t.parts(), Close: t.codecs.close}, nil
}

func (t *table) assemble(parts []*part) error {
	if err := t.join(parts); err != nil {
		return err
	}
	rows, columns := t.size()
	if most := limit.Values(t.budget.size); rows > most/max(columns, 1) {
		return fmt.Errorf("the table claims %d × %d values; the limit for %d bytes of Parquet is %d", rows, columns, t.budget.size, most)
	}
	for j := range len(t.columns) {
		if t.columns[j].Skip != isNested {
			continue
		}
		if err := t.addPositions(j); err != nil {
			return err
		}
	}
	return nil
}

func (t *table) parts() (parts []format.Part) {
	for k, g := range t.groups {
		if k == 0 || g.file != t.groups[k-1].file {
			parts = append(parts, format.Part{Name: g.file.Name})
		}
		parts[len(parts)-1].Rows += g.rows
	}
	return parts
}

func inPart(file *format.File, err error) error {
	if file.Name == "" {
		return err
	}
	return fmt.Errorf("part %q: %w", file.Name, err)
}

func damaged(cause string, args ...any) error {
	return fmt.Errorf("the file is damaged: "+cause, args...)
}

// size counts the columns that can be read.
func (t *table) size() (rows, columns int64) {
	for _, g := range t.groups {
		rows += int64(g.rows)
	}
	for _, c := range t.columns {
		if c.Skip == "" {
			columns++
		}
	}
	return rows, columns
}

func (t *table) Columns() []format.Column { return t.columns }

func (t *table) Groups() []int {
	rows := make([]int, len(t.groups))
	for k, g := range t.groups {
		rows[k] = g.rows
	}
	return rows
}

func (t *table) Read(group, column, first, rows int, to format.Sink) error {
	g, described := &t.groups[group], &t.columns[column]
	if column >= len(g.chunks) {
		p := t.positions[column-len(g.chunks)]
		return p.of.read(t, group, p.index, first, rows, to)
	}
	if f := g.chunks[column].field; f.constant {
		return repeat(f.value, described.Text, rows, to)
	}
	c := t.cursorFor(column, rows == g.rows)
	if first == 0 {
		c.start(g, &g.chunks[column], &t.codecs, &t.budget)
	}
	for end := first + rows; first < end; {
		if c.page.row == c.page.rows {
			if err := c.nextPage(); err != nil {
				return t.errorAt(g, column, first, err)
			}
		}
		n := min(end-first, c.page.rows-c.page.row)
		if err := c.send(n, to); err != nil {
			return err
		}
		first += n
	}
	return nil
}

// errorAt places an error at a row of a group, counted from 0.
func (t *table) errorAt(g *group, column, row int, err error) error {
	return inPart(g.file, fmt.Errorf("column %s, from row %d: %w", message.Quote(t.columns[column].Name), g.firstRow+int64(row)+1, err))
}

// cursorFor gives a column a cursor of its own only if it must keep its place.
func (t *table) cursorFor(column int, wholeChunk bool) *cursor {
	if wholeChunk {
		return &t.cursor
	}
	if t.cursors == nil {
		t.cursors = make([]cursor, len(t.columns)-len(t.positions))
	}
	return &t.cursors[column]
}

// A budget bounds the bytes that the pages of a table unpack to.
type budget struct {
	size  int64 // of the files
	spent int64
}

func (b *budget) spend(c *chunk, bytes int64) error {
	c.spent, b.spent = c.spent+bytes, b.spent+bytes
	if most := limit.Unpacked(b.size); b.spent > most {
		return fmt.Errorf("the data claims to unpack to %d bytes or more; the limit for %d bytes of Parquet is %d", b.spent, b.size, most)
	}
	return nil
}

// refund lets a chunk be read again.
func (b *budget) refund(c *chunk) { c.spent, b.spent = 0, b.spent-c.spent }
