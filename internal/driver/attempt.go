package driver

import (
	"context"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// attempt is the state of the rounds on one function: how they are going, and what has failed.
type attempt struct {
	// g is the function, and gs has it and those that a method may go on to.
	g  objective.Function
	gs []objective.Function
	// tolerance bounds the error, and the KKT residual too unless this is only a start.
	tolerance float64
	onlyStart bool

	target, distance float64 // of the next solve, and of the point that it starts from
	best             objective.Verdict
	// idle counts the rounds in a row without a gain. shortfalls counts the solutions that were
	// not as good as their method held them to be.
	idle, shortfalls int
	// widened reports that the working set of an incremental method grew in the last round, and
	// afresh that the next solve is to make a new factor.
	widened, afresh bool
	// crowded reports that a support has been so, though continuation may have thinned it since.
	crowded bool
	level   float64 // the λ of the last round of continuation
	rule    int     // of the last round, or −1
	failed  []bool  // by rule
}

const (
	// FinalShare leaves a margin between a working set's error and the tolerance.
	FinalShare = 0.8
	// stageOneTolerance is the paper's: stage II needs only a good start.
	stageOneTolerance = 1e-4
	// So many idle rounds end the turn of an incremental method, which would only repeat
	// itself, and so many are a stall.
	idleTurn, idleStall = 2, 6
	// After a shortfall the target falls to this share.
	finerShare = 0.1
)

func (d *Driver) newAttempt(gs []objective.Function) *attempt {
	return &attempt{
		g: gs[0], gs: gs, tolerance: d.limits.Tolerance, target: FinalShare * d.limits.Tolerance,
		distance: infinity, level: infinity, best: objective.Worst(), rule: -1, failed: make([]bool, len(d.plan)),
	}
}

// convexAttempt returns that of stage I. Where an incremental method may follow, it is solved
// in full, so that a path and a single fit give that method the same start.
func (d *Driver) convexAttempt(gs []objective.Function) *attempt {
	convex := make([]objective.Function, len(gs))
	for k, g := range gs {
		convex[k] = g.Convex()
	}
	a := d.newAttempt(convex)
	if !slices.ContainsFunc(d.plan, func(r Rule) bool { return r.Method.Traits().Incremental }) {
		a.tolerance, a.onlyStart = max(a.tolerance, stageOneTolerance), true
		a.target = FinalShare * a.tolerance
	}
	return a
}

func (a *attempt) holds(v objective.Verdict) bool {
	return v.Distance <= a.tolerance && (a.onlyStart || v.KKT <= a.tolerance)
}

// certify answers the leading points of a measured batch that hold, and returns their number.
func (d *Driver) certify(e *blas.Engine, a *attempt, batch []*point) (certified int) {
	for k, p := range batch {
		g := a.gs[k]
		d.judge(e, g, p, a.tolerance)
		if p == d.current && p.verdict.Distance <= a.tolerance && !a.holds(p.verdict) {
			d.rescaleDual(e, g, a.tolerance)
		}
		d.count(g, p, k == 0 || a.holds(p.verdict))
		if !a.holds(p.verdict) {
			for _, later := range batch[k+1:] {
				d.count(g, later, false)
			}
			if p != d.current { // the next working set is chosen at the current point, which may not show them
				d.admitViolators(e, g, p, p.set, p.set.Columns())
			}
			return k
		}
		if p.rule >= 0 && !a.failed[p.rule] {
			d.misses[p.rule] = 0
		}
		p.lambda = g.Lambda
		d.answer(e, a, g, p, objective.Converged)
	}
	return len(batch)
}

// count adds the work of an incremental method to the tally, once, and perhaps as an iteration.
func (d *Driver) count(g objective.Function, p *point, iteration bool) {
	if !p.uncounted {
		return
	}
	p.uncounted = false
	d.tally.NewtonSteps += p.Solves
	if traits := d.plan[p.rule].Method.Traits(); iteration {
		step := objective.Step{Objective: p.verdict.Objective, Error: p.verdict.Error, WorkingSet: traits.Set.Len(), Nonzeros: len(p.Support)}
		d.tally.Iterate(g, traits.Route, step)
	}
}

// review draws the lessons from a point that does not hold. They rise by steps: a finer solve
// on a fresh factor, then the rows in place of the sums, then another method.
func (d *Driver) review(e *blas.Engine, a *attempt, p *point) {
	onTheWay := p.Threshold > 0 || p.lambda > a.g.Lambda && p.rule == a.rule
	v, claimed := p.verdict, p.Met && !onTheWay
	p.Met = false
	a.distance = v.Distance
	if v.Distance <= a.tolerance { // only the KKT residual is short
		a.target = min(a.target, v.Distance) * min(a.tolerance/v.KKT/4, finerShare)
	}
	a.idle++
	if a.best.ImproveTo(v) || onTheWay || a.widened {
		a.idle = 0
	}
	a.widened = false
	if p.rule < 0 || p.rule != a.rule {
		return
	}
	traits := d.plan[p.rule].Method.Traits()
	if claimed && !d.lacksColumns(e, a.g, p, traits.Set) {
		a.shortfalls++
		if a.shortfalls == 1 && traits.Incremental {
			a.target *= finerShare
			a.afresh = true
			return
		}
	} else if !traits.Incremental || a.idle < idleTurn {
		return
	}
	switch {
	case d.onSums:
		d.leaveSums(e)
	case traits.Incremental:
		d.dismiss(e, a)
	case (v.Distance > a.tolerance || a.shortfalls > 1) && traits.Set.Distrust():
		a.best = objective.Worst()
	}
}

// dismiss takes the method of the last round out of the attempt.
func (d *Driver) dismiss(e *blas.Engine, a *attempt) {
	a.failed[a.rule] = true
	d.misses[a.rule]++
	a.best, a.shortfalls, a.target = objective.Worst(), 0, FinalShare*a.tolerance
	// What suited that method may be far too many columns for the next.
	d.plan[a.rule].Method.Traits().Set.choose(e, d.current.Support)
	d.supportBefore = len(d.current.Support)
	a.rule = -1
}

// ending returns the status with which an attempt ends before it holds, or "" if it goes on.
func (d *Driver) ending(ctx context.Context, a *attempt) objective.Status {
	status := d.tally.Reached(ctx)
	if status == "" && (a.idle >= idleStall || d.data.err != nil) {
		return objective.Stalled
	}
	return status
}

// stop answers with a point that does not hold, unless it does so by the measures that are reported.
func (d *Driver) stop(e *blas.Engine, a *attempt, p *point, status objective.Status) []*point {
	if !p.evaluated {
		d.measure(e, a.g, []*point{p})
	}
	d.judge(e, a.g, p, infinity)
	if status == objective.Stalled && a.g.Norm.Concave == nil && !d.onSums && d.data.err == nil {
		d.stepInside(e, a, p)
	}
	if max(p.verdict.Error, p.verdict.KKT) <= a.tolerance && p.resolved(a.g, d.data, a.tolerance) {
		status = objective.Converged
	}
	d.answer(e, a, a.g, p, status)
	return []*point{p}
}
