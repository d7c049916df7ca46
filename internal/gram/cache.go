// Package gram keeps the products xᵢᵀxⱼ of columns.
package gram

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Store holds columns in numbered slots, and multiplies them.
type Store interface {
	// Append puts columns into new slots at the end.
	Append(e *blas.Engine, columns []int)
	Swap(i, j int)
	Truncate(count int)
	// Cross sets products[i, j] for the slots from ≤ j < to and i ≤ j.
	Cross(e *blas.Engine, products blas.Matrix, from, to int)
}

// Cache follows a changing set of columns. A product is computed when first asked
// for, and kept while both columns stay. The methods number the columns by their
// position in the set.
type Cache struct {
	store   Store
	columns []int // increasing
	slot    []int // by position
	owner   []int // by slot: the position
	// products holds all products among the first known slots. Keeping those slots
	// together lets one matrix product extend it.
	products blas.Matrix
	known    int

	slots   []int
	filling filling
}

// NewCache returns an empty cache on a store.
func NewCache(store Store) *Cache { return &Cache{store: store} }

// Len returns the number of columns.
func (c *Cache) Len() int { return len(c.columns) }

// Columns returns the set, in increasing order.
func (c *Cache) Columns() []int { return c.columns }

// Slot returns the slot at a position.
func (c *Cache) Slot(position int) int { return c.slot[position] }

// Column returns the column in a slot.
func (c *Cache) Column(slot int) int { return c.columns[c.owner[slot]] }

// Known returns the number of leading slots whose products are at hand.
func (c *Cache) Known() int { return c.known }

// Slots returns the slots at some positions, valid until the next call of any method.
func (c *Cache) Slots(positions []int) []int {
	c.slots = linsolve.Resize(c.slots, len(c.columns))[:len(positions)]
	for k, position := range positions {
		c.slots[k] = c.slot[position]
	}
	return c.slots
}

// Select makes the set these columns, which increase. Only new ones go to the store.
func (c *Cache) Select(e *blas.Engine, columns []int) {
	// moved has the new position of each old one, or −1.
	c.slots = linsolve.Resize(c.slots, len(c.columns))
	moved, next := c.slots, 0
	for position, j := range c.columns {
		for next < len(columns) && columns[next] < j {
			next++
		}
		moved[position] = -1
		if next < len(columns) && columns[next] == j {
			moved[position] = next
		}
	}
	count := len(c.columns)
	for slot := count - 1; slot >= 0; slot-- {
		if moved[c.owner[slot]] >= 0 {
			continue
		}
		hole := slot
		if slot < c.known {
			c.known--
			c.moveProducts(c.known, slot)
			c.swap(slot, c.known)
			hole = c.known
		}
		count--
		c.swap(hole, count)
	}
	c.store.Truncate(count)

	c.columns, c.owner, c.slot = columns, c.owner[:count], linsolve.Resize(c.slot, len(columns))
	for position := range c.slot {
		c.slot[position] = -1
	}
	for slot, old := range c.owner {
		c.owner[slot], c.slot[moved[old]] = moved[old], slot
	}
	fresh := make([]int, 0, len(columns)-count)
	for position, j := range columns {
		if c.slot[position] < 0 {
			c.slot[position] = len(c.owner)
			c.owner, fresh = append(c.owner, position), append(fresh, j)
		}
	}
	c.store.Append(e, fresh)
}

func (c *Cache) swap(i, j int) {
	if i == j {
		return
	}
	c.store.Swap(i, j)
	c.owner[i], c.owner[j] = c.owner[j], c.owner[i]
	c.slot[c.owner[i]], c.slot[c.owner[j]] = i, j
}

// moveProducts overwrites row and column to with row and column last.
func (c *Cache) moveProducts(last, to int) {
	if last == to {
		return
	}
	row := c.products.Row(to)
	copy(row[:last], c.products.Row(last))
	row[to] = c.products.Row(last)[last]
	for i, value := range row[:last] {
		c.products.Data[i*c.products.Stride+to] = value
	}
}

// learn makes the products at these positions known.
func (c *Cache) learn(e *blas.Engine, positions []int) {
	count := c.known
	for _, position := range positions {
		if c.slot[position] >= count {
			c.swap(c.slot[position], count)
			count++
		}
	}
	c.extend(e, count)
}

func (c *Cache) extend(e *blas.Engine, count int) {
	if count > c.known {
		linsolve.Reserve(&c.products, count, c.known)
		c.store.Cross(e, c.products, c.known, count)
		linsolve.Mirror(c.products, c.known, count)
		c.known = count
	}
}

// All returns every product, by slot. It moves no column to another slot.
func (c *Cache) All(e *blas.Engine) blas.Matrix {
	c.extend(e, len(c.columns))
	return c.products.Slice(0, c.known, 0, c.known)
}
