package driver

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
)

// A member that stays at zero costs SSN-PMM one product a Newton step, and it can leave again.
// So that method gets a generous working set, made anew in each round. An incremental method
// pays a row of the Gram matrix for each newcomer and keeps it, so it gets few at a time.
const (
	// A new working set has places for so many newcomers, or so many times the support.
	manyNewcomers, supportMultiple = 100, 2

	// A growing one gains at least leastNewcomers, or enteredMultiple times the columns that
	// have just entered, of those that would be in the model at nearShare of λ.
	leastNewcomers, enteredMultiple, nearShare = 30, 3, 0.8
)

// chooser is the work space for choosing working sets.
type chooser struct {
	spare   []float64
	twins   twinFilter
	outside candidates
	listed  *design.Subset // a copy of the shortlist
}

func (d *Driver) scratch(n int) []float64 {
	d.spare = linsolve.Resize(d.spare, n)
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
	return &candidates{correlations: d.current.correlations, g: g, local: g, entries: d.data.Entries()}
}

// rank sets the slack: how far u is from where a column enters at this λ.
func (d *Driver) rank(e *blas.Engine, c *candidates, lambda float64) {
	c.slack = d.scratch(len(c.v))
	g := c.local
	g.Lambda = lambda
	if g.Norm.Separable != nil {
		boxOf(g).slacks(e, c.slack, c.v, c.norms)
	} else {
		g.Norm.Screener.Slack(c.slack, c.v, c.norms, lambda)
	}
}

// violators ranks the candidates at a λ. It may leave out those that are within the dual constraint.
func (d *Driver) violators(e *blas.Engine, c *candidates, lambda float64) *candidates {
	if c.columns == nil && c.g.Norm.Separable != nil {
		b := boxOf(c.g)
		b.lambda = lambda
		part := &d.outside
		part.columns = b.outside(linsolve.Resize(part.columns, 1)[:0], c.v) // never nil, which would stand for all
		part.g, part.local = c.g, c.g.Restrict(part.columns)
		part.v, part.norms = part.v[:0], part.norms[:0]
		for _, j := range part.columns {
			part.v, part.norms = append(part.v, c.v[j]), append(part.norms, c.norms[j])
		}
		c = part
	}
	d.rank(e, c, lambda)
	return c
}

// positions returns those of the candidates that are among some columns.
func (c *candidates) positions(columns []int) []int {
	if c.columns == nil {
		return columns
	}
	positions := make([]int, 0, len(columns))
	for position, j := range c.columns {
		for len(columns) > 0 && columns[0] < j {
			columns = columns[1:]
		}
		if len(columns) > 0 && columns[0] == j {
			positions = append(positions, position)
		}
	}
	return positions
}

// level returns the λ at which the candidates are ranked for a method.
func (d *Driver) level(a *attempt, g objective.Function, traits Traits) float64 {
	p := d.current
	switch {
	case !traits.Incremental:
		return g.Lambda
	case p.Threshold > 0:
		return nearShare * p.Threshold / p.fit.Residual
	case d.data.Grids > 0 && len(a.gs) == 1: // no λ follows, and passes are shared
		return g.Lambda
	case p.lambda > 0 && d.data.Grids > 0: // it may have been solved ahead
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
		a.widened = d.widen(e, d.violators(e, c, d.level(a, c.g, traits)), len(c.v), set)
	default:
		d.rank(e, c, c.g.Lambda)
		set.choose(e, d.renew(c, set, a.idle))
	}
}

// widen adds the strongest violators, ranked from so many candidates, and reports whether there were any.
func (d *Driver) widen(e *blas.Engine, c *candidates, ranked int, set *Set) bool {
	support := d.wholeBlocks(c.g.Norm, d.current.Support)
	members := linsolve.Union(set.Columns(), support)
	// However fast it grows, a support soon slows down.
	expected := min(enteredMultiple*(len(support)-d.supportBefore), max(len(support)/4, 8*leastNewcomers))
	// So many newcomers have as many products as a pass, and so cost no more than one that they save.
	k := float64(len(members))
	affordable := int(math.Sqrt(k*k/4+float64(ranked)) - k/2)
	if d.data.Sparse() && set.cache.Known() < len(support) { // it has no Gram matrix to extend
		affordable = len(members) / 2
	}
	if d.data.Grids == 0 && !d.data.Crowded(len(support)) { // a single fit starts far off, and its growth soon ends
		expected = 2 * leastNewcomers
	}
	newcomers := d.strongest(c, members, max(leastNewcomers, min(max(expected, affordable), d.data.Rank/2)), 0)
	d.supportBefore, d.newcomers = len(support), len(newcomers)
	members = linsolve.Union(members, newcomers)
	// With few columns left, or along a grid with two fifths of them, it takes all and can miss none.
	if left := len(d.data.Norms) - len(members); left <= leastNewcomers || d.data.Grids > 0 && set.cache.Known() >= len(support) && left < len(members)*2/3 {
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
	c := d.violators(e, &candidates{correlations: p.correlations, g: g, local: g}, g.Lambda)
	violators := d.strongest(c, columns, max(leastNewcomers, len(p.Support)), 0)
	set.admit(e, violators)
	return violators
}

// renew returns the support and the strongest other candidates. Members stay too where their
// products are paid for. After idle rounds they do anyway, with more places, which breaks any cycle.
func (d *Driver) renew(c *candidates, set *Set, idle int) []int {
	members := d.wholeBlocks(c.g.Norm, d.current.Support)
	if idle > 0 || set.Len() > 0 && set.compresses(2*set.Len()) {
		members = linsolve.Union(set.Columns(), members)
	}
	least := manyNewcomers
	if c.columns != nil {
		least = listedNewcomers
	}
	places := max(least, supportMultiple*len(d.current.Support)) << idle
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
	if float64(len(members)+wanted) >= worthTheRest*float64(columns) {
		return columns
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
