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
	growth = 1.0
	// At least this many columns are offered a place each round, or as many as the
	// support has.
	newcomers = 100
	// A member stays while it would be in the model at this share of λ.
	keepShare = 0.9
)

// chooseColumns returns the next working set: the support, the members that are
// nearly in it, and the other columns of least slack. After idle rounds it
// drops none and offers more places, which breaks any cycle.
func (s *Solver) chooseColumns(g objective.Function, idle int) []int {
	screener, ok := g.Norm.(sparsecore.Screener)
	if !ok {
		return s.current.columns
	}
	kept, support := s.keptColumns(g)
	if idle > 0 {
		kept = s.current.columns
	}
	places := max(newcomers, int(growth*float64(support))) << idle
	if len(kept)+2*places >= len(s.view.Norms) { // the rest is not worth another round
		places *= 2
	}
	slack := s.screen.slack
	screener.Slack(slack, s.screen.estimate, s.view.Norms, g.Lambda)

	// Equal columns are common in expansions. For a separable norm one of them does
	// the work of all, and the others would crowd the set.
	var twins *twinFilter
	if _, single := g.Convex().Norm.(separable); single && g.Sigma == 0 {
		twins = &twinFilter{s.screen.estimate, s.view.Norms, slack, map[[3]uint64]struct{}{}}
	}
	for _, j := range kept {
		twins.admits(j)
		slack[j] = math.Inf(1)
	}
	columns := slices.Concat(kept, leastSlack(slack, places, twins))
	slices.Sort(columns)
	return columns
}

// wholeBlocks returns the least working set for a norm that holds these columns.
func (s *Solver) wholeBlocks(norm sparsecore.Norm, columns []int) []int {
	if _, screens := norm.(sparsecore.Screener); !screens {
		return span(len(s.view.Norms))
	}
	blocks, blockwise := norm.(ssn.Blockwise)
	if _, single := norm.(separable); single || !blockwise || len(columns) == 0 {
		return columns
	}
	used := s.screen.slack
	clear(used)
	for _, j := range columns {
		used[j] = 1
	}
	blocks.Equalise(used)
	var whole []int
	for j, share := range used {
		if share > 0 {
			whole = append(whole, j)
		}
	}
	return whole
}

// separable is a norm whose blocks are single columns.
type separable interface{ Separable() }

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
