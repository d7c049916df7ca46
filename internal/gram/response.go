package gram

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
)

// Response is the part of some Sums that depends on y. With it, the sums of one response serve
// another, at a cost in proportion to the columns.
type Response struct {
	// Products are those of y less its Shift: with the columns, with itself and with 1.
	Products []float64
	// Size is as in Sums.
	Shift, Size float64
}

// Less returns the response on its rows but those of a part.
func (r Response) Less(part Response) Response {
	r.Products = slices.Clone(r.Products)
	blas.Axpy(-1, part.Products, r.Products)
	return r
}

// With returns the sums of another response, for MeanSquaredError alone.
func (s *Sums) With(r Response) *Sums {
	other, n := *s, len(s.Shift)-1
	other.Shift, other.Sizes, other.otherResponse = slices.Clone(s.Shift), slices.Clone(s.Sizes), r.Products
	other.Shift[n], other.Sizes[n] = r.Shift, r.Size
	return &other
}

// response returns the products of y.
func (s *Sums) response() []float64 {
	if s.otherResponse != nil {
		return s.otherResponse
	}
	return s.Products.Row(len(s.Shift) - 1)
}

// With returns the normal equations of another response on the same rows, which share the
// products of the columns. Like NewNormal, it returns nil where only the rows will do.
func (g *Normal) With(r Response) *Normal {
	other, n := *g, len(g.Norms)
	row, size := slices.Clone(r.Products), r.Size
	resolved := func() bool { return size >= smallestSize && row[n] > leastShare*leastShare*size*size }
	spread := math.Sqrt(row[n] / g.weight)
	other.eliminated = slices.Clone(g.eliminated)
	for k, step := range g.eliminated {
		product, squares := row[step.column], row[n]
		c := product / step.pivot
		blas.Axpy(-product, step.coefficients, row)
		row[n] = squares - c*product
		size += math.Abs(c) * step.size
		other.eliminated[k].coefficients = slices.Clone(step.coefficients)
		other.eliminated[k].coefficients[n] = c
		if step.column > n { // the intercept
			spread = math.Sqrt(row[n] / g.weight)
		}
	}
	inRange := min(size, g.root*size) >= smallestSize && max(size, g.root*size) <= largestSize
	if !resolved() || !inRange || !(spread > leastSpread*math.Abs(r.Shift)) {
		return nil
	}
	other.shift, other.sizes, other.Spreads = slices.Clone(g.shift), slices.Clone(g.sizes), slices.Clone(g.Spreads)
	other.shift[n], other.sizes[n], other.Spreads[n] = r.Shift, g.root*size, spread
	blas.Scale(g.root*g.root, row)
	blas.Mul(row[:n], row[:n], g.Scales)
	other.Correlations, other.Squares = row[:n], row[n]
	return &other
}
