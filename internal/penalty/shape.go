package penalty

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/stats"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// Shape describes a penalty before the data are known: a norm, and perhaps a concave
// part on it. The zero value is the ℓ1 norm.
type Shape struct {
	Name string

	Grouped bool
	Labels  []int
	L1Ratio float64

	Sorted  bool
	Weights []float64

	// Custom is nil for the built-in penalties.
	Custom *Norm

	// Bend adds the concave part of SCAD or MCP. Knee is 0 if it is to be estimated.
	Bend        func(p sparsecore.Norm, gamma float64, kneeScale ...float64) sparsecore.Norm
	Gamma, Knee float64

	// Subset asks for the best subset. The norm is then that of the fits that its search starts from.
	Subset bool
}

// Convex reports that the penalty has no concave part, and is not best subset.
func (s *Shape) Convex() bool {
	return !s.Subset && s.Bend == nil && (s.Custom == nil || s.Custom.Concave == nil)
}

// Check reports a parameter that is out of range whatever the data are.
func (s *Shape) Check() error {
	if s.Bend != nil {
		if err := Resolve(s.Bend(sparsecore.L1(nil), s.Gamma)).Check(1); err != nil {
			return err
		}
	}
	return Resolve(sparsecore.Group([]int{0}, s.L1Ratio, nil)).Check(1)
}

// Terms are the options that change a penalty's norm.
type Terms struct {
	Factors         []float64
	Positive, Ridge bool
}

// Build returns the norm on n columns, before any Bend, and the penalty factors
// that are left for the view of X. The view takes 0 and +Inf. It takes the others
// too, as column scales, if the norm has no place for them.
func (s *Shape) Build(n int, t Terms) (built Norm, forView []float64, err error) {
	inNorm, forView := splitFactors(t.Factors)
	norm, fits := sparsecore.L1(inNorm), true
	switch {
	case s.Grouped:
		if len(s.Labels) != n {
			return built, nil, fault.Input("the penalty %s needs one group label a column, and has %d for %d", s.Name, len(s.Labels), n)
		}
		labels := penalisedGroups(s.Labels, forView)
		fits = levelWithin(labels, inNorm)
		if !fits {
			inNorm = nil
		}
		norm = sparsecore.Group(labels, s.L1Ratio, inNorm)
	case s.Sorted && s.Weights == nil:
		norm, fits = sparsecore.SLOPE(slopeWeights(n)), inNorm == nil
	case s.Sorted:
		norm, fits = sparsecore.SLOPE(s.Weights), inNorm == nil
	case s.Custom != nil:
		norm, fits = s.Custom.Norm, inNorm == nil
	}
	if !fits {
		// A column's scale would change the ridge term and the knee too.
		if s.Bend != nil {
			return built, nil, fault.Input("the penalty %s needs equal penalty factors within each group", s.Name)
		}
		if t.Ridge {
			return built, nil, fault.Input("a ridge cannot be added to the penalty %s with these penalty factors", s.Name)
		}
		forView = t.Factors
	}
	if t.Positive {
		norm = sparsecore.NonNegative(norm)
	}
	built = Resolve(norm)
	return built, forView, built.Check(n)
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
	weights, first, last := make([]float64, n), stats.TwoSidedLevel(1, n), 1.0
	for j := range weights {
		last = min(last, stats.TwoSidedLevel(j+1, n)/first)
		weights[j] = last
	}
	return weights
}
