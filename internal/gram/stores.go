package gram

import "github.com/sqrtreg/sqrtreg/blas"

// Numbers is most of a Store that keeps no columns, but only the number of the one in each slot.
type Numbers []int

// Append is that of a Store.
func (n *Numbers) Append(_ *blas.Engine, columns []int) { *n = append(*n, columns...) }

// Swap is that of a Store.
func (n *Numbers) Swap(i, j int) { (*n)[i], (*n)[j] = (*n)[j], (*n)[i] }

// Truncate is that of a Store.
func (n *Numbers) Truncate(count int) { *n = (*n)[:count] }

// known is a store whose products are all at hand.
type known struct {
	Numbers
	all blas.Matrix
}

// NewCache returns a cache that looks its products up.
func (g *Normal) NewCache() *Cache { return NewCache(&known{all: g.Products}) }

func (s *known) Cross(_ *blas.Engine, products blas.Matrix, from, to int) {
	for i, column := range s.Numbers[:to] {
		row, all := products.Row(i), s.all.Row(column)
		for j := max(i, from); j < to; j++ {
			row[j] = all[s.Numbers[j]]
		}
	}
}
