package parquet

// A column of vectors gives a column for each position. A vector is a list of numbers, or
// Spark's struct {type, size, indices, values}, which is sparse if its type is 0.

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	meta "github.com/parquet-go/parquet-go/format"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/limit"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

// The leaves of Spark's struct.
const (
	sparkType = iota
	sparkSize
	sparkIndices
	sparkValues
)

var sparkNames = []string{"type", "size", "indices", "values"}

// freePositions is how many columns the vectors of any file may give, beyond one for each byte.
const freePositions = 1 << 16

// vectorLeaves returns the leaves of a column's tree if it may hold vectors, or else nil.
func vectorLeaves(tree []meta.SchemaElement, firstLeaf int) []*field {
	if leaf, rest := readNestedLeaf(tree, nesting{}); leaf != nil && leaf.nesting.listed > 0 && len(rest) == 0 {
		leaf.leaf = firstLeaf
		return []*field{leaf}
	}
	outer, ok := nesting{}.enter(&tree[0])
	if !ok || outer.listed > 0 || int(tree[0].NumChildren.V) != len(sparkNames) {
		return nil
	}
	leaves, rest := make([]*field, len(sparkNames)), tree[1:]
	for k, name := range sparkNames {
		if rest[0].Name != name {
			return nil
		}
		leaves[k], rest = readNestedLeaf(rest, outer)
		if leaves[k] == nil || (leaves[k].nesting.listed > 0) != (k >= sparkIndices) {
			return nil
		}
		leaves[k].leaf = firstLeaf + k
	}
	return leaves
}

// readNestedLeaf goes down groups of one child to a leaf of numbers, or returns nil.
func readNestedLeaf(tree []meta.SchemaElement, n nesting) (leaf *field, rest []meta.SchemaElement) {
	const deepest = 3 // the list, its repeated group and the element
	for k := range min(len(tree), deepest) {
		e := tree[k]
		var ok bool
		n, ok = n.enter(&e)
		if !ok || e.NumChildren.V > 1 {
			break
		}
		if !isLeaf(&e) {
			continue
		}
		e.RepetitionType.V = meta.Required
		if f, err := describe(&e); err == nil && f.convert != nil {
			f.nesting = n
			return f, tree[k+1:]
		}
		break
	}
	return nil, nil
}

// enter returns the nesting inside an element, unless that is a list in a list.
func (n nesting) enter(e *meta.SchemaElement) (inside nesting, ok bool) {
	switch e.RepetitionType.V {
	case meta.Optional:
		n.present++
	case meta.Repeated:
		return nesting{n.present + 1, n.present + 1}, n.listed == 0
	}
	return n, true
}

// A vector is one row of a column of vectors.
type vector struct {
	isNull  bool
	length  int
	values  []float64
	sparse  bool
	indices []float64 // of the values, if it is sparse
}

// expand writes the vector as one row of a block that is stored by columns.
func (v *vector) expand(block []float64, row, rows int) {
	absent := 0.0
	if v.isNull {
		absent = math.NaN()
	}
	for at := row; at < len(block) && (v.isNull || v.sparse); at += rows {
		block[at] = absent
	}
	for k, value := range v.values {
		position := k
		if v.sparse {
			position = int(v.indices[k])
		}
		block[position*rows+row] = value
	}
}

// A vectorColumn decodes some rows at a time, from which each position takes its values.
type vectorColumn struct {
	column, length int
	leaves         []listCursor

	block              []float64 // by positions
	group, first, rows int       // of the block
}

func (c *vectorColumn) start(t *table, g *group) {
	leaves := g.chunks[c.column].leaves
	c.leaves = slices.Grow(c.leaves[:0], len(leaves))[:len(leaves)] // with their buffers
	for k := range leaves {
		c.leaves[k].start(g, &leaves[k], &t.codecs, &t.budget)
		c.leaves[k].run = nil
	}
}

func (c *vectorColumn) next() (v vector, err error) {
	if len(c.leaves) == 1 {
		v.values, v.isNull, err = c.leaves[0].next()
	} else {
		v, err = c.nextOfSpark()
	}
	if v.isNull {
		return vector{isNull: true}, err
	}
	if !v.sparse {
		v.length = len(v.values)
	}
	return v, err
}

func (c *vectorColumn) nextOfSpark() (v vector, err error) {
	kind, kindErr := c.leaves[sparkType].nextValue()
	size, sizeErr := c.leaves[sparkSize].nextValue()
	indices, _, indicesErr := c.leaves[sparkIndices].next()
	values, _, valuesErr := c.leaves[sparkValues].next()
	if err := cmp.Or(kindErr, sizeErr, indicesErr, valuesErr); err != nil {
		return v, err
	}
	if kind != 0 {
		return vector{isNull: math.IsNaN(kind), values: values}, nil
	}
	if !(0 <= size && size <= math.MaxInt32) || len(indices) != len(values) {
		return v, damaged("a sparse vector of size %v has %d indices for %d values", size, len(indices), len(values))
	}
	length, previous := int(size), -1.0
	for _, index := range indices {
		if !(previous < index && 0 <= index && index < float64(length)) {
			return v, damaged("the indices of a sparse vector do not rise from 0 to below its size, %d", length)
		}
		previous = index
	}
	return vector{length: length, values: values, sparse: true, indices: indices}, nil
}

var errRagged = errors.New("holds lists of different lengths")

// each gives some rows of a group to use. It sets the length by the first vector that it meets.
func (c *vectorColumn) each(t *table, g *group, first, rows int, use func(row int, v *vector)) error {
	if first == 0 {
		c.start(t, g)
	}
	v := vector{isNull: true} // as in a part that lacks the column
	for row := range rows {
		if len(c.leaves) > 0 {
			var err error
			v, err = c.next()
			if err != nil {
				return t.errorAt(g, c.column, first+row, err)
			}
		}
		if !v.isNull && c.length < 0 {
			c.length = v.length
		}
		if !v.isNull && v.length != c.length {
			return fmt.Errorf("%w, such as %d and %d", errRagged, c.length, v.length)
		}
		use(row, &v)
	}
	if first+rows == g.rows && slices.ContainsFunc(c.leaves, func(leaf listCursor) bool { return leaf.hasMore() }) {
		return t.errorAt(g, c.column, g.rows-1, damaged("the column has more lists than there are rows"))
	}
	return nil
}

// read gives the sink one position of some rows.
func (c *vectorColumn) read(t *table, group, position, first, rows int, to format.Sink) error {
	if c.group != group || c.first != first || c.rows != rows {
		c.block, c.rows = resize(c.block, rows*c.length), 0
		if err := c.each(t, &t.groups[group], first, rows, func(row int, v *vector) { v.expand(c.block, row, rows) }); err != nil {
			return err
		}
		c.group, c.first, c.rows = group, first, rows
	}
	return to.Numbers(c.block[position*rows:][:rows])
}

// A position is a column of the table that comes from vectors.
type position struct {
	of    *vectorColumn
	index int
}

// addPositions reads a column through, and if it holds vectors of one length, adds
// their positions as the last columns of the table.
func (t *table) addPositions(column int) error {
	holdsOther := func(g group) bool { return g.chunks[column].leaves == nil && !g.chunks[column].field.constant }
	if slices.ContainsFunc(t.groups, holdsOther) {
		return nil
	}
	c, whole := &vectorColumn{column: column, length: -1}, &t.columns[column]
	for k := range t.groups {
		g := &t.groups[k]
		if g.chunks[column].leaves == nil {
			continue
		}
		if err := c.each(t, g, 0, g.rows, func(int, *vector) {}); errors.Is(err, errRagged) {
			whole.Skip = err.Error()
			return nil
		} else if err != nil {
			return err
		}
	}
	rows, columns := t.size()
	length, size := int64(c.length), t.budget.size
	if int64(len(t.positions))+length > freePositions+size || columns+length > limit.Values(size)/max(rows, 1) {
		whole.Skip = fmt.Sprintf("holds vectors of %d values, too many for a dense table (save them as LIBSVM)", c.length)
		return nil
	}
	if c.length > 0 {
		whole.Skip = fmt.Sprintf("holds vectors, whose positions are columns of their own, such as %s", message.Quote(whole.Name+"_0"))
	}
	name := whole.Name
	for index := range c.length {
		t.columns[column].Positions = append(t.columns[column].Positions, len(t.columns))
		t.columns = append(t.columns, format.Column{Name: fmt.Sprintf("%s_%d", name, index)})
		t.positions = append(t.positions, position{c, index})
	}
	return nil
}
