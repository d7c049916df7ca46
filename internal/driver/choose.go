package driver

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/pages"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
)

// A member that stays at zero costs SSN-PMM one product a Newton step, and it can leave again.
// So that method gets a generous working set, made anew in each round. An incremental method
// pays a row of the Gram matrix for each newcomer and keeps it, so it gets few at a time.
const (
	// A new working set has places for so many newcomers, or so many times the support.
	manyNewcomers, supportMultiple = 100, 2
	// A member stays while it would be in the model at this share of λ.
	keepShare = 0.95

	// A growing one gains at least leastNewcomers, or enteredMultiple times the columns that
	// have just entered, of those that would be in the model at nearShare of λ.
	leastNewcomers, enteredMultiple, nearShare = 30, 3, 0.75
	// Once it has this share of the columns it takes them all, and can miss none.
	nearlyAll = 0.6
)

// chooser is the work space for choosing working sets.
type chooser struct {
	spare  []float64 // one value a column
	twins  twinFilter
	listed *design.Subset // a copy of the shortlist
}

func (d *Driver) scratch() []float64 {
	if d.spare == nil {
		d.spare = pages.Floats(len(d.data.Norms))
	}
	return d.spare
}

// candidates are the columns that compete for a working set.
type candidates struct {
	correlations
	// g is the function on all columns, and local that on these.
	g, local objective.Function
	slack    []float64
	// entries counts the values of X that it takes to read them.
	entries float64
	copied  bool // whether they are read from a copy
}

func (d *Driver) allCandidates(g objective.Function) *candidates {
	return &candidates{correlations: d.current.correlations, g: g, local: g, slack: d.scratch(), entries: d.data.Entries()}
}

// rank sets the slack: how far u is from where a column enters at this λ.
func (c *candidates) rank(e *blas.Engine, lambda float64) {
	g := c.local
	g.Lambda = lambda
	if g.Norm.Separable != nil {
		boxOf(g).slacks(e, c.slack, c.v, c.norms)
	} else {
		g.Norm.Screener.Slack(c.slack, c.v, c.norms, lambda)
	}
}

// positions returns those of some columns among the candidates.
func (c *candidates) positions(columns []int) []int {
	if c.columns == nil {
		return columns
	}
	positions := make([]int, len(columns))
	for k, j := range columns {
		positions[k], _ = slices.BinarySearch(c.columns, j)
	}
	return positions
}

// level returns the λ at which the candidates are ranked for a method.
func (d *Driver) level(g objective.Function, traits Traits) float64 {
	p := d.current
	switch {
	case !traits.Incremental:
		return g.Lambda
	case p.Threshold > 0:
		return nearShare * p.Threshold / p.fit.Residual
	case p.lambda > 0: // it may have been solved ahead
		return nearShare * min(g.Lambda, p.lambda)
	}
	return nearShare * g.Lambda
}

// chooseWorkingSet gives a method's set the columns for its next solve.
func (d *Driver) chooseWorkingSet(e *blas.Engine, a *attempt, c *candidates, traits Traits) {
	set := traits.Set
	switch {
	case traits.Incremental && set.Whole():
	case c.g.Norm.Screener == nil || traits.Incremental && d.data.sums != nil:
		set.choose(e, linsolve.Positions(len(d.data.Norms)))
	case traits.Incremental:
		c.rank(e, d.level(c.g, traits))
		a.widened = d.widen(e, c, set)
	default:
		c.rank(e, c.g.Lambda)
		set.choose(e, d.renew(c, set, a.idle))
	}
}

// widen adds the strongest violators among ranked candidates, and reports whether there were any.
func (d *Driver) widen(e *blas.Engine, c *candidates, set *Set) bool {
	support := d.wholeBlocks(c.g.Norm, d.current.Support)
	members, n := linsolve.Union(set.Columns(), support), float64(len(c.slack))
	// However fast it grows, a support soon slows down.
	expected := min(enteredMultiple*(len(support)-d.supportBefore), max(len(support)/4, 8*leastNewcomers))
	// So many newcomers have as many products as a pass, and so cost no more than one that they save.
	k := float64(len(members))
	affordable := int(math.Sqrt(k*k/4+n) - k/2)
	if d.data.Sparse() && set.cache.Known() < len(support) { // it has no Gram matrix to extend
		affordable = len(members) / 2
	}
	newcomers := d.strongest(c, members, max(leastNewcomers, expected, affordable), 0)
	d.supportBefore, d.newcomers = len(support), len(newcomers)
	members = linsolve.Union(members, newcomers)
	if float64(len(members)) > nearlyAll*float64(len(d.data.Norms)) {
		members = linsolve.Positions(len(d.data.Norms))
	}
	grew := len(members) > set.Len()
	set.choose(e, members)
	return grew
}

// admitViolators adds to a set the worst violators at a point that are not among some columns,
// and returns them.
func (d *Driver) admitViolators(e *blas.Engine, g objective.Function, p *point, set *Set, columns []int) []int {
	if len(columns) == len(d.data.Norms) {
		return nil
	}
	c := &candidates{correlations: p.correlations, g: g, local: g, slack: d.scratch()}
	c.rank(e, g.Lambda)
	violators := d.strongest(c, columns, max(leastNewcomers, len(p.Support)), 0)
	set.admit(e, violators)
	return violators
}

// renew returns the support, the members that are nearly in it, and the strongest other
// candidates. After idle rounds it keeps all members and opens more places, which breaks any cycle.
func (d *Driver) renew(c *candidates, set *Set, idle int) []int {
	support := d.wholeBlocks(c.g.Norm, d.current.Support)
	members := linsolve.Union(set.Columns(), support)
	if idle == 0 && len(members) > 0 {
		at := c.positions(members)
		slack := make([]float64, len(members))
		c.g.Restrict(members).Norm.Screener.Slack(slack, linsolve.Pick(c.v, at), linsolve.Pick(c.norms, at), keepShare*c.g.Lambda)
		var near []int
		for k, j := range members {
			if slack[k] <= 0 {
				near = append(near, j)
			}
		}
		members = linsolve.Union(near, support)
	}
	places := max(manyNewcomers, supportMultiple*len(support)) << idle
	if len(members)+2*places >= len(c.slack) { // the rest is not worth another round
		places *= 2
	}
	if idle == 0 && set.compresses(len(members)) {
		places = c.affordable(members, places, len(d.data.Norms))
	}
	return linsolve.Union(members, d.strongest(c, members, places, math.MaxFloat64))
}

// affordable cuts the places of a working set that will be compressed. Each newcomer then costs
// a row of the Gram matrix, so one that violates nothing may cost only what it could save.
func (c *candidates) affordable(members []int, places, columns int) int {
	const productsPerEntry = 4 // that a matrix product does while a pass reads one entry
	wanted := 1 + productsPerEntry*columns/(len(members)+places)
	for _, slack := range c.slack {
		wanted += oneIf(slack <= 0)
	}
	for _, position := range c.positions(members) {
		wanted -= oneIf(c.slack[position] <= 0)
	}
	const worthTheRest = 0.9 // beyond this share of the columns, the rest cost less than another round
	if float64(len(members)+wanted) >= worthTheRest*float64(len(c.slack)) {
		return places
	}
	return min(places, wanted)
}

// wholeBlocks returns the least working set for a norm that holds these columns.
func (d *Driver) wholeBlocks(norm penalty.Norm, columns []int) []int {
	if norm.Separable != nil || norm.Blocks == nil || len(columns) == 0 {
		return columns
	}
	return norm.Blocks.Complete(columns)
}
