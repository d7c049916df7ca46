package blas

import (
	"math"
	"runtime"
)

// Engine runs kernels on a fixed number of threads. It serves one solve and is
// not for concurrent use; any number of engines may work side by side.
type Engine struct {
	threads int
	open    bool  // made by New and not yet closed
	team    *team // nil until work is first shared

	partials scratch // the terms of a sum that is cut into parts
	packed   scratch // operands rearranged for the micro-kernels

	// The call in progress. Keeping it here saves allocating a closure.
	sweep   sweep
	product product
	solve   solve
}

// job is a call cut into parts that may run in any order, side by side.
type job interface {
	do(w *Engine, worker, part int)
}

type taskFunc func(w *Engine, worker, part int)

func (f taskFunc) do(w *Engine, worker, part int) { f(w, worker, part) }

// maxThreads is far more than the parts of any call could use.
const maxThreads = 1024

// New returns an engine with the given number of threads, or GOMAXPROCS if that
// is not positive. The caller must close it.
func New(threads int) *Engine {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	backend.open()
	busy.Add(1)
	return &Engine{threads: min(threads, maxThreads), open: true}
}

// Close ends the engine's goroutines and gives back its scratch space.
// Closing twice is harmless.
func (e *Engine) Close() {
	if !e.open {
		return
	}
	if e.team != nil {
		e.team.dismiss()
	}
	e.releaseScratch()
	*e = Engine{threads: 1}
	busy.Add(-1)
	backend.close()
}

func (e *Engine) releaseScratch() {
	e.partials.release()
	e.packed.release()
}

// Threads returns the largest number of goroutines that work on one call.
func (e *Engine) Threads() int { return e.threads }

// Run calls task once for each part in [0, parts) and returns when all are done.
// Parts go in no set order to whichever worker is free,
// the caller being worker 0, and w is a serial engine private to that worker.
// A task must not use e itself. Its panic is raised again in the caller.
func (e *Engine) Run(parts int, task func(w *Engine, worker, part int)) {
	require(parts <= math.MaxInt32, "blas: Run: too many parts")
	if e.threads == 1 {
		e.run(parts, taskFunc(task))
		return
	}
	e.share(parts, taskFunc(task))
}

// run does the parts of a job, on the engine itself if there is nothing to share.
func (e *Engine) run(parts int, j job) {
	if e.threads > 1 && parts > 1 {
		e.share(parts, j)
		return
	}
	for part := range parts {
		j.do(e, 0, part)
	}
}

func (e *Engine) share(parts int, j job) {
	if parts <= 0 {
		return
	}
	if e.team == nil {
		e.team = newTeam(e.threads)
	}
	e.team.run(parts, j)
}
