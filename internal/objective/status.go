package objective

import (
	"context"
	"errors"
	"fmt"
)

// Status says why a solve ended. Package pmm documents the values.
type Status string

// The values of a Status.
const (
	Converged      = "converged"
	IterationLimit = "iteration_limit"
	TimeLimit      = "time_limit"
	Cancelled      = "cancelled"
	Stalled        = "stalled"
)

// ErrStopped is wrapped by the error of a solve that did not converge.
var ErrStopped = errors.New("stopped early")

// Interruption returns the status of a context that has ended, and "" while it lasts.
func Interruption(ctx context.Context) Status {
	switch err := ctx.Err(); {
	case errors.Is(err, context.DeadlineExceeded):
		return TimeLimit
	case err != nil:
		return Cancelled
	}
	return ""
}

// Interrupted reports a status that came from a context.
func (s Status) Interrupted() bool { return s == Cancelled || s == TimeLimit }

// Err wraps ErrStopped, and for an interruption the context's error too.
func (s Status) Err(ctx context.Context, detail string) error {
	if s.Interrupted() && ctx.Err() != nil {
		return fmt.Errorf("%w (%s) %s: %w", ErrStopped, s, detail, ctx.Err())
	}
	return fmt.Errorf("%w (%s) %s", ErrStopped, s, detail)
}
