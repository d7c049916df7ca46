package driver

import (
	"context"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// Which stationary point stage II finds depends on the way there. So that a path agrees with a
// single fit, the way of an incremental method depends on nothing but the convex solution: it
// solves on that support, gains the columns that then violate the dual constraint, and solves
// again. Several values of λ go their ways side by side, and share their passes.

// maxLaneRounds of new columns leave a point to the last method of the plan.
const maxLaneRounds = 30

// lane is that way at one λ.
type lane struct {
	*attempt
	at *point
	// columns are those that it may use, in increasing order.
	columns []int
	work    objective.Work
}

// stageTwo takes the solutions of stage I, and leaves the driver where that stage ended.
func (d *Driver) stageTwo(ctx context.Context, e *blas.Engine, gs []objective.Function, convex []*point) []*objective.Answer {
	pending := d.tally.Work
	lanes := make([]*lane, len(convex))
	var open []*lane
	for k, p := range convex {
		l := &lane{attempt: d.newAttempt(gs[k : k+1]), at: p, columns: d.wholeBlocks(gs[k].Norm, p.Support), work: p.answer.Work}
		l.rule, lanes[k] = d.pick(e, l.attempt, l.g, p), l
		if p.answer.Status == objective.Converged && d.plan[l.rule].Method.Traits().Incremental {
			open = append(open, l)
		}
	}
	for round := 0; round < maxLaneRounds && len(open) > 0; round++ {
		open = d.laneRound(ctx, e, open)
	}
	answers := make([]*objective.Answer, len(lanes))
	for k, l := range lanes {
		startResidual := convex[k].answer.ResidualNorm
		if l.at == convex[k] || l.at.answer == nil {
			l.at = d.finishAlone(ctx, e, l, convex[k])
		}
		if l.at.rule < 0 { // no method had to move it
			l.at.answer.Route = convex[k].answer.Route
		}
		answers[k] = l.at.answer
		answers[k].StartResidual = startResidual
	}
	d.tally.Work = pending
	return answers
}

// laneRound solves in each lane, measures them all, and returns those that are to go on.
func (d *Driver) laneRound(ctx context.Context, e *blas.Engine, lanes []*lane) []*lane {
	var batch []*point
	lanes = slices.DeleteFunc(lanes, func(l *lane) bool { return !d.solveInLane(ctx, e, l) })
	for _, l := range lanes {
		batch = append(batch, l.at)
	}
	if len(batch) == 0 {
		return nil
	}
	d.tally.Work = objective.Work{}
	d.evaluate(e, lanes[len(lanes)-1].g, batch)
	d.pass(e, batch)
	lanes[0].work.Add(d.tally.Work)
	return slices.DeleteFunc(lanes, func(l *lane) bool { return !d.goesOn(e, l) })
}

// solveInLane reports whether the lane has a new point.
func (d *Driver) solveInLane(ctx context.Context, e *blas.Engine, l *lane) bool {
	d.tally.Work = l.work
	if d.tally.Reached(ctx) != "" {
		return false
	}
	method := d.plan[l.rule].Method
	set := method.Traits().Set
	set.admit(e, l.columns)
	d.task = Task{G: l.g, Columns: l.columns, From: l.at.Solution, Goal: Goal{Target: l.target}, MaxSolves: d.maxSolves, Tally: &d.tally}
	solution := method.Solve(ctx, e, &d.task)
	if solution != nil {
		l.at = &point{Solution: solution, rule: l.rule, set: set, uncounted: true}
	}
	return solution != nil
}

// goesOn judges the new point of a lane, and reports whether another solve could mend it.
func (d *Driver) goesOn(e *blas.Engine, l *lane) bool {
	d.tally.Work = l.work
	d.judge(e, l.g, l.at, l.tolerance)
	d.count(l.g, l.at, true)
	l.work = d.tally.Work
	if l.holds(l.at.verdict) {
		d.answer(e, l.attempt, l.g, l.at, objective.Converged)
		return false
	}
	if l.at.Exact {
		return false
	}
	violators := d.admitViolators(e, l.g, l.at, l.at.set, l.columns)
	l.columns = linsolve.Union(l.columns, violators)
	if len(violators) == 0 {
		l.shortfalls++
		l.target *= finerShare
	}
	return l.shortfalls < 2
}

// finishAlone runs the usual rounds for a lane from its convex solution, with no incremental method.
func (d *Driver) finishAlone(ctx context.Context, e *blas.Engine, l *lane, convex *point) *point {
	current, earlier := d.current, d.earlier
	a, start := d.newAttempt(l.gs), *convex.Solution
	for k := range len(d.plan) - 1 {
		a.failed[k] = true
	}
	start.Met = false
	d.current, d.earlier, d.tally.Work = &point{Solution: &start, rule: -1, set: convex.set}, nil, l.work
	p := d.rounds(ctx, e, a)[0]
	if d.data.Grids > 0 { // the next lane overwrites it
		p.answer.Dual = slices.Clone(p.answer.Dual)
	}
	d.current, d.earlier, current.evaluated = current, earlier, false
	return p
}
