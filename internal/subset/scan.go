package subset

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// blockOf returns how many vectors a pass takes. That bounds their memory, and that of their products.
func blockOf(rows, columns int) int {
	const entries = 1 << 21
	return max(entries/max(rows, columns), 1)
}

// scan returns the offers of all columns outside the working set to a fresh tableau, or nil if
// the context ends. It multiplies X by r and by two bases of the support: an orthonormal one,
// for what lies outside it, and the dual one, for the coefficients of each column on it.
func (s *Search) scan(ctx context.Context, e *blas.Engine, t *tableau, atOnce int) *offers {
	rows, n := s.rows.Dims()
	k, o := len(t.members), newOffers(n)
	for j, norm := range s.rows.Norms {
		o.outside[j] = norm * norm
	}
	view := s.rows.As(nil) // a block gains little by sharing its pass with other folds
	var vectors, products blas.Matrix
	for block := range slices.Chunk(linsolve.Positions(2*k+1), atOnce) {
		if ctx.Err() != nil {
			return nil
		}
		linsolve.Reshape(&vectors, len(block), rows)
		clear(vectors.Data)
		for at, v := range block {
			switch {
			case v < k:
				s.copied.AddSlots(e, t.members[:v+1], t.whitener.Row(v)[:v+1], vectors.Row(at))
			case v == k:
				copy(vectors.Row(at), t.residual)
			default:
				s.copied.AddSlots(e, t.members, linsolve.Pick(t.rows[v-k-1], t.members), vectors.Row(at))
				blas.Scale(-1, vectors.Row(at))
			}
		}
		view.MulTransMany(e, vectors, linsolve.Reshape(&products, len(block), n))
		s.work.Passes++
		for at, v := range block {
			switch {
			case v < k:
				subtractSquares(o.outside, 1, products.Row(at))
			case v == k:
				s.openOutsiders(o, products.Row(at))
			default:
				slot := t.members[v-k-1]
				o.against(v-k-1, t.fit[slot], -t.diagonal[slot], products.Row(at))
			}
		}
	}
	return o
}

func (s *Search) openOutsiders(o *offers, pulls []float64) {
	o.pulls = slices.Clone(pulls)
	for j, norm := range s.rows.Norms {
		o.open(j, norm, o.outside[j])
	}
	for _, j := range s.copied.Columns() {
		o.withdraw(j)
	}
}

// strongest returns at most so many columns of least change in ‖r‖². Of equal ones, which are
// common in expansions and would crowd the working set, it takes one.
func strongest(n, count int, change func(column int) float64) []int {
	const alike = 1e-12
	var best []move
	cutoff := 0.0
	trim := func() {
		slices.SortStableFunc(best, func(a, b move) int { return cmp.Compare(a.change, b.change) })
		best = slices.CompactFunc(best, func(a, b move) bool { return math.Abs(a.change-b.change) <= -alike*a.change })
		if len(best) >= count {
			best, cutoff = best[:count], best[count-1].change
		}
	}
	for j := range n {
		if c := change(j); c < cutoff {
			best = append(best, move{none, j, c})
		}
		if len(best) == 2*count {
			trim()
		}
	}
	trim()
	columns := make([]int, len(best))
	for k, m := range best {
		columns[k] = m.enters
	}
	return columns
}

// promising returns the columns of the best additions and swaps, so many of each.
func (o *offers) promising(count int) []int {
	return slices.Concat(
		strongest(len(o.swaps), count, func(j int) float64 { return o.addition(j).change }),
		strongest(len(o.swaps), count, func(j int) float64 { return o.swaps[j] }),
	)
}
