package main

/*
#include "sqrtreg.h"

// Go cannot call a function pointer.
static int32_t call_monitor(sqrtreg_monitor monitor, void *context, sqrtreg_progress progress) {
	return monitor(context, &progress);
}
*/
import "C"

import (
	"context"
	"sync"
	"time"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

// monitorInterval is short enough for Ctrl-C to seem instant.
const monitorInterval = 50 * time.Millisecond

// solver is one of the library's calls.
type solver func(ctx context.Context, x mat.Matrix, y []float64, s *settings) (*answer, error)

// solve reads a problem, and runs a call on it.
func solve(p *C.sqrtreg_problem, call solver) *C.sqrtreg_result {
	return respond(func() (a *answer, err error) {
		data, s, err := readProblem(p)
		if err != nil {
			return nil, err
		}
		m := &monitor{call: p.monitor, context: p.context}
		if m.call != nil {
			s.options.Progress = m.record
		}
		err = m.watch(func(ctx context.Context) (err error) {
			a, err = call(ctx, data.X, data.Y, s)
			return err
		})
		if a != nil {
			for _, model := range a.models {
				frontend.RenumberOutliers(model, s.Dropped)
			}
		}
		return a, err
	})
}

// monitor brings progress from the solver's threads to the caller's, which is the
// only one on which Python and R can look for Ctrl-C.
type monitor struct {
	call    C.sqrtreg_monitor // may be nil
	context unsafe.Pointer
	mu      sync.Mutex
	latest  C.sqrtreg_progress
}

func (m *monitor) record(p sqrtreg.Progress) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.latest = C.sqrtreg_progress{done: C.int64_t(p.Done), total: C.int64_t(p.Total), lambda: C.double(p.Lambda)}
}

// report calls the C function, and tells whether to go on.
func (m *monitor) report() bool {
	m.mu.Lock()
	latest := m.latest
	m.mu.Unlock()
	return C.call_monitor(m.call, m.context, latest) == 0
}

// watch returns only once the work has ended, for that reads the caller's memory.
func (m *monitor) watch(work func(context.Context) error) error {
	if m.call == nil {
		return work(context.Background())
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	ended := make(chan error, 1)
	go func() { ended <- guarded(func() error { return work(ctx) }) }()

	ticker := time.NewTicker(monitorInterval)
	defer ticker.Stop()
	for {
		select {
		case err := <-ended:
			m.report()
			return err
		case <-ticker.C:
			if !m.report() {
				cancel()
				return <-ended
			}
		}
	}
}
