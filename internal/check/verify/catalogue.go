package verify

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Named is a penalty with a name for its subtest.
type Named struct {
	Name string
	Penalty
}

// ConvexPenalties returns every kind of norm on n columns, each also with β ≥ 0.
// The groups are uneven and scattered.
func ConvexPenalties(n int) []Named {
	weights, labels, factors := uneven(n)
	falling, tied := make([]float64, n), make([]float64, n)
	for j := range n {
		falling[j] = math.Sqrt(math.Log(2 * float64(n) / float64(j+1)))
		tied[j] = float64(2 - 3*j/n) // a third each of 2, 1 and 0
	}
	return withPositive([]Named{
		{"l1", Penalty{}},
		{"weighted l1", Penalty{Weights: weights}},
		{"group", Penalty{Labels: labels}},
		{"weighted group", Penalty{Labels: labels, Weights: factors}},
		{"sparse group", Penalty{Labels: labels, Weights: factors, L1Ratio: 0.4}},
		{"group with only l1", Penalty{Labels: labels, L1Ratio: 1}},
		{"SLOPE", Penalty{Sorted: true, Weights: falling}},
		{"tied SLOPE", Penalty{Sorted: true, Weights: tied}},
	})
}

// FoldedPenalties is like [ConvexPenalties] for SCAD and MCP. Some knee scales are
// so small that the prox jumps.
func FoldedPenalties(n int) []Named {
	weights, labels, factors := uneven(n)
	knees := slices.Clone(weights)
	slices.Reverse(knees)
	return withPositive([]Named{
		{"SCAD", Penalty{Fold: SCAD, Gamma: 3.7}},
		{"MCP", Penalty{Fold: MCP, Gamma: 1.85}},
		{"weighted SCAD", Penalty{Fold: SCAD, Gamma: 2.5, Weights: weights, Knees: knees}},
		{"sharp SCAD", Penalty{Fold: SCAD, Gamma: 3.7, Knees: []float64{0.1}}},
		{"sharp MCP", Penalty{Fold: MCP, Gamma: 3, Weights: weights, Knees: []float64{0.1}}},
		{"group SCAD", Penalty{Fold: SCAD, Gamma: 3.7, Labels: labels, Knees: []float64{0.2}}},
		{"group MCP", Penalty{Fold: MCP, Gamma: 3, Labels: labels, Weights: factors, Knees: knees}},
	})
}

// AllPenalties returns the convex penalties, then the folded ones.
func AllPenalties(n int) []Named { return append(ConvexPenalties(n), FoldedPenalties(n)...) }

// uneven returns weights from 0.5 to 2, groups of 1 to 5 columns, and one such weight a group.
func uneven(n int) (weights []float64, labels []int, factors []float64) {
	random := rand.New(rand.NewPCG(uint64(n), 0))
	for group := 0; len(labels) < n; group++ {
		labels = append(labels, slices.Repeat([]int{group}, 1+(group+2)%5)...)
	}
	labels = labels[:n]
	random.Shuffle(n, func(i, j int) { labels[i], labels[j] = labels[j], labels[i] })
	for range n {
		weights = append(weights, 0.5+1.5*random.Float64())
	}
	for j, group := range labels {
		factors = append(factors, weights[group])
		labels[j] = 7 - 3*group // labels need be neither positive nor consecutive
	}
	return weights, labels, factors
}

func withPositive(penalties []Named) []Named {
	for _, p := range slices.Clone(penalties) {
		p.Name, p.Positive = p.Name+" positive", true
		penalties = append(penalties, p)
	}
	return penalties
}
