package pmm

import (
	"math"

	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// stageGoal is when a stage may end.
type stageGoal struct {
	tolerance float64
	kkt       bool // whether the KKT residual must meet it too
}

// goal is when a solve on some of the columns may end. Accuracy is lost once the
// columns change, so it is bought only while it is cheap beside reading the others:
// until the run's work reaches the deadline. After that a rough error will do.
type goal struct{ target, rough, deadline float64 }

func (g goal) met(err float64, run *run) bool {
	return err <= g.target || err <= g.rough && run.work >= g.deadline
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

// within returns the goal of a solve inside a field that has this error.
func (f *field) within(run *run, target, err float64) goal {
	return goal{target, roughShare * min(err, 1), run.work + entryCost*f.entries}
}

// minimise runs one stage, in rounds: certify on all columns, then improve on the
// few that matter.
func (s *Solver) minimise(run *run, g objective.Function, aim stageGoal) (certificate, Status) {
	best, target := worstCertificate(), finalShare*aim.tolerance
	for idle := 0; ; idle++ {
		c := s.certify(run.e, g)
		s.checkCompressed(g)
		if c.err <= aim.tolerance {
			if !aim.kkt {
				return c, Converged
			}
			if c.kkt = s.kktResidual(g); c.kkt <= aim.tolerance {
				return c, Converged
			}
			target = min(target, c.err) * min(aim.tolerance/c.kkt/4, 0.1)
		}
		if best.improveTo(c) {
			idle = 0
		}
		status := run.interrupted()
		if status == "" && idle >= maxIdleRounds {
			status = Stalled
		}
		if status != "" {
			if math.IsInf(c.kkt, 1) {
				c.kkt = s.kktResidual(g)
			}
			if max(c.reported, c.kkt) <= aim.tolerance {
				status = Converged
			}
			return c, status
		}
		s.improve(run, g, target, c.err, idle)
	}
}

// improve is one round.
func (s *Solver) improve(run *run, g objective.Function, target, err float64, idle int) {
	if _, screens := g.Norm.(sparsecore.Screener); !screens {
		s.solveOnColumns(run, g, goal{target: target})
		return
	}
	all := &field{g: g, v: s.screen.estimate, norms: s.view.Norms, slack: s.screen.slack, entries: s.view.Entries()}
	all.rank()
	aim := all.within(run, target, err)
	next := s.vacancy(g, idle)
	if list := s.shortlist(all, next.places); list != nil && idle == 0 {
		s.solveOnShortlist(run, g, list, aim, err)
		return
	}
	s.current.moveTo(all.choose(next))
	if len(s.current.columns) == len(s.view.Norms) || err <= target/finalShare {
		aim.deadline = math.Inf(1)
	}
	s.solveOnColumns(run, g, aim)
}
