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

	tracer          propose.Tracer
	descent, bender propose.Descent
	// last and before are the two latest convex proposals, and exact one that fits exactly.
	last, before, exact *proposal
	// traced reports that the tracer is at last, and noSweeps that sweeps have failed.
	traced, noSweeps bool
	// spare counts the last newcomers, and entered the growth of the support since.
	spare, entered int
	task           propose.Task
	keys           []uint64
	batch          [maxDepth]*proposal
	from           []float64
}

const (
	// After a pass the working set gains at least leastNewcomers, or growth times the columns
	// that have just entered, of those that have the share nearness of the pull that they need.
	leastNewcomers, growth, nearness = 30, 3, 0.75
	// Once this share of the newcomers has entered, others will have too.
	usedShare = 0.3
	// Solving goes on until it has read this many times the entries of a pass.
	passesAhead = 2
	// maxFailures passes in a row without a certified point leave the next to PMM.
	maxFailures = 200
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

// widen admits the strongest outsiders whose pull is above a floor.
func (p *proposer) widen(e *blas.Engine, v []float64, floor float64) {
	if p.ground.whole() {
		return
	}
	count := max(leastNewcomers, min(growth*p.entered, max(len(p.last.Support)/4, 8*leastNewcomers)), p.ground.affordable())
	columns := p.ranking.strongest(v, floor, count, func(j int) bool { return p.ground.slot(j) < 0 })
	p.ground.admit(e, columns)
	p.spare = max(len(columns), leastNewcomers)
}

// convex returns certified proposals for the first few functions, or none.
func (p *proposer) convex(ctx context.Context, e *blas.Engine, gs []objective.Function) (found []*proposal) {
	tolerance := p.limits.Tolerance
	if p.exact != nil && gs[0].Lambda <= p.exact.g.Lambda {
		if next := p.exact.at(gs[0]); next.certify(tolerance) {
			return []*proposal{next}
		}
	}
	p.exact = nil
	var wasted objective.Work
	for failures, care := 0, 1.0; found == nil && failures < maxFailures; failures++ {
		batch := p.ahead(ctx, e, gs, care)
		if len(batch) == 0 {
			break
		}
		p.ground.measure(e, batch)
		batch[0].work.Add(wasted)
		held := 0
		for held < len(batch) && batch[held].pausedAt == 0 && batch[held].certify(tolerance) {
			held++
		}
		last := batch[len(batch)-1]
		if held == len(batch) && last.direction != nil {
			p.exact = last.at(last.g)
			return batch
		}
		if held < len(batch) {
			failed := batch[held]
			if wasted = failed.work; failed.pausedAt == 0 && !p.missesAColumn(failed) {
				if care < 1 && held == 0 { // a fresh factor and a finer solve did not help
					break
				}
				care, p.traced = 0.1, false
			}
			if failed != last {
				p.widen(e, failed.v, failed.level())
			}
		}
		if p.widen(e, last.v, nearness*last.level()); held > 0 {
			found = batch[:held]
		}
	}
	return found
}

// ahead solves for one function after another on the working set, for as long as that is cheap
// beside a pass and the set is likely to hold the columns that enter.
func (p *proposer) ahead(ctx context.Context, e *blas.Engine, gs []objective.Function, care float64) []*proposal {
	batch := p.batch[:0]
	patience, before := p.ground.passCost()*passesAhead, len(p.last.Support)
	for _, g := range gs[:min(len(gs), p.ground.depth())] {
		next := p.solve(ctx, e, g, care, patience)
		if next == nil {
			break
		}
		batch, p.entered = append(batch, next), max(len(next.Support)-before, 0)
		outrun := !p.ground.whole() && float64(p.entered) > usedShare*float64(p.spare)
		if patience -= p.tracer.Work; next.direction != nil || next.pausedAt > 0 || patience <= 0 || outrun {
			break
		}
	}
	return batch
}

// missesAColumn reports whether one outside the working set breaks the dual constraint.
func (p *proposer) missesAColumn(at *proposal) bool {
	return slices.ContainsFunc(at.columns, func(j int) bool {
		limit := at.g.Lambda
		if p.ranking.weights != nil {
			limit *= p.ranking.weights[j]
		}
		return p.ground.slot(j) < 0 && (at.v[j] > limit || !p.ranking.positive && at.v[j] < -limit)
	})
}

// sweeps reports whether sweeps over sparse columns suit a support better than a factor.
func (p *proposer) sweeps(slots []int) bool {
	entries := p.ground.entries(slots)
	return entries > 0 && len(slots) > leastSwept && len(slots)*len(slots) > sweepRatio*entries
}

// solveLimits leave most of the tolerance to spare where digits are cheap, as on a factor.
func (p *proposer) solveLimits(sparse bool, care float64) propose.Limits {
	const sweptShare, factoredShare, maxSweptSolves = 0.5, 1e-3, 20
	if sparse {
		return propose.Limits{Accuracy: care * sweptShare * p.limits.Tolerance, Solves: min(p.limits.MaxIterations, maxSweptSolves)}
	}
	return propose.Limits{Accuracy: care * factoredShare * p.limits.Tolerance, Solves: p.limits.MaxIterations}
}

// solve returns the solution of a convex g on the working set, or nil.
func (p *proposer) solve(ctx context.Context, e *blas.Engine, g objective.Function, care, patience float64) *proposal {
	if g.Lambda >= objective.NearLambdaMax*p.lambdaMax { // coming from below could leave tiny coefficients
		p.last, p.before, p.traced = &proposal{}, nil, false
	}
	sparse := !p.noSweeps && p.sweeps(p.last.slots)
	var next *proposal
	if sparse || g.Sigma > 0 {
		if next = p.descend(ctx, e, g, sparse, care); next == nil && (g.Sigma > 0 || len(p.last.slots) > maxTraced || ctx.Err() != nil) {
			return nil
		}
		if p.traced = false; next == nil { // the sweeps' working set is too large for a Gram matrix
			p.noSweeps, p.entered = true, len(p.last.Support)/8
			p.ground.empty()
			p.restart(e, p.last.Start)
		}
	}
	if next == nil {
		s := p.ground.system(e, false)
		if !p.traced {
			p.tracer.Restart(e, s, propose.Point{Slots: p.last.slots, Values: p.last.Coefficients})
		}
		limits := p.solveLimits(false, care)
		if !p.ground.whole() {
			limits.Patience = patience
		}
		if p.traced = p.tracer.Solve(ctx, e, s, g.Lambda, limits); !p.traced {
			return nil
		}
		at, direction := p.tracer.Point(e)
		if next = p.proposalOf(g, at, direction, p.tracer.Solves); p.tracer.Paused {
			next.pausedAt = p.tracer.Threshold()
		}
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
	p.task.Apart = false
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

// proposalOf copies a point, in the order of its columns.
func (p *proposer) proposalOf(g objective.Function, at propose.Point, direction []float64, solves int) *proposal {
	n := len(at.Slots)
	p.keys = p.keys[:0]
	for k, slot := range at.Slots {
		p.keys = append(p.keys, uint64(p.ground.column(slot))<<32|uint64(k))
	}
	slices.Sort(p.keys)
	indices := make([]int, 2*n)
	next := &proposal{g: g, slots: indices[n:], work: objective.Work{NewtonSteps: solves}}
	next.Support, next.Coefficients, next.direction = indices[:n:n], make([]float64, n), slices.Clone(direction)
	for k, key := range p.keys {
		from := uint32(key)
		next.Support[k], next.slots[k], next.Coefficients[k] = int(key>>32), at.Slots[from], at.Values[from]
		if direction != nil {
			next.direction[k] = direction[from]
		}
	}
	return next
}
