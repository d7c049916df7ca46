package linalg

import (
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
)

// Polynomial is the matrix of every monomial of a base matrix's columns up to a
// degree, in the order 1, x1, x2, x1², x1·x2, x2², … It is never stored.
type Polynomial struct {
	base  mat.Matrix
	table *monomial.Table
}

// NewPolynomial expands x to the given degree, from 1 to 100. It refuses an
// expansion of more than 50 million columns.
func NewPolynomial(x mat.Matrix, degree int) (*Polynomial, error) {
	if fault.IsNil(x) {
		return nil, fault.Input("the matrix to expand is nil")
	}
	_, variables := x.Dims()
	table, err := monomial.NewTable(variables, degree)
	if err != nil {
		return nil, fault.Input("%w", err)
	}
	return &Polynomial{x, table}, nil
}

// Dims returns the numbers of rows and of monomials.
func (p *Polynomial) Dims() (rows, cols int) {
	if p.base == nil {
		return 0, 0
	}
	rows, _ = p.base.Dims()
	return rows, p.table.Len()
}

// At returns monomial j in row i.
func (p *Polynomial) At(i, j int) float64 {
	rows, cols := p.Dims()
	checkIndex(i, j, rows, cols)
	product := 1.0
	for _, variable := range p.Monomial(j) {
		product *= p.base.At(i, variable)
	}
	return product
}

// T returns the transpose, without a copy.
func (p *Polynomial) T() mat.Matrix { return mat.Transpose{Matrix: p} }

// Base returns the arguments of [NewPolynomial].
func (p *Polynomial) Base() (x mat.Matrix, degree int) {
	if p.base == nil {
		return nil, 0
	}
	return p.base, p.table.Degree()
}

// Monomial returns the base columns whose product is column j, in order and
// with repeats: x1²·x6 is [0 0 5], and the constant is empty.
func (p *Polynomial) Monomial(j int) []int {
	_, cols := p.Dims()
	checkIndex(0, j, 1, cols)
	return p.table.Factors(nil, j)
}
