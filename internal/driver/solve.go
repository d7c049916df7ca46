package driver

import (
	"context"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

const (
	// roughShare is the rough error of a working set, over the error on the wider set of columns.
	roughShare = 0.6
	// Solving ahead goes on until it has cost this many passes.
	passesAhead = 2
	// Once this share of a working set's newcomers has entered, others will have too.
	usedShare = 0.3
	// Continuation takes λ no lower than this share of that for which the current u is feasible.
	// Yet it falls by continuationFall in every round, so that it comes to an end.
	continuationShare, continuationFall = 0.6, 0.9
)

// solveRound chooses a working set and solves on it. It returns the new points, evaluated, or
// none if the method fails.
func (d *Driver) solveRound(ctx context.Context, e *blas.Engine, a *attempt) []*point {
	traits := d.plan[a.rule].Method.Traits()
	all := d.allCandidates(d.withContinuation(a, d.withMargin(a)))
	if a.idle == 0 && (!traits.Incremental || d.data.Grids == 0) {
		if list := d.shortlist(e, a, all, traits); list != nil {
			d.solveOnShortlist(ctx, e, a, list)
			return nil
		}
	}
	d.chooseWorkingSet(e, a, all, traits)
	goal := all.goal(a.target, a.distance)
	if traits.Set.Whole() || a.distance <= a.target/FinalShare {
		goal.Reading = infinity
	}
	first := d.solveFirst(ctx, e, a, all.g, goal)
	switch {
	case first == nil:
		return nil
	case !traits.Incremental:
		return []*point{first}
	}
	return d.solveAhead(ctx, e, a, goal)
}

// withContinuation raises λ for a round, where the support is crowded. A working set
// that lacks many columns would then fit almost exactly with the wrong ones, and it takes far
// longer to exchange those than to stay near the solutions of all columns on the way down to λ.
func (d *Driver) withContinuation(a *attempt, g objective.Function) objective.Function {
	p := d.current
	if a.crowded && g.Sigma == 0 && g.Norm.Concave == nil && !p.Exact && !d.plan[a.rule].Method.Traits().Set.Whole() {
		a.level = min(continuationShare*g.Norm.Dual(p.v), continuationFall*a.level)
		g.Lambda = max(g.Lambda, a.level)
	}
	return g
}

// unrelated reports that the columns point every way, as they must for a crowded support to lead to
// an exact fit. Those of an expansion do not. Their squared cosines with b show it, since for
// unrelated columns those average 1 over the rank.
func (d *Driver) unrelated() bool {
	const samples, ratio = 256, 4 // the sample finds that average to a tenth
	data, sum, count := d.data, 0.0, 0.0
	for j := 0; j < len(data.Norms); j += 1 + len(data.Norms)/samples {
		if norm := data.Norms[j]; norm > 0 {
			cosine := data.Correlations[j] / norm / data.BNorm
			sum += cosine * cosine
			count++
		}
	}
	return sum*float64(data.Rank) <= ratio*count
}

// goal returns that of a solve on some of the candidates, which are at this distance.
func (c *candidates) goal(target, distance float64) Goal {
	return Goal{Target: target, Rough: roughShare * min(distance, 1), Reading: c.entries}
}

// solveFirst solves the attempt's own function, and moves on to that point if it is no worse.
// If not, it draws the lesson and returns nil.
func (d *Driver) solveFirst(ctx context.Context, e *blas.Engine, a *attempt, g objective.Function, goal Goal) *point {
	traits, from := d.plan[a.rule].Method.Traits(), d.current
	p := d.solve(ctx, e, a, g, goal)
	if p == nil {
		if ctx.Err() == nil {
			d.dismiss(e, a)
		}
		return nil
	}
	if p.Exact && g.Lambda > a.g.Lambda { // an exact fit stays optimal as λ falls
		p.scaleDual(a.g.Lambda / g.Lambda)
		p.lambda = a.g.Lambda
	}
	d.evaluate(e, g, []*point{p})
	// A method that works on the Gram matrix can be misled by its rounding error.
	if p.Dual == nil && p.Threshold == 0 && !d.noWorse(g, p, from) {
		d.count(g, p, false)
		from.evaluated = false // its dual point may have been overwritten
		if traits.Incremental {
			d.dismiss(e, a)
		} else {
			traits.Set.Distrust()
		}
		return nil
	}
	d.moveOn(p)
	return p
}

// noWorse allows for the tolerance, and for each objective's rounding error.
func (d *Driver) noWorse(g objective.Function, p, from *point) bool {
	before := from.value(g, d.data)
	return p.value(g, d.data)+p.noise <= before*(1+d.limits.Tolerance)+2*from.noise+p.fit.Doubt+from.fit.Doubt
}

// solve hands the attempt's method a task that starts at the current point.
func (d *Driver) solve(ctx context.Context, e *blas.Engine, a *attempt, g objective.Function, goal Goal) *point {
	method, from := d.plan[a.rule].Method, d.current
	traits := method.Traits()
	d.task = Task{
		G: g, From: from.Solution, Residual: from.fit.Residual, Dual: from.u, earlier: d.earlier,
		Goal: goal, Afresh: a.afresh, Idle: a.idle, MaxSolves: d.maxSolves, Tally: &d.tally,
	}
	solution := method.Solve(ctx, e, &d.task)
	a.afresh = false
	if solution == nil {
		return nil
	}
	solution.lambda = g.Lambda
	return &point{Solution: solution, rule: a.rule, set: traits.Set, uncounted: traits.Incremental}
}

// solveAhead follows the current point, which is new, with those of the next functions, for
// as long as that is cheap beside a pass and the working set has room.
func (d *Driver) solveAhead(ctx context.Context, e *blas.Engine, a *attempt, goal Goal) []*point {
	batch := []*point{d.current}
	set, patience := d.current.set, passesAhead*d.data.Entries()
	for _, g := range a.gs[1:min(len(a.gs), d.data.depth())] {
		last := d.current
		patience -= last.Work
		entered := float64(len(last.Support) - d.supportBefore)
		outrun := !set.Whole() && entered > usedShare*float64(max(d.newcomers, leastNewcomers))
		if last.Exact || last.Threshold > 0 || last.lambda > a.g.Lambda || patience <= 0 || outrun || d.pick(e, a, g, last) != a.rule {
			break
		}
		p := d.solve(ctx, e, a, g, goal)
		if p == nil {
			break
		}
		p.fit = last.fit // near enough for the next choice of a method, until it is evaluated
		d.moveOn(p)
		batch = append(batch, p)
	}
	return batch
}
