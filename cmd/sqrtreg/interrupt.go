package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"
)

const (
	// exitInterrupted is what a shell reports for a process that SIGINT has ended.
	exitInterrupted = 130
	// Signals this close together are one: timeout(1) sends to the process and to its group.
	signalEcho = 50 * time.Millisecond
)

// interruptible returns a context that the first Ctrl-C or SIGTERM cancels. The
// second ends the process. Until this is called there is nothing to save, and
// the first does.
func (c *console) interruptible(parent context.Context, onStop string) context.Context {
	ctx, cancel := context.WithCancelCause(parent)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel(errors.New("interrupted"))
		first := time.Now()
		if !c.quiet {
			c.logf("")
			c.logf("interrupted: %s; press Ctrl-C again to quit at once", onStop)
		}
		for range signals {
			if time.Since(first) > signalEcho {
				os.Exit(exitInterrupted)
			}
		}
	}()
	return ctx
}
