package sqrtreg

import "github.com/sqrtreg/sqrtreg/pmm"

// Status says why a fit ended.
type Status = pmm.Status

// Any status but Converged comes with an error that wraps [ErrStopped].
const (
	Converged      = pmm.Converged
	IterationLimit = pmm.IterationLimit
	TimeLimit      = pmm.TimeLimit
	Cancelled      = pmm.Cancelled
	// Stalled means that rounding error keeps the tolerance out of reach.
	Stalled = pmm.Stalled
)

var (
	// ErrInput is wrapped by every error about data, options or a saved model.
	ErrInput = pmm.ErrInput
	// ErrStopped is wrapped by the error of a call that did not converge. If the
	// context ended it, that error wraps the context's too.
	ErrStopped = pmm.ErrStopped
)
