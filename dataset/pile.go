package dataset

import "slices"

// Blocks start small for small files, and stop growing where the unused end of
// the last one no longer matters.
const (
	firstBlock   = 1 << 8
	largestBlock = 1 << 16
)

// A pile collects values whose number is not known ahead. Unlike a growing
// slice it never copies them, so it takes the memory of its contents alone.
type pile[T any] struct {
	full [][]T
	last []T
	len  int
}

func (p *pile[T]) push(v T) {
	if len(p.last) == cap(p.last) {
		p.grow()
	}
	p.last = append(p.last, v)
	p.len++
}

func (p *pile[T]) grow() {
	p.full = append(p.full, p.last)
	p.last = make([]T, 0, min(max(p.len, firstBlock), largestBlock))
}

// blocks returns the values in order. Piles of equal length have blocks of
// equal lengths.
func (p *pile[T]) blocks() [][]T { return append(p.full, p.last) }

// reserve makes room in an empty pile for n values, which slice then does not copy.
func (p *pile[T]) reserve(n int) { p.last = make([]T, 0, n) }

// slice empties the pile into one slice.
func (p *pile[T]) slice() []T {
	values := p.last
	if len(p.full) > 0 {
		values = slices.Concat(p.blocks()...)
	}
	*p = pile[T]{}
	return values
}
