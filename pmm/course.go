package pmm

import (
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/ssn"
)

// course follows the iterations on one working set, and ends them when they stop paying.
type course struct {
	*driver.Task
	best     objective.Verdict
	distance float64 // of the last iterate
	idle     int
	work     float64 // in entries of X that a pass would read in the same time
	// met reports that it has reached its goal, and ended that it is to stop in any case.
	met, ended bool
}

const (
	// maxIdleSteps subproblems without a better objective or error end a round. After each idle
	// round as many more are allowed, since σ may have far to go.
	maxIdleSteps = 8
	// Without polishing, β may be only as accurate as the root of the gap. Unless the
	// error is below this share of its target, one more subproblem adds the digits.
	ampleShare = 1e-3
	// A matrix product does this many multiplications while a pass reads one entry.
	productsPerEntry = 4
)

func newCourse(t *driver.Task, at *iterate) course {
	return course{Task: t, best: at.verdict, distance: at.verdict.Distance}
}

// record counts an iteration, and decides whether it is the last. Searching reports that σ is
// still falling to where β starts to move.
func (c *course) record(at *iterate, out ssn.Outcome, searching bool) {
	c.Tally.NewtonSteps += out.Steps
	c.Tally.SSNSteps += out.Steps
	c.Tally.Iterate(at.g, objective.SSNPMM, objective.Step{
		Objective: at.value, Error: at.verdict.Distance, WorkingSet: len(at.columns), Nonzeros: len(at.selected()),
	})
	c.work += out.Work / productsPerEntry

	distance := at.verdict.Distance
	enough := distance <= c.Target || distance <= c.Rough && c.work >= c.Reading
	c.met = enough && c.mayStop(at)
	c.distance = distance

	c.idle++
	if c.best.ImproveTo(at.verdict) || searching && distance > objective.DefaultTolerance {
		c.idle = 1
	}
	c.ended = c.met || c.idle >= maxIdleSteps*(1+c.Idle) || linsolve.Norm(at.r) < at.Floor
}

// mayStop holds back an iterate that could be the answer until its own residual
// certifies it, and with room to spare. An exact fit has no residual to do that.
func (c *course) mayStop(at *iterate) bool {
	distance := at.verdict.Distance
	if distance > c.Target/driver.FinalShare || at.nearlyExact() {
		return true
	}
	return at.fromResidual && (distance <= ampleShare*c.Target || c.distance <= c.Target)
}
