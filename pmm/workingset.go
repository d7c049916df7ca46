package pmm

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/ssn"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

const (
	// At least this many columns are offered a place each round, or as many as the
	// support has.
	newcomers = 100
	// A member stays while it would be in the model at this share of λ.
	keepShare = 0.9
)

// chooseColumns returns the next working set: the support, the members that are
// nearly in it, and the other columns of least slack.
func (s *Solver) chooseColumns(g objective.Function) []int {
	screener, ok := g.Norm.(sparsecore.Screener)
	if !ok {
		return s.current.columns
	}
	kept, support := s.keptColumns(g)
	slack := s.screen.slack
	screener.Slack(slack, s.screen.estimate, s.view.Norms, g.Lambda)

	// Equal columns are common in expansions. For a separable norm one of them does
	// the work of all, and the others would crowd the set.
	var twins *twinFilter
	if _, separable := g.Convex().Norm.(interface{ Separable() }); separable && g.Sigma == 0 {
		twins = &twinFilter{s.screen.estimate, s.view.Norms, slack, map[[3]uint64]struct{}{}}
	}
	for _, j := range kept {
		twins.admits(j)
		slack[j] = math.Inf(1)
	}
	columns := slices.Concat(kept, leastSlack(slack, max(newcomers, support), twins))
	slices.Sort(columns)
	return columns
}

func (s *Solver) keptColumns(g objective.Function) (kept []int, support int) {
	it := &s.current
	local := g.Restrict(it.columns).Norm
	slack, used := make([]float64, len(it.Beta)), make([]float64, len(it.Beta))
	if screener, ok := local.(sparsecore.Screener); ok {
		screener.Slack(slack, it.V, pick(s.view.Norms, it.columns), keepShare*g.Lambda)
	}
	for k, b := range it.Beta {
		if b != 0 {
			used[k] = 1
			support++
		}
	}
	if blocks, ok := local.(ssn.Blockwise); ok {
		blocks.Equalise(used)
	}
	for k, j := range it.columns {
		if used[k] > 0 || slack[k] <= 0 {
			kept = append(kept, j)
		}
	}
	return kept, support
}

// leastSlack returns the count columns of least finite slack, and any that tie
// with the last of them.
func leastSlack(slack []float64, count int, twins *twinFilter) []int {
	chosen := make([]int, 0, 2*count)
	cutoff := math.MaxFloat64
	trim := func() {
		slices.SortFunc(chosen, func(i, j int) int { return cmp.Compare(slack[i], slack[j]) })
		if len(chosen) > count {
			cutoff = slack[chosen[count-1]]
			end := count
			for end < len(chosen) && slack[chosen[end]] == cutoff {
				end++
			}
			chosen = chosen[:end]
		}
	}
	limit := 2 * count
	for j, value := range slack {
		if value <= cutoff && twins.admits(j) {
			if chosen = append(chosen, j); len(chosen) >= limit {
				trim()
				limit = 2 * len(chosen)
			}
		}
	}
	trim()
	return chosen
}

// twinFilter turns away a column whose norm, weight and product with u match an
// earlier one's. A false match only delays a column: once u moves, they differ.
type twinFilter struct {
	v, norms, slack []float64
	seen            map[[3]uint64]struct{}
}

func (f *twinFilter) admits(j int) bool {
	if f == nil {
		return true
	}
	const noisyBits = 14
	size := math.Abs(f.v[j])
	key := [3]uint64{}
	for k, x := range [...]float64{size, f.norms[j], size + f.slack[j]*f.norms[j]} {
		key[k] = (math.Float64bits(x) + 1<<(noisyBits-1)) >> noisyBits
	}
	if _, twin := f.seen[key]; twin {
		return false
	}
	f.seen[key] = struct{}{}
	return true
}
