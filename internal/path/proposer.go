package path

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/propose"
	"github.com/sqrtreg/sqrtreg/internal/ramp"
)

// proposer finds certified points under a separable penalty without PMM, for as long as
// it can. It solves ahead on a working set, and has the ground measure several points at once.
type proposer struct {
	ground    ground
	ranking   ranking
	limits    objective.Limits
	lambdaMax float64

	tracer  propose.Tracer
	descent propose.Descent
	// last and before are the two latest convex proposals, and exact one that fits exactly.
	last, before, exact *proposal
	// traced reports that the tracer is at last, and noSweeps that sweeps have failed.
	traced, noSweeps bool
	task             propose.Task
	from             []float64
}

const (
	// The working set gains this many columns after a pass, or this share of the support.
	leastNewcomers, newcomerShare = 30, 0.4
	// A newcomer is pulled by at least this share of λ for each point that it looks ahead.
	nearness = 0.9
	// maxFailures passes in a row without a certified point leave the next to PMM.
	maxFailures = 40
	// A solve on a factor costs about the square of the support, and sweeps cost a multiple of
	// its entries. Beyond this ratio, and leastSwept columns, sweeps are cheaper.
	sweepRatio, leastSwept = 4, 100
	// Beyond maxTraced columns a factor takes too long and too much memory.
	maxTraced = 4000
)

func newProposer(g ground, p *problem.Problem, limits objective.Limits) *proposer {
	limits.MaxIterations = cmp.Or(limits.MaxIterations, math.MaxInt32)
	r := ranking{single: p.Spec.Ridge == 0}
	r.weights, r.positive = p.Spec.Norm.Separable.Weights()
	return &proposer{ground: g, ranking: r, limits: limits, lambdaMax: p.LambdaMax, last: &proposal{}}
}

// restart makes a point the one to go on from.
func (p *proposer) restart(e *blas.Engine, at objective.Start) {
	p.ground.admit(e, at.Support)
	p.last, p.before, p.exact, p.traced = &proposal{Start: at, slots: p.slotsOf(at.Support)}, nil, nil, false
}

func (p *proposer) slotsOf(columns []int) []int {
	slots := make([]int, len(columns))
	for k, j := range columns {
		slots[k] = p.ground.slot(j)
	}
	return slots
}

// widen admits the strongest outsiders whose pull is above a floor, and reports whether there were any.
func (p *proposer) widen(e *blas.Engine, v []float64, floor float64) bool {
	if _, whole := p.ground.(*onSums); whole {
		return false
	}
	count := max(leastNewcomers, int(newcomerShare*float64(len(p.last.Support))))
	columns := p.ranking.strongest(v, floor, count, func(j int) bool { return p.ground.slot(j) < 0 })
	p.ground.admit(e, columns)
	return len(columns) > 0
}

// convex returns certified proposals for the first few functions, or none.
func (p *proposer) convex(ctx context.Context, e *blas.Engine, gs []objective.Function) []*proposal {
	tolerance := p.limits.Tolerance
	if p.exact != nil && gs[0].Lambda <= p.exact.g.Lambda {
		if next := p.exact.at(gs[0]); next.judge(tolerance) {
			return []*proposal{next}
		}
	}
	found := make([]*proposal, min(len(gs), p.ground.depth()))
	reach := math.Pow(nearness, float64(len(found)))
	for failures, care := 0, 1.0; failures < maxFailures; failures++ {
		var batch []*proposal
		for k, old := range found {
			if old != nil && old.holds() {
				continue
			}
			next := p.solve(ctx, e, gs[k], care)
			if next == nil {
				found = found[:k]
				break
			}
			if found[k], batch = next, append(batch, next); old != nil {
				next.work.Add(old.work)
			}
			if next.direction != nil {
				found = found[:k+1]
				break
			}
		}
		if len(batch) == 0 {
			break
		}
		p.ground.measure(e, batch)
		var failed *proposal
		for _, next := range batch {
			if !next.judge(tolerance) && failed == nil {
				failed = next
			}
		}
		last := batch[len(batch)-1]
		if failed == nil {
			if p.exact = nil; last.direction != nil {
				p.exact = last
			} else {
				p.widen(e, last.v, reach*last.g.Lambda)
			}
			break
		}
		if !slices.ContainsFunc(failed.columns, func(j int) bool { return p.ground.slot(j) < 0 && p.pulled(failed, j) }) {
			if care < 1 { // a fresh factor and a finer solve did not help
				break
			}
			care, p.traced = 0.1, false
		}
		if p.widen(e, failed.v, nearness*failed.g.Lambda); last != failed {
			p.widen(e, last.v, nearness*last.g.Lambda)
		}
	}
	if k := slices.IndexFunc(found, func(next *proposal) bool { return next == nil || !next.holds() }); k >= 0 {
		return found[:k]
	}
	return found
}

// pulled reports whether a column breaks the dual constraint at a measured proposal.
func (p *proposer) pulled(at *proposal, column int) bool {
	limit := at.g.Lambda
	if p.ranking.weights != nil {
		limit *= p.ranking.weights[column]
	}
	return at.v[column] > limit || !p.ranking.positive && at.v[column] < -limit
}

// sweeps reports whether sweeps over sparse columns suit a support better than a factor.
func (p *proposer) sweeps(slots []int) bool {
	entries := p.ground.entries(slots)
	return entries > 0 && len(slots) > leastSwept && len(slots)*len(slots) > sweepRatio*entries
}

// solveLimits leave most of the tolerance to spare where digits are cheap, as on a factor.
func (p *proposer) solveLimits(sparse bool, care float64) propose.Limits {
	const sweptShare, factoredShare, maxSweptSolves = 0.5, 1e-4, 30
	if sparse {
		return propose.Limits{Accuracy: care * sweptShare * p.limits.Tolerance, Solves: min(p.limits.MaxIterations, maxSweptSolves)}
	}
	return propose.Limits{Accuracy: care * factoredShare * p.limits.Tolerance, Solves: p.limits.MaxIterations}
}

// solve returns the solution of a convex g on the working set, or nil.
func (p *proposer) solve(ctx context.Context, e *blas.Engine, g objective.Function, care float64) *proposal {
	if g.Lambda >= objective.NearLambdaMax*p.lambdaMax { // coming from below could leave tiny coefficients
		p.last, p.before, p.traced = &proposal{}, nil, false
	}
	sparse := !p.noSweeps && p.sweeps(p.last.slots)
	var next *proposal
	if sparse || g.Sigma > 0 {
		if next = p.descend(ctx, e, g, sparse, care); next == nil && (g.Sigma > 0 || len(p.last.slots) > maxTraced || ctx.Err() != nil) {
			return nil
		}
		p.traced, p.noSweeps = false, p.noSweeps || next == nil
	}
	if next == nil {
		s := p.ground.system(e, false)
		if !p.traced {
			p.tracer.Restart(e, s, propose.Point{Slots: p.last.slots, Values: p.last.Coefficients})
		}
		if p.traced = p.tracer.Solve(ctx, e, s, g.Lambda, p.solveLimits(false, care)); !p.traced {
			return nil
		}
		at, direction := p.tracer.Point(e)
		next = p.proposalOf(g, at, direction, p.tracer.Solves)
	}
	if p.last.g.Lambda != g.Lambda {
		p.before = p.last
	}
	p.last = next
	return next
}

// descend starts on the line through the last two points.
func (p *proposer) descend(ctx context.Context, e *blas.Engine, g objective.Function, sparse bool, care float64) *proposal {
	s := p.ground.system(e, sparse)
	p.task.Slots, p.task.Ramps, p.task.Ridge = p.task.Slots[:0], p.task.Ramps[:0], g.Sigma
	for slot, weight := range s.Weights {
		p.task.Slots, p.task.Ramps = append(p.task.Slots, slot), append(p.task.Ramps, ramp.Level(g.Lambda*weight))
	}
	p.from = linsolve.Resize(p.from, len(s.Weights))
	clear(p.from)
	at := p.last.Start
	if p.before != nil && p.before.g.Lambda > p.last.g.Lambda && p.last.g.Lambda > g.Lambda {
		at = objective.Extrapolate(p.before.Start, p.last.Start, (p.last.g.Lambda-g.Lambda)/(p.before.g.Lambda-p.last.g.Lambda))
	}
	for k, j := range at.Support {
		p.from[p.ground.slot(j)] = at.Coefficients[k]
	}
	found, ok := p.descent.Solve(ctx, e, s, &p.task, p.from, p.solveLimits(sparse, care))
	if !ok {
		return nil
	}
	return p.proposalOf(g, found, nil, p.descent.Solves)
}

// proposalOf puts a point's slots in the order of their columns.
func (p *proposer) proposalOf(g objective.Function, at propose.Point, direction []float64, solves int) *proposal {
	keys := make([]uint64, len(at.Slots))
	for k, slot := range at.Slots {
		keys[k] = uint64(p.ground.column(slot))<<32 | uint64(k)
	}
	slices.Sort(keys)
	next := &proposal{g: g, work: objective.Work{NewtonSteps: solves}}
	order := make([]int, len(keys))
	next.Support = make([]int, len(keys))
	for k, key := range keys {
		next.Support[k], order[k] = int(key>>32), int(uint32(key))
	}
	next.slots, next.Coefficients = linsolve.Pick(at.Slots, order), linsolve.Pick(at.Values, order)
	if direction != nil {
		next.direction = linsolve.Pick(direction, order)
	}
	return next
}
