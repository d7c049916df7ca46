package main

import (
	"context"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"
)

// Signals this close together are one: timeout(1) sends to the process and to its group.
const signalEcho = 50 * time.Millisecond

// exitFor is the status that a shell reports for a process that a signal has ended.
func exitFor(s os.Signal) int { return 128 + int(s.(syscall.Signal)) }

// interruption is the cause of a context that a signal has ended.
type interruption struct{ os.Signal }

func (interruption) Error() string { return "interrupted" }

// saving is set once there is a result that Ctrl-C and SIGTERM must not lose.
var saving atomic.Bool

// endOnSignals is for process 1 of a container, which a signal cannot end. Go
// would then exit with status 2, which here means wrong usage.
func endOnSignals() {
	if os.Getpid() != 1 {
		return
	}
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	go func() {
		for s := range signals {
			if s == syscall.SIGHUP || !saving.Load() {
				os.Exit(exitFor(s))
			}
		}
	}()
}

// interruptible returns a context that the first Ctrl-C or SIGTERM cancels. The
// second ends the process. Until this is called there is nothing to save, and
// the first does.
func (c *console) interruptible(parent context.Context, onStop string) context.Context {
	ctx, cancel := context.WithCancelCause(parent)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	saving.Store(true)
	go func() {
		cancel(interruption{<-signals})
		first := time.Now()
		if !c.quiet {
			c.logf("")
			c.logf("interrupted: %s; press Ctrl-C again to quit at once", onStop)
		}
		for s := range signals {
			if time.Since(first) > signalEcho {
				os.Exit(exitFor(s))
			}
		}
	}()
	return ctx
}
