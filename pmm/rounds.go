package pmm

import (
	"iter"
	"math"

	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// stage is one of the two problems of Algorithm PMM, and when it may end.
type stage struct {
	g         objective.Function
	tolerance float64
	kkt       bool // whether the KKT residual must meet it too
}

// goal is when a solve on some of the columns may end. Accuracy is lost once the
// columns change, so it is bought only while it is cheap beside reading the others:
// until the run's work reaches the deadline. After that a rough error will do.
type goal struct {
	target, rough, deadline float64
	entries                 float64 // that reading the others takes
	idle                    int     // the rounds before this one that brought nothing
}

func (g goal) met(distance float64, run *run) bool {
	return distance <= g.target || distance <= g.rough && run.work >= g.deadline
}

const (
	// finalShare leaves a margin between a working set's error and the tolerance.
	finalShare = 0.8
	// roughShare is the rough error, over the error on the wider set of columns.
	roughShare = 0.6
	// entryCost is the work allowed for each entry that the wider set would read.
	entryCost = 4.0
)

// maxIdleRounds without a better objective or error mean a stall.
const maxIdleRounds = 6

// within returns the goal of a solve on some of the candidates, which are at this distance.
func (f *candidates) within(run *run, target, distance float64) goal {
	return goal{target: target, rough: roughShare * min(distance, 1), deadline: run.work + entryCost*f.entries, entries: f.entries}
}

// workingSets yields the problem on each working set that a stage needs, for the
// caller to solve. Afterwards the run holds the stage's certificate and status.
func (s *method) workingSets(run *run, st stage) iter.Seq[*restricted] {
	return func(yield func(*restricted) bool) {
		run.yield = yield
		run.certificate, run.status = s.rounds(run, st)
	}
}

// rounds certifies on all columns, then improves on the few that matter, in turn.
func (s *method) rounds(run *run, st stage) (certificate, objective.Status) {
	best, target, kktWithin := worstCertificate(), finalShare*st.tolerance, -1.0
	if st.kkt {
		kktWithin = st.tolerance
	}
	for idle := 0; ; idle++ {
		c := s.certify(run.e, st.g, kktWithin)
		s.checkCompressed(st.g)
		if c.distance <= kktWithin && c.kkt > kktWithin && s.rescaleDual(st.g) {
			c = s.certify(run.e, st.g, kktWithin)
		}
		if c.distance <= st.tolerance {
			if !st.kkt || c.kkt <= st.tolerance {
				return c, objective.Converged
			}
			target = min(target, c.distance) * min(st.tolerance/c.kkt/4, 0.1)
		}
		if best.improveTo(c) {
			idle = 0
		}
		if s.proposer.level > 0 { // a point on the way to λ may be worse than an earlier one
			idle = min(idle, maxIdleRounds-1)
		}
		status := run.limitReached()
		if status == "" && idle >= maxIdleRounds {
			status = objective.Stalled
		}
		if status != "" {
			if c = s.certify(run.e, st.g, math.Inf(1)); max(c.reported, c.kkt) <= st.tolerance {
				status = objective.Converged
			}
			return c, status
		}
		s.improve(run, s.withMargin(st, idle), target, c.distance, idle)
	}
}

// improve is one round.
func (s *method) improve(run *run, g objective.Function, target, distance float64, idle int) {
	if idle > 1 && s.proposer.level == 0 { // another proposal would be the same
		s.proposer.failed = true
	}
	if g.Norm.Screener == nil {
		s.solveOnColumns(run, g, goal{target: target, idle: idle})
		return
	}
	all := &candidates{g: g, proposer: &s.proposer, v: s.screen.estimate, norms: s.data.Norms, slack: s.scratch, entries: s.data.Entries()}
	all.rank(run.e)
	aim := all.within(run, target, distance)
	aim.idle = idle
	if idle == 0 {
		if list := s.shortlist(run.e, all); list != nil {
			s.solveOnShortlist(run, g, list, aim, distance)
			return
		}
	}
	s.current.moveTo(all.choose(s.openings(g, newcomers, idle)))
	if len(s.current.columns) == len(s.data.Norms) || distance <= target/finalShare {
		aim.deadline = math.Inf(1)
	}
	s.solveOnColumns(run, g, aim)
}
