// Package blocks holds a list that grows without being copied.
package blocks

import "slices"

// Blocks start small for small files, and stop growing where the unused end of
// the last one no longer matters.
const (
	firstBlock   = 1 << 8
	largestBlock = 1 << 16
)

// A List collects values whose number is not known ahead. Unlike a growing
// Slice it never copies them, so it takes the memory of its contents alone.
type List[T any] struct {
	full [][]T
	last []T
	Len  int
}

// Push appends a value.
func (p *List[T]) Push(v T) {
	if len(p.last) == cap(p.last) {
		p.grow()
	}
	p.last = append(p.last, v)
	p.Len++
}

func (p *List[T]) grow() {
	p.full = append(p.full, p.last)
	p.last = make([]T, 0, min(max(p.Len, firstBlock), largestBlock))
}

// Blocks returns the values in order. Lists of equal length have blocks of
// equal lengths.
func (p *List[T]) Blocks() [][]T { return append(p.full, p.last) }

// Reserve makes room in an empty list for n values, which Slice then does not copy.
func (p *List[T]) Reserve(n int) { p.last = make([]T, 0, n) }

// Slice empties the list into one slice.
func (p *List[T]) Slice() []T {
	values := p.last
	if len(p.full) > 0 {
		values = slices.Concat(p.Blocks()...)
	}
	*p = List[T]{}
	return values
}
