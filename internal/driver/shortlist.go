package driver

import (
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// With correlated columns, the working set changes many times before it is right.
// A shortlist lets most of those rounds read a small share of X in place of all.

const (
	// A shortlist has about this share of the columns, so that several rounds on it cost
	// less than the pass that they save.
	listedShare = 0.04
	// Where single columns are slow to read, it may cost up to largestShare of a pass to offer
	// goodChoice columns for each place of a working set. With less than leastChoice it is of no use.
	largestShare            = 0.2
	goodChoice, leastChoice = 16, 4
	// One that is copied is read from X only once, and may cost this share.
	copiedShare = 0.5
	// Of similar columns that are tried together, few will stay. So a round has only listedNewcomers,
	// and one place of the shortlist in spreadOneIn goes to columns from all over X.
	listedNewcomers, spreadOneIn = 40, 3
)

// shortlistSize returns 0 if too few columns could be afforded.
func (d *Driver) shortlistSize() (size int, copied bool) {
	rows, n := d.data.rows, float64(len(d.data.Norms))
	places := max(listedNewcomers, supportMultiple*len(d.current.Support))
	pass, choice := n/rows.PickCost(), float64(goodChoice*places) // a pass, in columns read alone
	size = int(min(max(choice, copiedShare/2*pass), copiedShare*pass))
	copied = rows.WorthCopying(size)
	if !copied {
		most := max(listedShare*n, min(largestShare/2*pass, goodChoice*listedNewcomers))
		size = int(min(max(choice, listedShare*pass), largestShare*pass, most))
	}
	if size < leastChoice*places {
		return 0, false
	}
	return size, copied
}

// shortlist returns a method's working set and the most promising other columns, or nil.
func (d *Driver) shortlist(e *blas.Engine, a *attempt, all *candidates, traits Traits) *candidates {
	if d.data.sums != nil || all.g.Norm.Screener == nil {
		return nil
	}
	size, copied := d.shortlistSize()
	if size == 0 {
		return nil
	}
	d.rank(e, all, d.level(a, all.g, traits))
	spread := 0
	if all.g.Norm.Separable != nil {
		spread = size / spreadOneIn
	}
	cutoff := min(sampledQuantile(all.slack, size-spread), math.MaxFloat64)
	columns := slices.Concat(linsolve.InChunks(e, len(all.slack), func(from, to int) []int {
		return all.promising(from, to, cutoff, spread)
	})...)
	if len(columns) > leastChoice*size { // a great many tie
		return nil
	}
	columns = linsolve.Union(columns, linsolve.Union(traits.Set.Columns(), d.wholeBlocks(all.g.Norm, d.current.Support)))
	list := &candidates{
		correlations: all.on(columns), g: all.g, local: all.g.Restrict(columns),
		entries: all.entries * float64(size) / float64(len(all.slack)), copied: copied,
	}
	if !copied {
		list.entries *= d.data.rows.PickCost()
		return list
	}
	if d.listed == nil {
		d.listed = design.NewSubset(d.data.rows.View)
	}
	d.listed.Select(e, columns)
	return list
}

// promising lists the columns of a range whose slack is within the cutoff, and the longest in
// each of so many stretches of X. The first kind tend to resemble one another. The second point
// every way, and stand in for those that will matter once u has moved.
func (c *candidates) promising(from, to int, cutoff float64, stretches int) (columns []int) {
	var spread []int
	stretch := len(c.slack) / max(stretches, 1)
	for ; from < to; from += stretch {
		norms, longest, most := c.norms[from:min(from+stretch, to)], 0, 0.0
		for k, slack := range c.slack[from:][:len(norms)] {
			if slack <= cutoff {
				columns = append(columns, from+k)
			} else if norms[k] > most {
				longest, most = from+k, norms[k]
			}
		}
		if most > 0 && stretches > 0 {
			spread = append(spread, longest)
		}
	}
	return linsolve.Union(columns, spread)
}

// solveOnShortlist moves the current point on by rounds that look at the shortlist alone. They end
// at the target, or at a rough error once they have cost as much as a pass.
func (d *Driver) solveOnShortlist(ctx context.Context, e *blas.Engine, a *attempt, list *candidates) {
	traits, best := d.plan[a.rule].Method.Traits(), objective.Worst()
	rough, distance, work := roughShare*min(a.distance, 1), a.distance, 0.0
	for {
		d.chooseWorkingSet(e, a, list, traits)
		p := d.solveFirst(ctx, e, a, list.g, list.goal(a.target, distance))
		if p == nil || d.tally.Reached(ctx) != "" {
			return
		}
		d.readShortlist(e, list)
		p.verdict = d.verdictOn(e, list.g, p, &list.correlations, -1)
		d.count(list.g, p, true)
		distance = p.verdict.Distance
		work += p.Work + list.entries
		spent := work >= d.data.Entries() && (distance <= rough || p.Threshold > 0)
		gained := best.ImproveTo(p.verdict)
		outgrown := len(list.columns) < leastChoice*supportMultiple*len(p.Support)
		if distance <= a.target || spent || outgrown || !gained || d.tally.Reached(ctx) != "" {
			return
		}
	}
}

// readShortlist sets its correlations to those of the current point.
func (d *Driver) readShortlist(e *blas.Engine, list *candidates) {
	if list.copied {
		d.listed.Dots(e, linsolve.Positions(len(list.columns)), d.current.u, list.v)
	} else {
		d.data.rows.Dots(e, list.columns, d.current.u, list.v)
	}
	blas.Scale(-1, list.v)
	list.radius, list.rounding = nil, 0
	d.tally.Passes += float64(len(list.columns)) / float64(len(d.data.Norms))
}
