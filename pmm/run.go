package pmm

import (
	"context"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/ssn"
)

// run holds the threads, the counts and the outcome of one solve.
type run struct {
	ctx    context.Context
	e      *blas.Engine
	method *method
	yield  func(*restricted) bool

	iterations, newtonSteps int
	// work estimates the time of the solves so far, in multiplications of a matrix product.
	work float64

	certificate certificate
	status      objective.Status
}

func (r *run) limitReached() objective.Status { return r.method.limits.Reached(r.ctx, r.iterations) }

// solve hands a loaded problem to Algorithm PMM, and reports whether it met the goal.
func (r *run) solve(p *restricted, aim goal) bool {
	p.begin(aim)
	r.yield(p)
	return p.patience.met
}

// record counts one subproblem and reports it.
func (r *run) record(p *restricted, out ssn.Outcome) {
	r.newtonSteps, r.work = r.newtonSteps+out.Steps, r.work+out.Work
	r.count(objective.Step{Stage: p.g.Stage(), Objective: p.value, Error: p.distance, WorkingSet: len(p.Beta), Nonzeros: len(p.support)})
}

// count adds an iteration, and reports it with the totals.
func (r *run) count(step objective.Step) {
	r.iterations++
	if report := r.method.limits.Report; report != nil {
		step.Iteration, step.NewtonSteps, step.Passes = r.iterations, r.newtonSteps, r.method.screen.passes
		report(step)
	}
}
