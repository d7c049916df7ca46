package design

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Free returns Q, one vector a row.
func (v *View) Free() blas.Matrix { return v.basis.Vectors() }

// RestoreAt is Restore for a model whose part in the span of Q is known: it is a level, plus Q·alpha.
func (v *View) RestoreAt(e *blas.Engine, level float64, alpha []float64, cols []int, coef []float64) (intercept float64, support []int, values []float64) {
	r := &Regression{View: v, yMean: level}
	if v.mean != nil { // the first vector of Q is the roots of the weights, over their norm
		r.yMean += alpha[0] / math.Sqrt(v.Total)
	}
	if len(v.free) > 0 {
		r.y = make([]float64, v.rows)
		e.Gemv(true, 1, v.Free(), alpha, 0, r.y)
		for i, root := range v.root {
			if root > 0 {
				r.y[i] /= root
			}
		}
	}
	return r.Restore(e, cols, coef)
}

// Augmented is the columns of a Subset, followed by those of Q. It also keeps their products over a
// changing set of rows, and pays only for the rows and columns that come or go.
type Augmented struct {
	subset *Subset
	free   blas.Matrix

	// products are over rows, by slot. The vectors of Q have the first slots, and known the others.
	products blas.Matrix
	rows     []int
	known    []int // columns of the view
	// position has that of each slot's column, and slot is its inverse, with −1 for none.
	position, slot []int

	own, places []int
	values      []float64
	panel       blas.Matrix
}

// Follow must be called whenever the subset's columns have changed. It keeps the products of those that stay.
func (a *Augmented) Follow(subset *Subset, free blas.Matrix) {
	a.subset, a.free = subset, free
	n, q := subset.Len(), free.Rows
	if len(a.position) == 0 {
		a.rows = a.rows[:0]
		linsolve.Reserve(&a.products, q, 0)
		for k := range q {
			clear(a.products.Row(k))
		}
	}
	a.position = a.position[:0]
	for k := range q {
		a.position = append(a.position, n+k)
	}
	kept, known := linsolve.Positions(q), a.known[:0]
	for k, j := range a.known {
		if position, stays := slices.BinarySearch(subset.Columns(), j); stays {
			kept, known, a.position = append(kept, q+k), append(known, j), append(a.position, position)
		}
	}
	if len(known) < len(a.known) {
		for i, from := range kept {
			for j := i; j < len(kept); j++ {
				a.products.Row(i)[j] = a.products.Row(from)[kept[j]]
			}
		}
	}
	a.known, a.slot = known, slices.Repeat([]int{-1}, n+q)
	for slot, position := range a.position {
		a.slot[position] = slot
	}
}

// ofSubset returns those of some columns that belong to the subset, and their places in the list.
func (a *Augmented) ofSubset(cols []int) (own, places []int) {
	a.own, a.places = a.own[:0], a.places[:0]
	for k, j := range cols {
		if j < a.subset.Len() {
			a.own, a.places = append(a.own, j), append(a.places, k)
		}
	}
	a.values = linsolve.Resize(a.values, len(a.own))
	return a.own, a.places
}

// freeVector returns nil for a column of the subset.
func (a *Augmented) freeVector(j int) []float64 {
	if j < a.subset.Len() {
		return nil
	}
	return a.free.Row(j - a.subset.Len())
}

// Dots sets out[k] to the product of column cols[k] with u.
func (a *Augmented) Dots(e *blas.Engine, cols []int, u, out []float64) {
	own, places := a.ofSubset(cols)
	if len(own) > 0 {
		a.subset.Dots(e, own, u, a.values)
	}
	for k, place := range places {
		out[place] = a.values[k]
	}
	for k, j := range cols {
		if q := a.freeVector(j); q != nil {
			out[k] = blas.Dot(q, u)
		}
	}
}

// AddColumns adds coef[k] times column cols[k] to y.
func (a *Augmented) AddColumns(e *blas.Engine, cols []int, coef, y []float64) {
	own, places := a.ofSubset(cols)
	for k, place := range places {
		a.values[k] = coef[place]
	}
	if len(own) > 0 {
		a.subset.AddColumns(e, own, a.values, y)
	}
	for k, j := range cols {
		if q := a.freeVector(j); q != nil {
			blas.Axpy(coef[k], q, y)
		}
	}
}

// AddSquares adds about weight times the squared entries of column j to diagonal.
func (a *Augmented) AddSquares(j int, weight float64, diagonal []float64) {
	if j < a.subset.Len() {
		a.subset.AddSquares(j, weight, diagonal)
	}
	for i, q := range a.freeVector(j) {
		diagonal[i] += weight * q * q
	}
}

// Cost is that of a Subset, with the products over the last set of rows.
func (a *Augmented) Cost(cols []int) (product, cache float64, sparse bool) {
	own, _ := a.ofSubset(cols)
	product, cache, sparse = a.subset.Cost(own)
	missing := 0.0
	for _, j := range own {
		if a.slot[j] < 0 {
			missing++
		}
	}
	dense := missing * (float64(len(a.position)) + missing/2) * float64(a.subset.rows) / 5 // a fifth of the rows is usual
	free := float64((len(cols) - len(own)) * a.subset.rows)
	if sparse {
		const sparseSlowdown = 30
		dense, free = dense/sparseSlowdown, free/sparseSlowdown
	}
	return product + free, cache + dense, sparse
}

// WeightedGram fills the square dst with the upper part of the Gram matrix of cols, in which some
// rows, which increase, count with a weight.
func (a *Augmented) WeightedGram(e *blas.Engine, dst blas.Matrix, cols, rows []int, weight float64) {
	a.moveTo(e, rows)
	a.learn(e, cols)
	own, places := a.ofSubset(cols)
	whole := linsolve.Reshape(&a.panel, len(own), len(own))
	if len(own) > 0 {
		a.subset.Gram(e, whole, own, nil)
	}
	for i, first := range cols {
		row, slot := dst.Row(i), a.slot[first]
		for j := i; j < len(cols); j++ {
			other := a.slot[cols[j]]
			row[j] = (weight - 1) * a.products.Data[min(slot, other)*a.products.Stride+max(slot, other)]
		}
		if first >= a.subset.Len() { // Q is orthonormal, and orthogonal to the rest
			row[i]++
		}
	}
	for i, place := range places {
		row, products := dst.Row(place), whole.Row(i)
		for j := i; j < len(places); j++ {
			row[places[j]] += products[j]
		}
	}
}

// moveTo makes the products those over other rows.
func (a *Augmented) moveTo(e *blas.Engine, rows []int) {
	var come, gone []int
	old := a.rows
	for _, i := range rows {
		for len(old) > 0 && old[0] < i {
			gone, old = append(gone, old[0]), old[1:]
		}
		if len(old) > 0 && old[0] == i {
			old = old[1:]
		} else {
			come = append(come, i)
		}
	}
	a.accumulate(e, come, 1, 0)
	a.accumulate(e, append(gone, old...), -1, 0)
	a.rows = append(a.rows[:0], rows...)
}

// learn gives a slot to each of these columns that lacks one.
func (a *Augmented) learn(e *blas.Engine, cols []int) {
	old := len(a.position)
	for _, j := range cols {
		if a.slot[j] < 0 {
			a.slot[j] = len(a.position)
			a.position, a.known = append(a.position, j), append(a.known, a.subset.Columns()[j])
		}
	}
	linsolve.Reserve(&a.products, len(a.position), old)
	for i := range a.position {
		clear(a.products.Row(i)[old:len(a.position)])
	}
	a.accumulate(e, a.rows, 1, old)
}

// accumulate adds sign times the products over some rows, for the slots from first on.
func (a *Augmented) accumulate(e *blas.Engine, rows []int, sign float64, first int) {
	const panelRows = 512
	count := len(a.position)
	if first == count {
		return
	}
	for some := range slices.Chunk(rows, panelRows) {
		panel := linsolve.Reshape(&a.panel, count, len(some))
		for slot, j := range a.position {
			a.gather(e, panel.Row(slot), j, some)
		}
		fresh := panel.Slice(first, count, 0, len(some))
		e.Gemm(false, true, sign, panel.Slice(0, first, 0, len(some)), fresh, 1, a.products.Slice(0, first, first, count))
		e.Syrk(false, sign, fresh, 1, a.products.Slice(first, count, first, count))
	}
}

// gather sets dst to the entries of column j in some rows, which increase. Those of Q come first, and
// the others find them at the top of the panel.
func (a *Augmented) gather(e *blas.Engine, dst []float64, j int, rows []int) {
	column := a.freeVector(j)
	if column == nil {
		switch store := a.subset.store.(type) {
		case *denseStore:
			column = store.t.Row(a.subset.Slot(j))
		case *inPlace:
			store.gather(e, dst, a.subset.Slot(j), rows, a.panel.Slice(0, a.free.Rows, 0, len(rows)))
			return
		default:
			a.gatherSparse(dst, j, rows)
			return
		}
	}
	for k, i := range rows {
		dst[k] = column[i]
	}
}

func (a *Augmented) gatherSparse(dst []float64, j int, rows []int) {
	stored, values, offsets := a.subset.SparseColumn(a.subset.Slot(j))
	clear(dst)
	at, _ := slices.BinarySearch(stored, int32(rows[0]))
	for ; at < len(stored) && int(stored[at]) <= rows[len(rows)-1]; at++ {
		if k, found := slices.BinarySearch(rows, int(stored[at])); found {
			dst[k] = values[at]
		}
	}
	for f, offset := range offsets {
		blas.Axpy(-offset, a.panel.Row(f), dst)
	}
}
