package path

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/problem"
	"github.com/sqrtreg/sqrtreg/internal/propose"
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
	most := max(len(p.last.Support)/4, 8*leastNewcomers) // however fast it grows, a support soon slows down
	count := max(leastNewcomers, min(growth*p.entered, most), p.ground.affordable())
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
		next := p.solve(ctx, e, g, len(batch) == 0, care, patience)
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
