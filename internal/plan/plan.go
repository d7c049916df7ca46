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
	// into the working set, where the incremental methods are faster.
	smallEntries = 1 << 20
	// Beyond maxFactored columns a factor takes too long and too much memory.
	maxFactored = 4000
	// A solve on a factor costs about the square of the support, and sweeps cost a multiple of
	// its stored values. Beyond this ratio, and leastSwept columns, sweeps are cheaper.
	sweepRatio, leastSwept = 4, 100
	// As a support of wide data passes this share of the rank, its Gram matrix becomes singular
	// and larger than the Newton matrix of SSN, which has the order of the rows.
	saturatedShare = 0.75
)

// Paper returns the plan that has SSN-PMM alone.
func Paper(data *driver.Data) []driver.Rule {
	return []driver.Rule{{Method: pmm.Prepared(driver.NewSet(data))}}
}

// Terms says what an objective has beside its loss and its norm.
type Terms struct{ Ridge, Concave bool }

// Default returns the fastest plan. The first row that applies is tried first, and SSN-PMM is behind all.
func Default(data *driver.Data, norm penalty.Norm, terms Terms) []driver.Rule {
	var (
		blocks = norm.Blocks != nil // ℓ1 or groups
		lasso  = norm.Separable != nil && !terms.Ridge
		slope  = norm.Sorted != nil && !terms.Ridge
		cheap  = data.Grids > 0 || data.Entries() <= smallEntries // passes cost a point little
	)
	// Along a grid the incremental methods keep their products, whatever SSN-PMM does between.
	set := driver.NewSet(data)
	papers := set
	if data.Grids > 0 {
		papers = driver.NewSet(data)
	}
	table := []struct {
		included bool
		method   driver.Method
		applies  func(driver.Situation) bool
	}{
		{blocks && data.Sparse(), descent.OnSparse(set), swept},
		{blocks && terms.Concave, descent.OnGram(set), stageTwo},
		{lasso && cheap, activeset.Lasso(set), stageOne},
		{lasso && !cheap, activeset.Lasso(set), crowded},
		{blocks && !lasso && cheap, descent.OnGram(set), unsaturated(data)},
		{slope, activeset.SLOPE(set), stageOne},
		{true, pmm.Prepared(papers), nil},
	}
	var rules []driver.Rule
	for _, row := range table {
		if row.included {
			rules = append(rules, driver.Rule{Method: row.method, Applies: row.applies})
		}
	}
	return rules
}

func stageOne(now driver.Situation) bool { return now.Stage == 1 && now.Support <= maxFactored }

func stageTwo(now driver.Situation) bool { return now.Stage == 2 && now.Support <= maxFactored }

// swept admits a sparse support for which sweeps are cheaper than a factor.
func swept(now driver.Situation) bool {
	return now.Support > leastSwept && now.Support*now.Support > sweepRatio*now.Stored && inexact(now)
}

// crowded admits a fit that is on its way to being exact. That is close to a linear program,
// for which the active set is the better method.
func crowded(now driver.Situation) bool { return stageOne(now) && now.Crowded }

func unsaturated(data *driver.Data) func(driver.Situation) bool {
	return func(now driver.Situation) bool {
		saturated := data.Crowded(now.Support) && float64(now.Support) > saturatedShare*float64(data.Rank)
		return stageOne(now) && inexact(now) && !saturated
	}
}

// inexact reports a start that has a residual. The descent's steps are in proportion to it.
func inexact(now driver.Situation) bool { return now.Unexplained > problem.ExactBelow }
