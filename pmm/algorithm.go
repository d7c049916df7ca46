package pmm

import (
	"context"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/ssn"
)

// method is SSN-PMM on a working set.
type method struct {
	set      *driver.Set
	iterate  iterate
	schedule schedule
	newton   ssn.Solver
}

// Prepared is how the other packages of this module reach the method. Its types are
// internal, so programs cannot call it.
func Prepared(set *driver.Set) driver.Method { return &method{set: set} }

func (m *method) Traits() driver.Traits { return driver.Traits{Route: objective.SSNPMM, Set: m.set} }

// Solve is the iteration of Algorithm PMM. It serves both of the algorithm's stages: the driver
// first hands it the problem without q, and then the whole one.
func (m *method) Solve(ctx context.Context, e *blas.Engine, t *driver.Task) *driver.Solution {
	matrix, ok := m.set.Matrix(e, &t.G.Norm, t.Residual)
	if !ok {
		return nil
	}
	at := &m.iterate
	at.load(e, m.set, matrix, t)
	m.schedule.start(at.verdict.Distance)
	course := newCourse(t, at)
	if m.set.Shifts && !m.set.PaperOnly && at.mayFollow() && t.Tally.Reached(ctx) == "" {
		t.Tally.NewtonSteps += at.followSupport(ctx, t.Target)
		course.record(at, ssn.Outcome{}, false)
	}

	for !course.ended && t.Tally.Reached(ctx) == "" {
		// Bound g from above at β, and minimise the bound by Algorithm SSN.
		bound := at.majorise(m.schedule.sigma, m.schedule.tau, t.Target)
		out, _ := m.newton.Solve(ctx, e, bound, at.u, at.v) // its only error is an incomplete bound
		accepted := at.take(out, t.Target)

		// Update σ and τ, and stop if β is good enough.
		m.schedule.adapt(out.Steps, out.Solved && accepted, at.residualShare(), t.Tally.Iterations+1)
		course.record(at, out, m.schedule.searching)
	}

	if !course.met && course.ended && at.verdict.Distance > t.Target {
		m.set.Distrust() // compressed rows may be to blame
	}
	return at.solution(t.Target, course.work)
}
