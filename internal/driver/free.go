package driver

import (
	"cmp"
	"context"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// SolveFree minimises Huber's loss over the coefficients on Q alone, with β = 0. The method's working
// set must be empty. No column of X has a say, so the method's own verdict is the certificate.
func SolveFree(ctx context.Context, e *blas.Engine, method Method, g objective.Function, target float64) (*Solution, objective.Work, objective.Status) {
	tally := &Tally{limits: &objective.Limits{MaxIterations: defaultMaxIterations}}
	at := &Solution{}
	for idle := 0; idle < idleStall && !at.Met && (idle == 0 || tally.Reached(ctx) == ""); idle++ {
		at = method.Solve(ctx, e, &Task{G: g, From: at, Dual: at.Dual, Goal: Goal{Target: target, Reading: infinity}, Idle: idle, Tally: tally})
	}
	if at.Met {
		return at, tally.Work, objective.Converged
	}
	return at, tally.Work, cmp.Or(tally.Reached(ctx), objective.Stalled)
}
