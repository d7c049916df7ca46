package sqrtreg

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// norm returns the penalty's convex part on n columns, and the penalty factors
// that are left for the view of X. The view takes 0 and +Inf. It takes the others
// too, as column scales, if the norm has no place for them.
func (s shape) norm(o *Options, n int) (norm sparsecore.Norm, forView []float64, err error) {
	inNorm, forView := splitFactors(o.PenaltyFactors)
	fits := true
	switch {
	case s.grouped:
		if len(s.labels) != n {
			return nil, nil, fault.Input("the penalty %s needs one group label a column, and has %d for %d", s.name, len(s.labels), n)
		}
		labels := penalisedGroups(s.labels, forView)
		if fits = levelWithin(labels, inNorm); !fits {
			inNorm = nil
		}
		norm = sparsecore.Group(labels, s.l1Ratio, inNorm)
	case s.sorted && s.weights == nil:
		norm, fits = sparsecore.SLOPE(slopeWeights(n)), inNorm == nil
	case s.sorted:
		norm, fits = sparsecore.SLOPE(s.weights), inNorm == nil
	case s.isCustom:
		norm, fits = s.custom, inNorm == nil
	default:
		norm = sparsecore.L1(inNorm)
	}
	if !fits {
		// A column's scale would change the ridge term and the knee too.
		if s.fold != nil {
			return nil, nil, fault.Input("the penalty %s needs equal penalty factors within each group", s.name)
		}
		if o.Ridge > 0 {
			return nil, nil, fault.Input("a ridge cannot be added to the penalty %s with these penalty factors", s.name)
		}
		forView = o.PenaltyFactors
	}
	if o.Positive {
		norm = sparsecore.NonNegative(norm)
	}
	return norm, forView, objective.CheckNorm(norm, n)
}

// splitFactors writes the factors as a product of finite positive ones, and of
// ones that are 0, 1 or +Inf. Nil stands for all 1.
func splitFactors(factors []float64) (finite, extreme []float64) {
	finite, extreme = slices.Clone(factors), slices.Clone(factors)
	for j, f := range factors {
		if f == 0 || math.IsInf(f, 1) {
			finite[j] = 1
		} else {
			extreme[j] = 1
		}
	}
	return nilIfOnes(finite), nilIfOnes(extreme)
}

func nilIfOnes(x []float64) []float64 {
	if slices.ContainsFunc(x, func(v float64) bool { return v != 1 }) {
		return x
	}
	return nil
}

// penalisedGroups takes the unpenalised and the excluded columns out of their
// groups, so that they do not count in a group's size.
func penalisedGroups(labels []int, extreme []float64) []int {
	if extreme == nil {
		return labels
	}
	first, renamed := map[int]int{}, make([]int, len(labels))
	for j, label := range labels {
		renamed[j] = j
		if leader, seen := first[label]; extreme[j] == 1 && seen {
			renamed[j] = leader
		} else if extreme[j] == 1 {
			first[label] = j
		}
	}
	return renamed
}

// levelWithin reports whether the columns of each group have equal factors.
func levelWithin(labels []int, factors []float64) bool {
	level := map[int]float64{}
	for j, f := range factors {
		if other, seen := level[labels[j]]; seen && other != f {
			return false
		}
		level[labels[j]] = f
	}
	return true
}

// slopeWeights are the Benjamini–Hochberg levels, over the first of them.
func slopeWeights(n int) []float64 {
	weights, first, last := make([]float64, n), twoSidedLevel(1, n), 1.0
	for j := range weights {
		last = min(last, twoSidedLevel(j+1, n)/first)
		weights[j] = last
	}
	return weights
}
