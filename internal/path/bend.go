package path

import (
	"context"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// maxBendRounds of new columns leave a point to PMM.
const maxBendRounds = 30

// bending is stage II at one λ, under way.
type bending struct {
	*proposal
	allowed []int // increasing
	sparse  bool
	care    float64
}

// bend is stage II of SCAD and MCP, for several λ at once. It takes the convex solutions,
// and returns certified proposals, with nil where it finds none.
//
// Which stationary point is found depends on the way there. So that a path agrees with a
// single fit, the way depends on nothing but the convex solution: it descends on that
// support, allows the columns that are then pulled too hard, and descends again.
func (p *proposer) bend(ctx context.Context, e *blas.Engine, gs []objective.Function, convex []*objective.Answer) []*proposal {
	states := make([]*bending, len(convex))
	for k, a := range convex {
		p.ground.admit(e, a.Support)
		start := &proposal{g: gs[k], Start: a.Start, slots: p.slotsOf(a.Support)}
		states[k] = &bending{start, a.Support, p.sweeps(start.slots), 1}
	}
	open := slices.Clone(states)
	for range maxBendRounds {
		var batch []*proposal
		open = slices.DeleteFunc(open, func(s *bending) bool {
			ok := p.descendBent(ctx, e, s)
			if ok {
				batch = append(batch, s.proposal)
			}
			return !ok
		})
		if len(open) == 0 {
			break
		}
		p.ground.measure(e, batch)
		open = slices.DeleteFunc(open, func(s *bending) bool { return s.certify(p.limits.Tolerance) || !p.allowMore(e, s) })
	}
	found := make([]*proposal, len(states))
	for k, s := range states {
		if s.holds() {
			found[k] = s.proposal
		}
	}
	return found
}

func (p *proposer) descendBent(ctx context.Context, e *blas.Engine, s *bending) bool {
	if !s.sparse && len(s.allowed) > maxTraced {
		return false
	}
	system, g := p.ground.system(e, s.sparse), s.g
	p.task.Slots, p.task.Ramps, p.task.Ridge, p.from = p.task.Slots[:0], p.task.Ramps[:0], g.Sigma, p.from[:0]
	p.task.Apart = true
	at := 0
	for _, j := range s.allowed {
		slot, b := p.ground.slot(j), 0.0
		if at < len(s.Support) && s.Support[at] == j {
			b = s.Coefficients[at]
			at++
		}
		p.task.Slots, p.from = append(p.task.Slots, slot), append(p.from, b)
		p.task.Ramps = append(p.task.Ramps, g.Norm.Concave.Ramp(j, g.Lambda*system.Weights[slot]))
	}
	found, ok := p.bender.Solve(ctx, e, system, &p.task, p.from, p.solveLimits(s.sparse, s.care))
	if ok {
		work := s.work
		s.proposal = p.proposalOf(g, found, nil, p.bender.Solves)
		s.work.Add(work)
	}
	return ok
}

// allowMore reports whether another descent could mend a proposal that does not hold.
func (p *proposer) allowMore(e *blas.Engine, s *bending) bool {
	more := p.ranking.strongest(s.v, s.g.Lambda, max(leastNewcomers, len(s.Support)), func(j int) bool {
		_, allowed := slices.BinarySearch(s.allowed, j)
		return !allowed
	})
	if len(more) == 0 {
		s.care /= 10
		return s.care > 0.05
	}
	p.ground.admit(e, more)
	s.allowed = append(more, s.allowed...)
	slices.Sort(s.allowed)
	return true
}
