package path

import (
	"context"
	"fmt"

	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// stops sums up the fits of a call that did not converge.
type stops struct {
	fits, count int
	// status and cause are those of an interruption, or else of the first stop.
	status objective.Status
	cause  error
}

func (s *stops) add(p *Point) {
	one := stops{fits: 1}
	if p.stopped != nil {
		one = stops{1, 1, p.Status, fmt.Errorf("at λ = %.4g: %w", p.Lambda, p.stopped)}
	}
	s.merge(one)
}

// interruption describes a context that ended before some work did. It is empty
// while the context lasts.
func interruption(ctx context.Context, work string) stops {
	status := objective.Interruption(ctx)
	if status == "" {
		return stops{}
	}
	return stops{status: status, cause: status.Err(ctx, "before the end of "+work)}
}

func (s *stops) merge(other stops) {
	s.fits, s.count = s.fits+other.fits, s.count+other.count
	if s.cause == nil || other.status.Interrupted() && !s.status.Interrupted() {
		s.status, s.cause = other.status, other.cause
	}
}

func (s *stops) err() error {
	if s.count == 0 {
		return s.cause
	}
	return fmt.Errorf("%d of %d fits did not converge: %w", s.count, s.fits, s.cause)
}
