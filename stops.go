package sqrtreg

import (
	"context"
	"errors"
	"fmt"
)

// stops sums up the fits of a call that did not converge.
type stops struct {
	fits, count int
	// status and cause are those of an interruption, or else of the first stop.
	status Status
	cause  error
}

func (s *stops) add(m *Model, err error) {
	one := stops{fits: 1}
	if err != nil {
		one = stops{1, 1, m.Status, fmt.Errorf("at λ = %.4g: %w", m.Lambda, err)}
	}
	s.merge(one)
}

// interruption describes a context that ended before some work did. It is empty
// while the context lasts.
func interruption(ctx context.Context, work string) stops {
	err, status := ctx.Err(), Cancelled
	if err == nil {
		return stops{}
	}
	if errors.Is(err, context.DeadlineExceeded) {
		status = TimeLimit
	}
	return stops{status: status, cause: fmt.Errorf("%w (%s) before the end of %s: %w", ErrStopped, status, work, err)}
}

func (s *stops) merge(other stops) {
	s.fits, s.count = s.fits+other.fits, s.count+other.count
	if s.cause == nil || other.interrupted() && !s.interrupted() {
		s.status, s.cause = other.status, other.cause
	}
}

func (s *stops) interrupted() bool { return s.status == Cancelled || s.status == TimeLimit }

func (s *stops) err() error {
	if s.count == 0 {
		return s.cause
	}
	return fmt.Errorf("%d of %d fits did not converge: %w", s.count, s.fits, s.cause)
}
