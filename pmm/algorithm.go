package pmm

import (
	"context"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// stageOneTolerance is the paper's: stage II needs only a good start.
const stageOneTolerance = 1e-4

// Minimise is Algorithm PMM. Its Step 1 leaves out q, and solves that convex problem by
// the same iteration with which Step 2 then solves the whole one.
func (s *method) Minimise(ctx context.Context, e *blas.Engine, g objective.Function, from *objective.Start) *objective.Answer {
	run := &run{ctx: ctx, e: e, method: s}
	stages := []stage{{g, s.limits.Tolerance, true}}
	if g.Norm.Concave != nil {
		stages = []stage{{g.Convex(), max(s.limits.Tolerance, stageOneTolerance), false}, stages[0]}
	}
	s.warmStart(run, stages[0].g, from)

	for k, stage := range stages { // Step 1, then Step 2
		if k > 0 { // the next solve starts from Step 1's point
			s.convex.copyFrom(&s.current)
			defer func() { s.current, s.convex = s.convex, s.current }()
		}
		for p := range s.workingSets(run, stage) {
			for run.limitReached() == "" {
				// Step 2.1: bound g from above at β, and minimise the bound by Algorithm SSN.
				out, _ := p.newton.Solve(ctx, e, p.majorise(), p.U, p.V) // majorise leaves nothing out
				accepted := p.take(run, out)

				// Step 2.2: update σ and τ, and stop if β is good enough.
				p.schedule.adapt(out.Steps, out.Solved && accepted, p.residualShare(), run.iterations)
				if p.finished() {
					break
				}
			}
		}
	}
	s.lambda = g.Lambda
	return s.answer(run, g)
}
