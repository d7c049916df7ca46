package subset

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

const (
	// StartTolerance is the gap of the fits that give the starts. Only their supports matter.
	StartTolerance = 0.1
	// A start has at most a third of the rows. On large data it has at most manyColumns, or twice
	// the first start, since what a smaller λ adds to that is mostly noise.
	manyColumns = 200
	// Up to fewColumns, all of them are a start too.
	fewColumns = 100
)

// Starts returns the supports to search from. The function fits the Lasso at a share of the
// pivotal level. Its smaller shares find columns that help only together.
func Starts(p *problem.Problem, fit func(share float64) (*objective.Answer, error)) (starts [][]int, err error) {
	most := tariffOf(p).most()
	longest := most - most/3
	for k, share := range []float64{1, 0.7, 0.5, 0.3} {
		a, err := fit(share)
		if err != nil {
			return nil, err
		}
		if k == 0 {
			longest = min(longest, max(manyColumns, 2*len(a.Support)))
		}
		order := linsolve.Positions(len(a.Support))
		effect := func(i int) float64 { return math.Abs(a.Coefficients[i]) * p.Norms[a.Support[i]] }
		slices.SortStableFunc(order, func(i, l int) int { return cmp.Compare(effect(l), effect(i)) })
		starts = append(starts, linsolve.Pick(a.Support, order[:min(len(order), longest)]))
	}
	var all []int
	for j, norm := range p.Norms {
		if norm > 0 && len(all) <= fewColumns {
			all = append(all, j)
		}
	}
	if len(all) <= min(most, fewColumns) {
		starts = append(starts, all)
	}
	return starts, nil
}
