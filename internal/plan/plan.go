// Package plan says which method is tried when. docs/method.md has the measurements behind it.
package plan

import (
	"math"
	"sync"

	"github.com/sqrtreg/sqrtreg/internal/activeset"
	"github.com/sqrtreg/sqrtreg/internal/descent"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/memory"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/proxgrad"
	"github.com/sqrtreg/sqrtreg/pmm"
)

const (
	// Up to so many entries, X stays in the cache. A pass is then so cheap that the time goes
	// into the working set, where the incremental methods are faster.
	smallEntries = 1 << 20
	// Beyond maxFactored columns a factor takes too long and too much memory. Yet the end of a sparse
	// ℓ1 path has nothing better, and may go up to maxSparseFactored with so many bytes for each entry.
	maxFactored, maxSparseFactored, bytesPerEntry = 4000, 10000, 64
	// A solve on a factor costs about the square of the support, and sweeps cost a multiple of
	// its stored values. Beyond this ratio, and leastSwept columns, sweeps are cheaper.
	sweepRatio, leastSwept = 4, 100
	// On a support of k columns, a point costs the descent and SLOPE's active set about these
	// shares of k products with its rows of the Gram matrix.
	descentCost, slopeCost = 0.2, 1.0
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
		groups = blocks && norm.Separable == nil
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
	factored := stageOne
	if lasso && data.Sparse() && data.Grids <= 1 {
		factored = withinMemory()
	}
	rivalCost := descentCost
	if norm.Sorted != nil {
		rivalCost = slopeCost
	}
	gradient := proxgrad.New(set, rivalCost)
	pays := func(now driver.Situation) bool { return now.Stage == 1 && inexact(now) && gradient.Pays(now.Support) }
	unfactored := func(now driver.Situation) bool { return !factored(now) }
	const patient = true
	table := []struct {
		included bool
		method   driver.Method
		applies  condition
	}{
		{blocks && data.Sparse(), descent.OnSparse(set, !patient), both(swept, factored)},
		{blocks && data.Sparse(), descent.OnSparse(set, patient), both(swept, unfactored)},
		{blocks && terms.Concave, descent.OnGram(set), stageTwo(data)},
		{lasso && cheap, activeset.Lasso(set), factored},
		{lasso && !cheap, activeset.Lasso(set), both(crowded, factored)},
		{norm.Sorted != nil || groups && cheap, gradient, pays},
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

// A condition says whether a row applies.
type condition = func(driver.Situation) bool

func both(a, b condition) condition {
	return func(now driver.Situation) bool { return a(now) && b(now) }
}

// withinMemory is stageOne with the larger limit on a factor. It looks at the memory once, when that first matters.
func withinMemory() condition {
	most := sync.OnceValue(func() int { return min(int(math.Sqrt(float64(memory.Available())/bytesPerEntry)), maxSparseFactored) })
	return func(now driver.Situation) bool { return stageOne(now) || now.Stage == 1 && now.Support <= most() }
}

func stageOne(now driver.Situation) bool { return now.Stage == 1 && now.Support <= maxFactored }

// stageTwo leaves out an exact start on a saturated support, from which a descent seldom gets anywhere.
func stageTwo(data *driver.Data) condition {
	return func(now driver.Situation) bool {
		return now.Stage == 2 && now.Support <= maxFactored && (inexact(now) || !data.Saturated(now.Support))
	}
}

// swept admits a sparse support for which sweeps are cheaper than a factor.
func swept(now driver.Situation) bool {
	return now.Support > leastSwept && now.Support*now.Support > sweepRatio*now.Stored && inexact(now)
}

// crowded admits a fit that is on its way to being exact. That is close to a linear program,
// for which the active set is the better method.
func crowded(now driver.Situation) bool { return now.Crowded }

func unsaturated(data *driver.Data) condition {
	return func(now driver.Situation) bool {
		return stageOne(now) && inexact(now) && !data.Saturated(now.Support)
	}
}

// inexact reports a start that has a residual. The descent's steps are in proportion to it.
func inexact(now driver.Situation) bool { return now.Unexplained > problem.ExactBelow }
