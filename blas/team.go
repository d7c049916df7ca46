package blas

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// patience is how long a goroutine polls before it gives up its core. It is a
	// few times the cost of waking one, and spans the gaps within a Newton step.
	patience = 200 * time.Microsecond
	// pollsPerClock spaces out the readings of the clock, and the offers of the core.
	pollsPerClock = 1024
)

// busy counts the open engines and running workers of the process. Nobody polls
// while they outnumber the processors.
var busy atomic.Int32

// team shares jobs between the caller and up to len(workers)−1 goroutines.
// These start on demand and end when idle, so none ever has to be woken.
type team struct {
	workers    []worker
	processors int32
	running    sync.WaitGroup
	dismissed  atomic.Bool
	nudge      func() // the empty goroutine of launch

	// Only the holder of a part reads job, which stays while a part is unfinished.
	job        job
	unclaimed  atomic.Uint64 // the span of parts, as lo<<32 | hi
	unfinished atomic.Int64
	finished   chan struct{} // signalled when a goroutine ends the last part
	failure    atomic.Pointer[failure]
}

type worker struct {
	engine Engine
	alive  atomic.Bool
	start  func() // stored, since a go statement with arguments allocates
}

// failure carries a panic from a task to the caller.
type failure struct{ value any }

func newTeam(threads int) *team {
	t := &team{
		workers:    make([]worker, threads),
		processors: int32(runtime.GOMAXPROCS(0)),
		finished:   make(chan struct{}, 1),
	}
	t.nudge = t.running.Done
	for id := range t.workers {
		t.workers[id].engine.threads = 1
		t.workers[id].start = func() { t.serve(id) }
	}
	return t
}

func (t *team) run(parts int, j job) {
	t.job = j
	t.unfinished.Store(int64(parts))
	t.unclaimed.Store(uint64(parts))
	for id := 1; id < min(parts, len(t.workers)); id++ {
		if w := &t.workers[id]; !w.alive.Load() && w.alive.CompareAndSwap(false, true) {
			t.launch(w)
		}
	}
	if !t.drain(0) {
		t.poll(func() bool { return len(t.finished) > 0 })
		<-t.finished
	}
	if f := t.failure.Load(); f != nil {
		t.failure.Store(nil)
		panic(f.value)
	}
}

// launch starts a worker. Go keeps the newest goroutine for the processor that
// made it, and others take it only after a sleep, so an empty one follows.
func (t *team) launch(w *worker) {
	busy.Add(1)
	t.running.Add(2)
	go w.start()
	go t.nudge()
}

// serve is the life of one goroutine.
func (t *team) serve(id int) {
	defer t.running.Done()
	defer busy.Add(-1)
	alive := &t.workers[id].alive
	for {
		if t.drain(id) {
			t.finished <- struct{}{}
		}
		if t.poll(func() bool { return t.hasWork() || t.dismissed.Load() }) && !t.dismissed.Load() {
			continue
		}
		// A job posted just now saw this goroutine alive, and started no other.
		alive.Store(false)
		if !t.hasWork() || !alive.CompareAndSwap(false, true) {
			return
		}
	}
}

func (t *team) hasWork() bool {
	left := t.unclaimed.Load()
	return uint32(left>>32) < uint32(left)
}

// claim takes a part. Workers draw from opposite ends, so that in repeated calls
// each meets the data that is already in its cache.
func (t *team) claim(id int) (part int, ok bool) {
	for {
		left := t.unclaimed.Load()
		lo, hi := uint32(left>>32), uint32(left)
		switch {
		case lo == hi:
			return 0, false
		case id%2 == 0 && t.unclaimed.CompareAndSwap(left, left+1<<32):
			return int(lo), true
		case id%2 == 1 && t.unclaimed.CompareAndSwap(left, left-1):
			return int(hi - 1), true
		}
	}
}

// drain does parts until none is left, and reports whether it ended the job.
func (t *team) drain(id int) bool {
	for part, ok := t.claim(id); ok; part, ok = t.claim(id) {
		t.do(id, part)
		if t.unfinished.Add(-1) == 0 {
			return true
		}
	}
	return false
}

// do runs one part, unless an earlier one has panicked.
func (t *team) do(id, part int) {
	defer func() {
		if value := recover(); value != nil {
			t.failure.CompareAndSwap(nil, &failure{value})
		}
	}()
	if t.failure.Load() == nil {
		t.job.do(&t.workers[id].engine, id, part)
	}
}

// poll waits briefly for ready, as long as there is a processor to spare.
func (t *team) poll(ready func() bool) bool {
	for start := time.Now(); busy.Load() <= t.processors && time.Since(start) < patience; {
		for range pollsPerClock {
			if ready() {
				return true
			}
		}
		yieldCore()
	}
	return false
}

// dismiss returns once every goroutine has ended.
func (t *team) dismiss() {
	t.dismissed.Store(true)
	t.running.Wait()
	for id := range t.workers {
		t.workers[id].engine.releaseScratch()
	}
}
