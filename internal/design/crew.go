package design

import (
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Crew lets several tasks on one source share their passes. A pass is bound by memory,
// so XᵀU for the vectors of all tasks costs little more than for those of one. A task
// that needs a pass waits until every other needs one too, or has ended. Which vectors
// meet therefore depends on the tasks alone, and not on the threads.
type Crew struct {
	source Source
	e      *blas.Engine
	turns  chan struct{}         // a task holds one while it computes
	pauses []func(struct{}) bool // by task, where they take turns on one thread

	meeting  sync.Mutex
	running  int // tasks that have neither ended nor asked for a pass
	requests []*request
	u, out   blas.Matrix
	failure  atomic.Pointer[panicked]
}

type request struct {
	task   int
	u, out blas.Matrix
	done   chan struct{}
}

type panicked struct{ value any }

// Member is one task's place in a crew.
type Member struct {
	crew *Crew
	task int
}

// aloneFrom vectors make a pass that is bound by arithmetic, and gains nothing by company.
const aloneFrom = 32

// NewCrew returns a crew on x.
func NewCrew(x Source) *Crew { return &Crew{source: x} }

// NewCrew returns a crew on the view's source.
func (v *View) NewCrew() *Crew { return NewCrew(v.source) }

// As returns the view for a member of such a crew, or for nil one that makes its passes alone.
func (v *View) As(member *Member) *View {
	joined := *v
	joined.member = member
	return &joined
}

// SharesPasses reports that the view is a member's.
func (v *View) SharesPasses() bool { return v.member != nil }

// MoveMask takes a view that Without has made of whole, and masks another column in place of one.
func (v *View) MoveMask(whole *View, from, to int) {
	v.Norms[from], v.scale[from] = whole.Norms[from], whole.Scale(from)
	v.Norms[to], v.scale[to] = 0, 0
}

// Member returns the place of a task. A view that has it may be used only within Run, by that task.
func (c *Crew) Member(task int) *Member { return &Member{c, task} }

// Run is like Engine.Run. It makes the shared passes on e.
func (c *Crew) Run(e *blas.Engine, tasks int, task func(w *blas.Engine, k int)) {
	c.e, c.running, c.pauses = e, tasks, c.pauses[:0]
	if e.Threads() == 1 {
		c.takeTurns(tasks, task)
		return
	}
	c.turns = make(chan struct{}, e.Threads())
	var group sync.WaitGroup
	for k := range tasks {
		c.turns <- struct{}{} // taken here, so that tasks start in order
		group.Go(func() {
			w := blas.New(1)
			defer w.Close()
			c.guard(func() { task(w, k) })
			c.arrive(nil)
		})
	}
	group.Wait()
	if f := c.failure.Load(); f != nil {
		panic(f.value)
	}
}

// takeTurns is Run on one thread. Coroutines hand over many times faster than goroutines do.
func (c *Crew) takeTurns(tasks int, task func(w *blas.Engine, k int)) {
	var running []func() (struct{}, bool)
	c.pauses = make([]func(struct{}) bool, tasks)
	for k := range tasks {
		resume, stop := iter.Pull(func(pause func(struct{}) bool) {
			c.pauses[k] = pause
			task(c.e, k)
		})
		defer stop()
		running = append(running, resume)
	}
	for len(running) > 0 {
		c.requests = c.requests[:0]
		running = slices.DeleteFunc(running, func(resume func() (struct{}, bool)) bool {
			_, waits := resume()
			return !waits
		})
		if len(running) > 0 {
			c.pass()
		}
	}
}

// guard keeps a panic for the caller of Run.
func (c *Crew) guard(work func()) {
	defer func() {
		if value := recover(); value != nil {
			c.failure.CompareAndSwap(nil, &panicked{value})
		}
	}()
	work()
}

func (m *Member) mulTrans(e *blas.Engine, u, out blas.Matrix) {
	c := m.crew
	if u.Rows >= aloneFrom {
		c.source.mulTrans(e, u, out)
		return
	}
	if len(c.pauses) > 0 {
		c.requests = append(c.requests, &request{task: m.task, u: u, out: out})
		if !c.pauses[m.task](struct{}{}) { // another task has panicked, and this one runs to its end alone
			c.source.mulTrans(e, u, out)
		}
		return
	}
	r := &request{m.task, u, out, make(chan struct{})}
	c.arrive(r)
	<-r.done
	c.turns <- struct{}{}
	if f := c.failure.Load(); f != nil {
		panic(f.value)
	}
}

// arrive gives up a task's turn, with a request or for good. The last to come makes the pass.
func (c *Crew) arrive(r *request) {
	<-c.turns
	c.meeting.Lock()
	defer c.meeting.Unlock()
	if r != nil {
		c.requests = append(c.requests, r)
	}
	c.running--
	if c.running > 0 || len(c.requests) == 0 {
		return
	}
	c.guard(c.pass)
	for _, r := range c.requests {
		close(r.done)
	}
	c.running, c.requests = len(c.requests), c.requests[:0]
}

func (c *Crew) pass() {
	slices.SortFunc(c.requests, func(a, b *request) int { return a.task - b.task })
	rows, cols := c.source.Dims()
	starts := []int{0}
	for k, r := range c.requests {
		starts = append(starts, starts[k]+r.u.Rows)
	}
	count := starts[len(c.requests)]
	u, out := linsolve.Reshape(&c.u, count, rows), linsolve.Reshape(&c.out, count, cols)
	for k, r := range c.requests {
		for i := range r.u.Rows {
			copy(u.Row(starts[k]+i), r.u.Row(i))
		}
	}
	c.source.mulTrans(c.e, u, out)
	c.e.Run(len(c.requests), func(_ *blas.Engine, _, k int) {
		for i := range c.requests[k].out.Rows {
			copy(c.requests[k].out.Row(i), out.Row(starts[k]+i))
		}
	})
}
