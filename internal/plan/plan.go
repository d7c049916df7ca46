// Package plan says which method is tried when. docs/method.md has the measurements behind it.
package plan

import (
	"github.com/sqrtreg/sqrtreg/internal/activeset"
	"github.com/sqrtreg/sqrtreg/internal/descent"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/pmm"
)

const (
	// Up to so many entries, X stays in the cache. A pass is then so cheap that the time goes
	// into the working set, where the active set is faster.
	smallEntries = 1 << 20
	// Beyond maxFactored columns a factor takes too long and too much memory.
	maxFactored = 4000
	// A solve on a factor costs about the square of the support, and sweeps cost a multiple of
	// its stored values. Beyond this ratio, and leastSwept columns, sweeps are cheaper.
	sweepRatio, leastSwept = 4, 100
)

// Paper returns the plan that has SSN-PMM alone.
func Paper(data *driver.Data) []driver.Rule {
	return []driver.Rule{{Method: pmm.Prepared(driver.NewSet(data))}}
}

// Terms says what an objective has beside its loss and its norm.
type Terms struct{ Ridge, Concave bool }

// Default returns the fastest plan.
func Default(data *driver.Data, norm penalty.Norm, terms Terms) []driver.Rule {
	var (
		ridge = terms.Ridge
		grid  = data.Grids > 0
		l1    = norm.Separable != nil
		small = data.Entries() <= smallEntries
	)
	// Along a grid the incremental methods keep their products, whatever SSN-PMM does between.
	set := driver.NewSet(data)
	own := set
	if grid {
		own = driver.NewSet(data)
	}
	paper, lasso := pmm.Prepared(own), activeset.Lasso(set)
	table := []struct {
		included bool
		driver.Rule
	}{
		{l1 && data.Sparse(), driver.Rule{Method: descent.OnSparse(set), Applies: swept}},
		{l1 && terms.Concave, driver.Rule{Method: descent.OnGram(set), Applies: factored(2)}},
		{l1 && ridge && grid, driver.Rule{Method: descent.OnGram(set), Applies: factored(1)}},
		{l1 && !ridge && (grid || small), driver.Rule{Method: lasso, Applies: factored(1)}},
		{l1 && !ridge && !grid && !small, driver.Rule{Method: lasso, Applies: crowded(data)}},
		{norm.Sorted != nil && !ridge, driver.Rule{Method: activeset.SLOPE(set), Applies: factored(1)}},
		{true, driver.Rule{Method: paper}},
	}
	var rules []driver.Rule
	for _, row := range table {
		if row.included {
			rules = append(rules, row.Rule)
		}
	}
	return rules
}

// factored admits one stage, on a support that a factor can hold.
func factored(stage int) func(driver.Situation) bool {
	return func(now driver.Situation) bool {
		return now.Stage == stage && now.Support <= maxFactored && (stage == 1 || inexact(now))
	}
}

// swept admits a sparse support for which sweeps are cheaper than a factor.
func swept(now driver.Situation) bool {
	return now.Support > leastSwept && now.Support*now.Support > sweepRatio*now.Stored && inexact(now)
}

// inexact reports a start that has a residual. The descent's steps are in proportion to it.
func inexact(now driver.Situation) bool { return now.Unexplained > problem.ExactBelow }

// crowded admits stage I near an exact fit. That is close to a linear program, for which the
// active set is the better method.
func crowded(data *driver.Data) func(driver.Situation) bool {
	return func(now driver.Situation) bool { return data.Crowded(now.Support) && factored(1)(now) }
}
