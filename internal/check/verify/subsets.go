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
	all := p.span(support)
	r, outside := all.outside(p.B), make([][]float64, len(p.Columns))
	for j, column := range p.Columns {
		if !slices.Contains(support, j) {
			outside[j] = all.outside(column)
		}
	}
	now := p.objective(len(support), Dot(r, r))
	least := min(now, p.objective(len(support)+1, p.leastWithOneMore(r, outside, make([]float64, len(r)))))
	for k, member := range support {
		rest := p.span(slices.Delete(slices.Clone(support), k, k+1))
		lost := rest.with(p.Columns[member])[len(rest)] // the direction that leaves with the member
		left := floats.AddScaledTo(make([]float64, len(r)), r, Dot(lost, p.B), lost)
		least = min(least, p.objective(len(rest), Dot(left, left)), p.objective(len(support), p.leastWithOneMore(left, outside, lost)))
	}
	if least == now {
		return 0
	}
	return 1 - least/now
}

// leastWithOneMore returns the least that one column leaves of ‖r‖². Each has its part outside the
// support, or nil if it is a member, and its part along a direction that the support has lost.
func (p Subsets) leastWithOneMore(r []float64, outside [][]float64, lost []float64) float64 {
	squares, least, x := Dot(r, r), math.Inf(1), make([]float64, len(r))
	for j, column := range p.Columns {
		if outside[j] == nil {
			continue
		}
		floats.AddScaledTo(x, outside[j], floats.Dot(lost, column), lost)
		if own, whole := floats.Dot(x, x), floats.Dot(column, column); own > subsetDependent*whole {
			least = min(least, max(squares-math.Pow(floats.Dot(x, r), 2)/(own+subsetDoubt*whole), 0))
		}
	}
	return least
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
