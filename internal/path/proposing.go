package path

import (
	"context"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/propose"
	"github.com/sqrtreg/sqrtreg/internal/ramp"
)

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

// solve returns the solution of a convex g on the working set, or nil. Only the first solve
// of a batch may empty the set: proposals that wait to be measured refer to its slots.
func (p *proposer) solve(ctx context.Context, e *blas.Engine, g objective.Function, first bool, care, patience float64) *proposal {
	if g.Lambda >= objective.NearLambdaMax*p.lambdaMax { // coming from below could leave tiny coefficients
		p.last, p.before, p.traced = &proposal{}, nil, false
	}
	sparse := !p.noSweeps && p.sweeps(p.last.slots)
	if !sparse && len(p.last.slots) > maxTraced {
		return nil
	}
	var next *proposal
	if sparse || g.Sigma > 0 {
		if next = p.descend(ctx, e, g, sparse, care); next == nil && (!first || g.Sigma > 0 || len(p.last.slots) > maxTraced || ctx.Err() != nil) {
			return nil
		}
		if p.traced = false; next == nil { // the sweeps' working set is too large for a Gram matrix
			p.noSweeps, p.entered = true, len(p.last.Support)/8
			p.ground.empty()
			p.tracer.Reset()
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
