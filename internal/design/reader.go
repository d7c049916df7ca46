package design

import (
	"context"
	"fmt"
	"sync"
)

// Reader opens matrices, and keeps the first error that any of
// them gives later. A matrix that has failed reads as zeros, and the context
// from Begin ends, so the solver winds down by its usual way and needs no error paths.
type Reader struct {
	ctx    context.Context
	cancel context.CancelFunc
	turn   sync.Mutex
	err    error
}

// Begin returns the context under which to work with the matrices, until End.
func (r *Reader) Begin(ctx context.Context) context.Context {
	r.ctx, r.cancel = context.WithCancel(ctx)
	if r.err != nil {
		r.cancel()
	}
	return r.ctx
}

// End returns the error of a matrix that failed. No result is then to be trusted.
func (r *Reader) End() error {
	r.cancel()
	return r.err
}

// Err returns the error of a matrix that has failed so far.
func (r *Reader) Err() error {
	r.turn.Lock()
	defer r.turn.Unlock()
	return r.err
}

// read makes one call of a user's matrix, and reports whether it succeeded.
func (r *Reader) read(call func(context.Context) error) bool {
	r.turn.Lock()
	defer r.turn.Unlock()
	if r.err == nil {
		if err := call(r.ctx); err != nil {
			r.err = fmt.Errorf("reading the matrix: %w", err)
			r.cancel()
		}
	}
	return r.err == nil
}
