package gram

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// Sums are all that a regression needs of a set of rows: the weighted products among
// the n columns, y and the constant 1, in that order.
type Sums struct {
	// Shift is taken off each column and y first, so that large means cost no digits.
	Shift []float64
	// Products has order n + 2, and is full.
	Products blas.Matrix
	// Count is the number of rows of positive weight.
	Count int
	// Error bounds the rounding error of a product, over the two Sizes. Those are the
	// norms over every row that was ever added in, which subtraction does not undo.
	Error float64
	Sizes []float64

	// otherResponse, if not nil, takes the place of y's row of the products.
	otherResponse []float64
}

// Unit is the rounding error of one operation.
const Unit = 0x1p-53

// NewSums completes sums whose upper triangle is given. No term of them went through more
// than depth additions.
func NewSums(shift []float64, products blas.Matrix, count, depth int) *Sums {
	const ofATerm = 8 // the shifts, the roots of the weights and the products
	linsolve.Mirror(products, 0, products.Rows)
	s := &Sums{Shift: shift, Products: products, Count: count, Error: Unit * float64(depth+ofATerm), Sizes: make([]float64, products.Rows)}
	for j := range s.Sizes {
		s.Sizes[j] = math.Sqrt(products.Row(j)[j])
	}
	return s
}

// Total returns the sums of all rows of the parts, which have one shift.
func Total(parts []*Sums) *Sums {
	if len(parts) == 1 {
		return parts[0]
	}
	var products blas.Matrix
	linsolve.Reshape(&products, parts[0].Products.Rows, parts[0].Products.Rows)
	count, worst := 0, 0.0
	for _, part := range parts {
		blas.Axpy(1, part.Products.Data, products.Data)
		count, worst = count+part.Count, max(worst, part.Error)
	}
	total := NewSums(parts[0].Shift, products, count, len(parts))
	total.Error += worst
	return total
}

// Clone returns a copy.
func (s *Sums) Clone() *Sums {
	clone := *s
	clone.Products.Data = pages.Clone(s.Products.Data)
	return &clone
}

// Remove takes out the rows of a part.
func (s *Sums) Remove(part *Sums) {
	blas.Axpy(-1, part.Products.Data, s.Products.Data)
	s.Count, s.Error = s.Count-part.Count, s.Error+part.Error+Unit
}

// Weight returns the sum of the weights.
func (s *Sums) Weight() float64 { return s.Products.Row(len(s.Shift))[len(s.Shift)] }

// Faithful is the relative doubt up to which a number from sums stands in for one from rows.
const Faithful = 1e-8

// MeanSquaredError returns that of a model on these rows, and a bound on its rounding error.
// It uses m as work space.
func (s *Sums) MeanSquaredError(e *blas.Engine, intercept float64, support []int, values []float64, m *Measurement) (mse, doubt float64) {
	n := len(s.Shift) - 1
	m.terms, m.coef = append(append(m.terms[:0], support...), n+1), append(append(m.coef[:0], values...), intercept-s.Shift[n])
	m.Correlations = linsolve.Resize(m.Correlations, n+2)
	terms, coef, image, size := m.terms, m.coef, m.Correlations, s.Sizes[n]
	for k, j := range support {
		coef[len(coef)-1] += values[k] * s.Shift[j]
	}
	clear(image)
	e.AddRows(s.Products, terms, coef, image)
	y := s.response()
	mse = y[n]
	for k, j := range terms {
		mse += coef[k] * (image[j] - 2*y[j])
		size += math.Abs(coef[k]) * s.Sizes[j]
	}
	weight := s.Weight()
	return mse / weight, (s.Error + 2*Unit*float64(len(terms)+1)) * size * size / weight
}
