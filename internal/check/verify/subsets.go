package verify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Subsets is the problem of best subset. It is judged by Gram–Schmidt on the columns
// themselves, with no normal equations and no formulas for a move.
type Subsets struct {
	// Columns and B have the intercept and any unpenalised columns projected out.
	Columns [][]float64
	B       []float64
	// Freedom is the number of rows, less those.
	Freedom float64
	Lambda  float64
}

// These are the product's own limits, with a margin for its rounding error. A column depends
// on others if it keeps less than subsetDependent of its squared norm outside them, and that
// share is known to subsetDoubt.
const subsetDependent, subsetDoubt = 2e-8, 1e-11

// CentredSubsets returns the problem of some data with an intercept.
func CentredSubsets(x mat.Matrix, y []float64, lambda float64) Subsets {
	centred := func(v []float64) []float64 {
		floats.AddConst(-floats.Sum(v)/float64(len(v)), v)
		return v
	}
	m, n := x.Dims()
	p := Subsets{B: centred(slices.Clone(y)), Freedom: float64(m - 1), Lambda: lambda}
	for j := range n {
		p.Columns = append(p.Columns, centred(mat.Col(nil, j, x)))
	}
	return p
}

// objective is +Inf for a subset of more than half the rows.
func (p Subsets) objective(size int, squares float64) float64 {
	if size > 0 && (2*float64(size) > p.Freedom+1 || float64(size) > p.Freedom-1) {
		return math.Inf(1)
	}
	z, exponent := p.Lambda/1.1, 0.0
	for k := 1; k <= size; k++ {
		exponent += z * z / (p.Freedom - float64(k) - 0.5)
	}
	return math.Sqrt(squares+1e-12*Dot(p.B, p.B)) * math.Exp(exponent/2)
}

// span is an orthonormal basis.
type span [][]float64

// outside returns what the span leaves of v.
func (s span) outside(v []float64) []float64 {
	v = slices.Clone(v)
	for range 2 {
		for _, q := range s {
			floats.AddScaled(v, -floats.Dot(q, v), q)
		}
	}
	return v
}

func (s span) with(v []float64) span {
	q := s.outside(v)
	floats.Scale(1/Length(q), q)
	return append(slices.Clip(s), q)
}

func (p Subsets) span(support []int) (s span) {
	for _, j := range support {
		s = s.with(p.Columns[j])
	}
	return s
}

// Residual returns ‖r‖ of least squares on independent columns.
func (p Subsets) Residual(support []int) float64 { return Length(p.span(support).outside(p.B)) }

// Objective returns that of independent columns.
func (p Subsets) Objective(support []int) float64 {
	return p.objective(len(support), math.Pow(p.Residual(support), 2))
}

// Gain returns the largest share of the objective that one addition, removal or swap takes off.
func (p Subsets) Gain(support []int) float64 {
	now := p.Objective(support)
	least := min(now, p.bestWithOneMore(support, support))
	for k := range support {
		rest := slices.Delete(slices.Clone(support), k, k+1)
		least = min(least, p.Objective(rest), p.bestWithOneMore(rest, support))
	}
	if least == now {
		return 0
	}
	return 1 - least/now
}

// bestWithOneMore returns the least objective of some columns and one more that is not barred.
func (p Subsets) bestWithOneMore(kept, barred []int) float64 {
	s, least := p.span(kept), math.Inf(1)
	r := s.outside(p.B)
	squares := Dot(r, r)
	for j, column := range p.Columns {
		x, whole := s.outside(column), floats.Dot(column, column)
		if own := floats.Dot(x, x); own > subsetDependent*whole && !slices.Contains(barred, j) {
			pull := Dot(x, r)
			least = min(least, max(squares-pull*pull/(own+subsetDoubt*whole), 0))
		}
	}
	return p.objective(len(kept)+1, least)
}

// Least returns the least objective of all subsets, by trying each.
func (p Subsets) Least() float64 { return p.leastBeyond(nil, 0) }

// leastBeyond tries a span with every subset of the columns from first on.
func (p Subsets) leastBeyond(s span, first int) float64 {
	r := s.outside(p.B)
	least := p.objective(len(s), floats.Dot(r, r))
	for j := first; j < len(p.Columns) && !math.IsInf(least, 1); j++ {
		if x := s.outside(p.Columns[j]); floats.Dot(x, x) > subsetDependent*floats.Dot(p.Columns[j], p.Columns[j]) {
			least = min(least, p.leastBeyond(s.with(x), j+1))
		}
	}
	return least
}
