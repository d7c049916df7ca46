package design

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// FewRows reports that so many rows of x are cheaper to read one by one than in whole columns.
func FewRows(x Source, rows int) bool {
	all, _ := x.Dims()
	return rows*tileRows <= all
}

// SumOf returns the sums of a few rows of positive weight, under the shift of an earlier Sum.
// The weights are taken over the largest of all rows, which is given.
func (r Rows) SumOf(e *blas.Engine, rows []int, shift []float64, largest float64) *gram.Sums {
	s, order := summing{Rows: r, shift: shift, largest: largest}, len(shift)+1
	space := borrow()
	defer spaces.Put(space)
	panel := paddedRows(space, len(rows), order)
	for k, i := range rows {
		s.copyRows(i, i+1, func(int) []float64 { return panel.Row(k) })
	}
	var products blas.Matrix
	e.Syrk(true, 1, panel, 1, linsolve.Reshape(&products, order, order))
	return gram.NewSums(shift, products, len(rows), len(rows))
}

// AddColumnsAt is AddColumns on some rows: y[k] is for the row rows[k].
func AddColumnsAt(e *blas.Engine, x Source, cols []int, coef []float64, rows []int, y []float64) {
	switch x := x.(type) {
	case colMajor:
		for t, j := range cols {
			column := x.t.Row(j)
			for k, i := range rows {
				y[k] += coef[t] * column[i]
			}
		}
		return
	case rowMajor:
		for k, i := range rows {
			row, sum := x.a.Row(i), 0.0
			for t, j := range cols {
				sum += coef[t] * row[j]
			}
			y[k] += sum
		}
		return
	}
	space := borrow()
	defer spaces.Put(space)
	if len(cols) > 0 && FewRows(x, len(rows)) {
		row := linsolve.Reshape(space, len(cols), 1)
		for k, i := range rows {
			x.fill(row, cols, i)
			y[k] += blas.Dot(coef, row.Data)
		}
		return
	}
	height, _ := x.Dims()
	all := linsolve.Reshape(space, 1, height).Data
	clear(all)
	AddColumns(e, x, cols, coef, all)
	for k, i := range rows {
		y[k] += all[i]
	}
}
