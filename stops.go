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

// interrupt records that the context ended the call between two fits.
func (s *stops) interrupt(ctx context.Context) {
	status := Cancelled
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		status = TimeLimit
	}
	s.merge(stops{status: status, cause: fmt.Errorf("%w (%s) before the end of the grid: %w", ErrStopped, status, ctx.Err())})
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
