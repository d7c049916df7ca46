package pmm

import (
	"context"
	"errors"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/ssn"
)

// run holds the threads, limits and counts of one call of Solve.
type run struct {
	ctx    context.Context
	cancel context.CancelFunc
	e      *blas.Engine
	solver *Solver

	iterations, newtonSteps int
	// work estimates the time of the solves so far, in multiplications of a matrix product.
	work float64
}

func (s *Solver) newRun(ctx context.Context) *run {
	r := &run{ctx: ctx, cancel: func() {}, e: blas.New(s.settings.Threads), solver: s}
	if s.settings.TimeLimit > 0 {
		r.ctx, r.cancel = context.WithTimeout(ctx, s.settings.TimeLimit)
	}
	return r
}

func (r *run) close() {
	r.cancel()
	r.e.Close()
}

// interrupted returns the limit that was reached, or "" for none.
func (r *run) interrupted() Status {
	switch err := r.ctx.Err(); {
	case errors.Is(err, context.DeadlineExceeded):
		return TimeLimit
	case err != nil:
		return Cancelled
	case r.iterations >= r.solver.settings.MaxIterations:
		return IterationLimit
	}
	return ""
}

// record counts one subproblem and reports it.
func (r *run) record(p *restricted, out ssn.Outcome) {
	r.iterations++
	r.newtonSteps += out.Steps
	r.work += out.Work
	report := r.solver.settings.Progress
	if report == nil {
		return
	}
	stage := 1
	if p.g.Folded != nil {
		stage = 2
	}
	report(Progress{
		Stage: stage, Iteration: r.iterations, Objective: p.value, Error: p.err,
		WorkingSet: len(p.Beta), Nonzeros: len(p.support),
		NewtonSteps: r.newtonSteps, Passes: r.solver.screen.passes,
	})
}
