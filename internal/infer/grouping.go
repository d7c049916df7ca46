package infer

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/tuning"
)

// grouping deals the rows into groups, numbered from 0: clusters, or the levels of an
// effect. A row of weight 0 is in group 0, and does not count.
type grouping struct {
	of    []int
	count int
}

func newGrouping(labels []int, weight func(row int) float64) grouping {
	of, count := tuning.Number(labels, weight)
	return grouping{of, count}
}

// members returns the rows of each group.
func (g grouping) members() [][]int {
	sizes := make([]int, g.count)
	for _, group := range g.of {
		sizes[group]++
	}
	members, room := make([][]int, g.count), make([]int, len(g.of))
	for group, size := range sizes {
		members[group], room = room[:0:size], room[size:]
	}
	for i, group := range g.of {
		members[group] = append(members[group], i)
	}
	return members
}

// sums returns the sum of x over each group.
func (g grouping) sums(x []float64) []float64 {
	sums := make([]float64, g.count)
	for i, group := range g.of {
		sums[group] += x[i]
	}
	return sums
}

// crossed groups the rows that share a group of both g and h.
func (g grouping) crossed(h grouping, weight func(row int) float64) grouping {
	pairs := make([]int, len(g.of))
	for i := range pairs {
		pairs[i] = g.of[i]*h.count + h.of[i]
	}
	return newGrouping(pairs, weight)
}

// isNestedIn reports that each group of g lies within one of h.
func (g grouping) isNestedIn(h grouping, root []float64) bool {
	return g.components(h, root) == h.count
}

// components counts the sets into which the rows link the groups of g and h. Each gives
// one relation between their indicators.
func (g grouping) components(h grouping, root []float64) int {
	parent := slices.Repeat([]int{-1}, g.count+h.count)
	find := func(a int) int {
		for parent[a] >= 0 {
			if grandparent := parent[parent[a]]; grandparent >= 0 {
				parent[a] = grandparent
			}
			a = parent[a]
		}
		return a
	}
	count := len(parent)
	for i := range g.of {
		a, b := find(g.of[i]), find(g.count+h.of[i])
		if a != b && root[i] > 0 {
			parent[a] = b
			count--
		}
	}
	return count
}

// rankBound is at least the rank of the indicators of some groupings, and exact for two:
// each is charged for its relations with the earlier one that has most.
func rankBound(groupings []grouping, root []float64) (rank int) {
	for k, g := range groupings {
		relations := 0
		for _, earlier := range groupings[:k] {
			relations = max(relations, g.components(earlier, root))
		}
		rank += g.count - relations
	}
	return rank
}

// DropSingletons gives weight 0 to each row that is alone in a level of an effect, and to
// those that are then left alone. The effects fit such rows exactly, so they say nothing.
// Nil weights are ones, and under counts a row of weight 2 is not alone.
func DropSingletons(effects [][]int, weights []float64, counts bool) (left []float64, dropped int) {
	if len(effects) == 0 {
		return weights, 0
	}
	left = slices.Clone(weights)
	if weights == nil {
		left = slices.Repeat([]float64{1}, len(effects[0]))
	}
	// For each level, the number of its rows and the sum of their indices: once one row is left, that names it.
	type tally struct{ rows, indices int }
	var groupings []grouping
	var tallies [][]tally
	for _, labels := range effects {
		g := newGrouping(labels, func(i int) float64 { return left[i] })
		levels := make([]tally, g.count)
		for i, level := range g.of {
			if left[i] > 0 {
				levels[level] = tally{levels[level].rows + 1, levels[level].indices + i}
			}
		}
		groupings, tallies = append(groupings, g), append(tallies, levels)
	}
	var alone []int
	for _, level := range slices.Concat(tallies...) {
		if level.rows == 1 {
			alone = append(alone, level.indices)
		}
	}
	for next := 0; next < len(alone); next++ {
		i := alone[next]
		if left[i] == 0 || counts && left[i] > 1 {
			continue
		}
		left[i] = 0
		dropped++
		for k, g := range groupings {
			level := &tallies[k][g.of[i]]
			*level = tally{level.rows - 1, level.indices - i}
			if level.rows == 1 {
				alone = append(alone, level.indices)
			}
		}
	}
	if dropped == 0 {
		return weights, 0
	}
	return left, dropped
}

// LevelsOf returns, for each row, which of some indicators is 1, counted from 1, or 0 for none.
func LevelsOf(e *blas.Engine, x design.Source, indicators []int) []int {
	rows, _ := x.Dims()
	numbers, sums := make([]float64, len(indicators)), make([]float64, rows)
	for k := range numbers {
		numbers[k] = float64(k + 1)
	}
	design.AddColumns(e, x, indicators, numbers, sums)
	levels := make([]int, rows)
	for i, sum := range sums {
		levels[i] = int(sum)
	}
	return levels
}
