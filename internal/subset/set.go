package subset

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

// workingSet holds the columns among which moves are made, each in a slot of a Gram matrix.
// It is a copy of some columns or, where the problem has sums of its rows, all of those sums.
type workingSet struct {
	problem *problem.Problem
	// These are nil while the sums serve.
	rows   *design.Regression
	copied *design.Subset
}

// useRows leaves the sums, if there are any.
func (s *workingSet) useRows(e *blas.Engine) error {
	rows, err := s.problem.Regression(e)
	if err == nil {
		s.rows, s.copied = rows, design.NewSubset(rows.View)
	}
	return err
}

func (s *workingSet) onSums() bool { return s.rows == nil }

func (s *workingSet) whole() bool { return s.onSums() || s.copied.Len() == len(s.problem.Norms) }

// admit adds columns to the set. Once few are missing beside them, it takes all, which ends the passes.
func (s *workingSet) admit(e *blas.Engine, columns []int) {
	if s.whole() {
		return
	}
	const few = 100
	members, n := linsolve.Union(s.copied.Columns(), slices.Compact(slices.Sorted(slices.Values(columns)))), len(s.problem.Norms)
	if n-len(members) <= max(few, len(members)/2) {
		members = linsolve.Positions(n)
	}
	s.copied.Select(e, members)
}

// thin cuts a set that has grown large down to a support.
func (s *workingSet) thin(e *blas.Engine, support []int) {
	const large, perMember = 1000, 4
	if !s.whole() && s.copied.Len() > large+perMember*len(support) {
		s.copied.Select(e, slices.Sorted(slices.Values(support)))
	}
}

func (s *workingSet) gram(e *blas.Engine) blas.Matrix {
	if s.onSums() {
		return s.problem.Normal.Products
	}
	return s.copied.All(e)
}

func (s *workingSet) slots(columns []int) []int {
	slots := slices.Clone(columns)
	if !s.onSums() {
		for k, j := range columns {
			position, _ := slices.BinarySearch(s.copied.Columns(), j)
			slots[k] = s.copied.Slot(position)
		}
	}
	return slots
}

func (s *workingSet) columns(slots []int) []int {
	columns := slices.Clone(slots)
	if !s.onSums() {
		for k, slot := range slots {
			columns[k] = s.copied.Column(slot)
		}
	}
	return columns
}

// solve returns the coefficients of a tableau's members, and measures their residual. A second
// step on the rows wins back the digits that the normal equations lose.
func (s *workingSet) solve(e *blas.Engine, t *tableau, factor *linsolve.Cholesky) []float64 {
	beta := linsolve.Pick(s.problem.Correlations, s.columns(t.members))
	factor.Solve(e, beta)
	if s.onSums() {
		var m gram.Measurement
		s.problem.Normal.Measure(e, t.members, beta, &m)
		t.fit, t.squares, t.doubt = m.Correlations, m.Squares, m.Doubt
		return beta
	}
	s.measure(e, t, beta)
	step := linsolve.Pick(t.fit, t.members)
	factor.Solve(e, step)
	blas.Axpy(1, step, beta)
	s.measure(e, t, beta)
	return beta
}

func (s *workingSet) measure(e *blas.Engine, t *tableau, beta []float64) {
	t.residual = slices.Clone(s.rows.B)
	blas.Scale(-1, t.residual)
	s.copied.AddSlots(e, t.members, beta, t.residual)
	blas.Scale(-1, t.residual)
	t.squares = blas.Dot(t.residual, t.residual)
	pulls := make([]float64, s.copied.Len())
	if len(pulls) > 0 {
		s.copied.Dots(e, linsolve.Positions(len(pulls)), t.residual, pulls)
	}
	t.fit = make([]float64, len(pulls))
	for position, pull := range pulls {
		t.fit[s.copied.Slot(position)] = pull
	}
}
