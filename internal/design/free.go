package design

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// maxBasisEntries limits the dense copy of the unpenalised columns, and their
// products with the other columns.
const maxBasisEntries = 1 << 28

// addFreeColumns extends Q by the unpenalised columns, and finds the other columns' loadings on them.
func (v *View) addFreeColumns(e *blas.Engine, t *Transform) error {
	rows, cols := v.Dims()
	var free []int
	penalised := false
	for j, factor := range t.Factors {
		if factor == 0 {
			free = append(free, j)
		}
		penalised = penalised || !t.zeroes(j)
	}
	if len(free) == 0 {
		return nil
	}
	if limit := maxBasisEntries / max(rows, cols); min(len(free), rows) > limit {
		return fault.Input("%d columns are unpenalised, and the limit for a %d × %d matrix is %d", len(free), rows, cols, limit)
	}
	if err := v.factorise(e, free, t.Stop); err != nil {
		return err
	}
	linsolve.Reshape(&v.loadings, len(v.free), cols)
	if penalised && len(v.free) > 0 {
		v.source.mulTrans(e, v.weighedFreeVectors(), v.loadings)
	}
	return nil
}

// factorise adds the columns to Q a panel at a time, and leaves out each that depends on those before it.
func (v *View) factorise(e *blas.Engine, free []int, stop func() error) error {
	v.basis.Reserve(min(len(free), v.Count+linsolve.Panel), v.rows)
	var space blas.Matrix
	means, done := make([]float64, linsolve.Panel), 0
	for cols := range slices.Chunk(free, linsolve.Panel) {
		if v.basis.Len() == v.Count {
			break
		}
		if done > 0 && stop != nil && stop() != nil {
			v.Unfinished, v.redundant = true, done-len(v.free)
			return nil
		}
		x, err := v.readColumns(&space, cols)
		if err != nil {
			return err
		}
		for k := range cols {
			means[k] = v.centre(x.Row(k)).mean
		}
		for _, k := range v.basis.AddAll(e, x, v.Count) {
			v.free = append(v.free, cols[k])
			v.freeMeans = append(v.freeMeans, means[k])
		}
		done += len(cols)
	}
	v.redundant = len(free) - len(v.free)
	return nil
}

// freeVectors returns the part of Q that spans the unpenalised columns.
func (v *View) freeVectors() blas.Matrix {
	q := v.basis.Vectors()
	return q.Slice(q.Rows-len(v.free), q.Rows, 0, q.Cols)
}

// weighedFreeVectors returns them times D.
func (v *View) weighedFreeVectors() blas.Matrix {
	q := v.freeVectors()
	if v.root == nil {
		return q
	}
	q.Data = slices.Clone(q.Data)
	for k := range q.Rows {
		v.weigh(q.Row(k), 0)
	}
	return q
}

// removeFree takes from each row of dst, which is a part of a column from row first on,
// its projection on the unpenalised columns.
func (v *View) removeFree(e *blas.Engine, dst blas.Matrix, cols []int, first int) {
	if len(v.free) == 0 {
		return
	}
	space := borrow()
	defer spaces.Put(space)
	loadings := linsolve.Reshape(space, len(cols), len(v.free))
	blas.PickColumns(loadings, v.loadings, cols)
	for k, j := range cols {
		blas.Scale(v.scale[j], loadings.Row(k))
	}
	q := v.freeVectors().Slice(0, len(v.free), first, first+dst.Cols)
	product(e, -1, loadings, q, false, 1, dst.Slice(0, len(cols), 0, dst.Cols))
}
