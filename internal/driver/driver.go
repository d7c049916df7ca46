// Package driver takes a regression to certified solutions, for single fits, paths, folds and
// intervals alike. It works in rounds: measure a point on all columns, certify it, choose a
// working set, and hand that to a method. It has no method of its own; a plan supplies them.
package driver

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// MaxDepth is the most points that one call of Minimise returns, and that one pass measures.
// A pass is bound by memory up to about so many vectors.
const MaxDepth = 10

const (
	// defaultMaxIterations is far more than any solve that converges has been seen to take.
	defaultMaxIterations = 2000
	// A method that fails at maxMisses values of λ in a row is left out of the rest of the grid.
	maxMisses = 3
)

// Driver solves a sequence of functions on one regression. Each starts from the last convex
// solution, and from what is known of X.
type Driver struct {
	data      *Data
	plan      []Rule
	misses    []int // by rule
	limits    objective.Limits
	maxSolves int

	// current is the latest point, and earlier the solution at the λ before.
	current *point
	earlier *Solution
	// tally has the work that no answer has counted yet.
	tally Tally
	task  Task
	// supportBefore is the size of the support when a working set last grew, and newcomers
	// the number of columns that it then gained.
	supportBefore, newcomers int

	meter
	chooser
}

// New returns a driver at β = 0.
func New(data *Data, plan []Rule, limits objective.Limits) *Driver {
	d := &Driver{data: data, plan: plan, misses: make([]int, len(plan)), limits: limits}
	d.maxSolves = cmp.Or(limits.MaxIterations, math.MaxInt32)
	d.limits.MaxIterations = cmp.Or(limits.MaxIterations, defaultMaxIterations)
	d.tally = Tally{Work: objective.Work{Passes: 1}, limits: &d.limits} // the pass that found the norms
	d.onSums = data.rows == nil
	d.StartFrom(objective.Start{})
	return d
}

// Reset returns to β = 0 on rows whose response has changed, and keeps only the memory.
func (d *Driver) Reset(e *blas.Engine) {
	d.data.BNorm = linsolve.Norm(d.data.rows.B)
	for _, rule := range d.plan {
		rule.Method.Traits().Set.empty(e)
	}
	clear(d.misses)
	d.screen.u, d.screened, d.listed = d.screen.u[:0], nil, nil
	d.StartFrom(objective.Start{})
}

// StartFrom makes a point the one to go on from.
func (d *Driver) StartFrom(at objective.Start) {
	start := &Solution{}
	for k, j := range at.Support {
		if d.data.Norms[j] > 0 {
			start.Append(j, at.Coefficients[k])
		}
	}
	d.current, d.earlier = &point{Solution: start, rule: -1}, nil
	d.supportBefore = len(start.Support)
}

// Minimise takes functions that differ only in a falling λ, and returns the answers to the
// first few, and at least to one. The caller has checked them. Its error is bad input.
//
// Under SCAD and MCP it has the two stages of Algorithm PMM: the first leaves out the concave
// part q, and the second puts it back and starts from that solution.
func (d *Driver) Minimise(ctx context.Context, e *blas.Engine, gs []objective.Function) ([]*objective.Answer, error) {
	if gs[0].Norm.Concave != nil {
		answers := d.stageTwo(ctx, e, gs, d.stageOne(ctx, e, d.convexAttempt(gs)))
		return answers, d.data.err
	}
	points := d.stageOne(ctx, e, d.newAttempt(gs))
	answers := make([]*objective.Answer, len(points))
	for k, p := range points {
		answers[k] = p.answer
	}
	return answers, d.data.err
}

// stageOne solves convex functions.
func (d *Driver) stageOne(ctx context.Context, e *blas.Engine, a *attempt) []*point {
	d.warmStart(a.g)
	return d.rounds(ctx, e, a)
}

// rounds returns the points that answer the first few functions of an attempt.
func (d *Driver) rounds(ctx context.Context, e *blas.Engine, a *attempt) []*point {
	batch := []*point{d.current}
	if d.surelyMoves(ctx, e, a) {
		batch = d.improve(ctx, e, a)
	}
	for {
		d.measure(e, a.g, batch)
		if certified := d.certify(e, a, batch); certified > 0 {
			return batch[:certified]
		}
		d.review(e, a, batch[0])
		if status := d.ending(ctx, a); status != "" {
			return d.stop(e, a, batch[0], status)
		}
		batch = d.improve(ctx, e, a)
	}
}

// surelyMoves reports that the current point is the solution at another λ, from which an
// incremental method will go on. That method has no use for a verdict on it.
func (d *Driver) surelyMoves(ctx context.Context, e *blas.Engine, a *attempt) bool {
	p := d.current
	if p != d.screened || len(p.Support) == 0 || p.Exact || p.lambda == a.g.Lambda || d.tally.Reached(ctx) != "" {
		return false
	}
	return d.plan[d.pick(e, a, a.g, p)].Method.Traits().Incremental
}

// improve is the second half of a round. It returns the new points, or else the current one.
func (d *Driver) improve(ctx context.Context, e *blas.Engine, a *attempt) []*point {
	var batch []*point
	if d.current.evaluated { // or else the rows have taken over from the sums, and must measure it first
		a.crowded = a.crowded || d.data.Crowded(len(d.current.Support)) && d.unrelated()
		a.rule = d.pick(e, a, a.g, d.current)
		batch = d.solveRound(ctx, e, a)
	}
	if len(batch) == 0 {
		return []*point{d.current}
	}
	return batch
}

// pick returns the first rule of the plan that suits a function and a start.
func (d *Driver) pick(e *blas.Engine, a *attempt, g objective.Function, from *point) int {
	last := len(d.plan) - 1
	for k, rule := range d.plan[:last] {
		if a.failed[k] || d.misses[k] >= maxMisses && g.Norm.Concave == nil {
			continue
		}
		now := Situation{Stage: g.Stage(), Support: len(from.Support), Crowded: a.crowded, Unexplained: from.fit.Residual / d.data.BNorm}
		if traits := rule.Method.Traits(); traits.Incremental && d.data.Sparse() {
			traits.Set.admit(e, from.Support)
			now.Stored = traits.Set.stored(from.Support)
		}
		if rule.Applies == nil || rule.Applies(now) {
			return k
		}
	}
	return last
}

// warmStart makes the current point a valid start for a convex g.
func (d *Driver) warmStart(g objective.Function) {
	at := d.current
	switch {
	case len(at.Support) == 0:
	case d.zeroIsOptimal(g): // coming from elsewhere could leave tiny coefficients
		d.StartFrom(objective.Start{})
	case slices.Min(at.Coefficients) < 0 && math.IsInf(g.PenaltyAt(at.Start, len(d.data.Norms)), 1): // it breaks β ≥ 0
		var positive objective.Start
		for k, b := range at.Coefficients {
			if b > 0 {
				positive.Append(at.Support[k], b)
			}
		}
		d.StartFrom(positive)
	case at.Exact && g.Lambda < at.lambda && g.Sigma == 0:
		// An exact fit stays optimal as λ falls, with u in proportion to λ.
		at.scaleDual(g.Lambda / at.lambda)
		at.lambda = g.Lambda
	}
}

// zeroIsOptimal reports whether λ ≥ λmax, where that may be news.
func (d *Driver) zeroIsOptimal(g objective.Function) bool {
	if g.Lambda < d.current.lambda {
		return false
	}
	bNorm := d.data.BNorm
	return bNorm == 0 || objective.NearLambdaMax*g.Norm.Dual(d.data.Correlations)/bNorm*(1+g.Tau*bNorm) <= g.Lambda
}

// moveOn makes a point the current one, and remembers the solution that it leaves behind.
func (d *Driver) moveOn(p *point) {
	if p.lambda != d.current.lambda {
		d.earlier = d.current.Solution
	}
	d.current = p
}

// answer gives a point its answer, with all work that is not yet counted.
func (d *Driver) answer(e *blas.Engine, a *attempt, g objective.Function, p *point, status objective.Status) {
	rule := p.rule
	if rule < 0 { // a start that no method had to move goes under the name of the one that was next
		rule = d.pick(e, a, g, p)
	}
	p.answer = &objective.Answer{
		Start: p.Start, Work: d.tally.Work, Verdict: p.verdict, Status: status, ResidualNorm: p.fit.Residual,
		Route: d.plan[rule].Method.Traits().Route, Concave: g.Norm.Concave != nil,
	}
	if p == d.screened {
		p.answer.Dual = p.u
	}
	d.tally.Work = objective.Work{}
}
