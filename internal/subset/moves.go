package subset

import "math"

const (
	// A column with less than this share of its squared norm outside the support depends on it.
	dependent = 1e-8
	// That share is a difference of products, and is raised by their rounding error. So a
	// column never seems better than its own twin.
	doubt = 1e-13
)

// A move takes a member out of the support, a column into it, or both.
type move struct {
	leaves, enters int     // a position in the support and a number of a column, or none
	change         float64 // in ‖r‖²
}

const none = -1

// noMove stands for a kind of move that is not to be had.
var noMove = move{none, none, math.Inf(1)}

// neighbours holds the best move of each kind. It does not depend on λ.
type neighbours struct{ removal, swap, addition move }

// keep replaces a move by a better one.
func (m *move) keep(other move) {
	if other.change < m.change {
		*m = other
	}
}

// offers describes columns that could enter a support S, whose residual is r.
type offers struct {
	// For each column: xᵀr, the squared norm of its part outside S, and the least of that to be independent.
	pulls, outside, least []float64
	// swaps has the lowest change in ‖r‖² by swapping it in, or else 0, and partners the member to leave.
	swaps    []float64
	partners []int32
}

// newOffers returns room for so many columns.
func newOffers(n int) *offers {
	return &offers{outside: make([]float64, n), least: make([]float64, n), swaps: make([]float64, n), partners: make([]int32, n)}
}

// open puts a column on offer, unless it is zero.
func (o *offers) open(j int, norm, outside float64) {
	o.outside[j], o.least[j], o.swaps[j] = max(outside, 0)+doubt*norm*norm, dependent*norm*norm, 0
	if norm == 0 {
		o.withdraw(j)
	}
}

// withdraw makes every move of a column worthless.
func (o *offers) withdraw(j int) { o.outside[j], o.least[j] = math.Inf(1), math.Inf(1) }

// against tries each column in place of a member. It takes the member's coefficient, its entry
// on the diagonal of (X_SᵀX_S)⁻¹, and its coefficient in the regression of each column on S.
func (o *offers) against(member int, beta, inverse float64, shares []float64) {
	own := 1 / inverse // the squared norm of its part outside the other members
	pull := beta * own
	loss := beta * pull
	pulls, outsides, swaps := o.pulls[:len(shares)], o.outside[:len(shares)], o.swaps[:len(shares)]
	for j, share := range shares {
		gain, outside := square(pulls[j]+share*pull), outsides[j]+share*share*own
		if gain > (loss-swaps[j])*outside && outside > o.least[j] {
			swaps[j], o.partners[j] = loss-gain/outside, int32(member)
		}
	}
}

func (o *offers) addition(j int) move {
	if !(o.outside[j] > o.least[j]) {
		return noMove
	}
	return move{none, j, -square(o.pulls[j]) / o.outside[j]}
}

// improve lowers the neighbours to the best offers.
func (o *offers) improve(n *neighbours) {
	for j, change := range o.swaps {
		n.addition.keep(o.addition(j))
		if change < 0 {
			n.swap.keep(move{int(o.partners[j]), j, change})
		}
	}
}

// best returns the move from a support of some size and ‖r‖² that lowers the objective most,
// and by what share. That is 0 if none does.
func (t tariff) best(lambda float64, size int, squares float64, n neighbours) (best move, gain float64) {
	try := func(m move, price float64) {
		if fall := -math.Expm1(t.logLoss(squares+m.change) - t.logLoss(squares) + price); fall > gain {
			best, gain = m, fall
		}
	}
	try(n.removal, -t.price(lambda, size))
	try(n.swap, 0)
	if size < t.most() {
		try(n.addition, t.price(lambda, size+1))
	}
	return best, gain
}
