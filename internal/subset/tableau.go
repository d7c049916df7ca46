package subset

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// A tableau is least squares on a support S within the working set, in the form that the sweep
// operator of stepwise regression keeps up. With H = (X_SᵀX_S)⁻¹, each vector has for each slot:
//
//	            outside S                        in S
//	rows[i]     coefficient i of x regressed on S    −H
//	fit         xᵀr                              β
//	diagonal    ‖x outside S‖²                   −H's diagonal
//
// A move costs one sweep over the rows, or two for a swap.
type tableau struct {
	gram          blas.Matrix
	members       []int // slots, in the order in which they came
	rows          [][]float64
	fit, diagonal []float64
	// squares is ‖r‖², and doubt bounds its error if it comes from sums.
	squares, doubt float64
	offers         *offers

	// These are out of date after a move: R⁻ᵀ for RᵀR = X_SᵀX_S, the residual if there are rows,
	// and the largest product of the residual with a member of norm 1.
	whitener blas.Matrix
	residual []float64
	leftover float64
	// tangled reports members so near to dependence, all together, that H proves nothing.
	tangled bool
}

// mostInflation is the variance inflation of a member at which H has four digits left.
const mostInflation = 1e12

// tabulate solves least squares afresh on a support, less any column that depends on those before it.
func (s *workingSet) tabulate(e *blas.Engine, support []int) *tableau {
	t := &tableau{gram: s.gram(e), members: s.slots(support)}
	factor := t.factorise(e)
	k, width := len(t.members), t.gram.Cols
	beta := s.solve(e, t, factor)

	var coordinates, shares, inverse blas.Matrix
	linsolve.Reshape(&coordinates, k, width)
	linsolve.Reshape(&t.whitener, k, k)
	for i, slot := range t.members {
		copy(coordinates.Row(i), t.gram.Row(slot))
		t.whitener.Row(i)[i] = 1
	}
	e.Trsm(factor.Factor(), coordinates)
	e.Trsm(factor.Factor(), t.whitener)
	e.Gemm(true, false, 1, t.whitener, coordinates, 0, linsolve.Reshape(&shares, k, width))
	e.Gemm(true, false, 1, t.whitener, t.whitener, 0, linsolve.Reshape(&inverse, k, k))

	t.diagonal, t.offers = make([]float64, width), newOffers(width)
	for slot := range width {
		t.diagonal[slot] = t.gram.Row(slot)[slot]
	}
	for i := range k {
		subtractSquares(t.diagonal, 1, coordinates.Row(i))
	}
	for i, slot := range t.members {
		t.rows = append(t.rows, shares.Row(i))
		for l, other := range t.members {
			t.rows[i][other] = -inverse.Row(i)[l]
		}
		t.leftover = max(t.leftover, math.Abs(t.fit[slot])/math.Sqrt(t.gram.Row(slot)[slot]))
		t.tangled = t.tangled || inverse.Row(i)[i]*t.gram.Row(slot)[slot] > mostInflation
		t.fit[slot], t.diagonal[slot] = beta[i], t.rows[i][slot]
	}
	return t
}

// factorise drops the dependent members, and returns the Cholesky factor of the others.
func (t *tableau) factorise(e *blas.Engine) *linsolve.Cholesky {
	factor, floors := new(linsolve.Cholesky), make([]float64, len(t.members))
	products := factor.Border(len(t.members))
	for i, slot := range t.members {
		for l, other := range t.members {
			products.Row(i)[l] = t.gram.Row(slot)[other]
		}
		floors[i] = dependent / 2 * t.gram.Row(slot)[slot] // whatever a move has let in stays
	}
	factor.ExtendIndependent(e, floors, len(floors))
	kept := slices.DeleteFunc(linsolve.Positions(len(floors)), func(i int) bool { return math.IsInf(floors[i], 1) })
	factor.Keep(kept)
	t.members = linsolve.Pick(t.members, kept)
	return factor
}

func subtractSquares(from []float64, times float64, values []float64) {
	for j, value := range values {
		from[j] -= times * value * value
	}
}

// neighbours returns the best moves within the working set, with or without swaps.
func (t *tableau) neighbours(swaps bool) neighbours {
	n, o := neighbours{noMove, noMove, noMove}, t.offers
	o.pulls = t.fit
	for slot, outside := range t.diagonal {
		o.open(slot, math.Sqrt(t.gram.Row(slot)[slot]), outside)
	}
	for _, slot := range t.members {
		o.withdraw(slot)
	}
	for i, slot := range t.members {
		beta, inverse := t.fit[slot], -t.diagonal[slot]
		n.removal.keep(move{i, none, beta * beta / inverse})
		if swaps {
			o.against(i, beta, inverse, t.rows[i])
		}
	}
	o.improve(&n)
	return n
}

// apply makes a move.
func (t *tableau) apply(e *blas.Engine, m move) {
	if i := m.leaves; i != none {
		slot, row := t.members[i], t.rows[i]
		t.members, t.rows = slices.Delete(t.members, i, i+1), slices.Delete(t.rows, i, i+1)
		t.sweep(slot, row)
	}
	if m.enters == none {
		return
	}
	slot, pivot := m.enters, t.diagonal[m.enters]
	row, minusShares := slices.Clone(t.gram.Row(slot)), make([]float64, len(t.members))
	for i := range t.members {
		minusShares[i] = -t.rows[i][slot]
	}
	e.AddRows(t.gram, t.members, minusShares, row) // the products of its part outside S
	for i, member := range t.members {
		row[member] = -minusShares[i]
	}
	t.sweep(slot, row)
	blas.Scale(1/pivot, row)
	row[slot] = -1 / pivot
	t.members, t.rows = append(t.members, slot), append(t.rows, row)
}

// sweep takes a slot into the support, or out of it, in all but its own row.
func (t *tableau) sweep(slot int, row []float64) {
	pivot := t.diagonal[slot]
	eliminate := func(other []float64) {
		entry := other[slot]
		blas.Axpy(-entry/pivot, row, other)
		other[slot] = entry / math.Abs(pivot)
	}
	t.squares -= square(t.fit[slot]) / pivot
	eliminate(t.fit)
	for _, other := range t.rows {
		eliminate(other)
	}
	subtractSquares(t.diagonal, 1/pivot, row)
	t.diagonal[slot] = -1 / pivot
}
