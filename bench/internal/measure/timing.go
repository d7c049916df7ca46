// Package measure takes the time and the memory of a call, and of the kernels that serve as units.
package measure

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// RepeatBudget is the Budget of a Timer that names none.
const RepeatBudget = 2 * time.Second

// A Timer takes the best of some Repeats.
type Timer struct {
	Ctx     context.Context
	Repeats int
	// Budget ends the repeats: none starts once the runs so far have taken this long.
	Budget time.Duration
}

// Cost is what a call takes.
type Cost struct {
	Seconds   float64
	Allocated float64 // bytes, in the first run
	Stopped   bool    // whether it ended before it converged
}

// Time is the cell for Seconds.
func (c Cost) Time() string { return cell.AtLeast(c.Stopped, cell.Duration(c.Seconds)) }

// Timed returns the last result of a call and its best time. A call that stops
// early is measured all the same.
func Timed[T any](t Timer, call func() (T, error)) (result T, c Cost, err error) {
	c.Seconds = math.Inf(1)
	var spent time.Duration
	for run := 0; run < t.Repeats && spent < cmp.Or(t.Budget, RepeatBudget); run++ {
		var before, after runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		began := time.Now()
		result, err = call()
		took := time.Since(began)
		if err != nil && (!errors.Is(err, pmm.ErrStopped) || t.Ctx.Err() != nil) {
			return result, c, err
		}
		if run == 0 {
			runtime.ReadMemStats(&after)
			c.Allocated = float64(after.TotalAlloc - before.TotalAlloc)
		}
		c.Seconds = min(c.Seconds, took.Seconds())
		c.Stopped = c.Stopped || err != nil
		spent += took
	}
	return result, c, nil
}

// timeKernel is Timed for a call that cannot fail. A short one is timed in a loop that
// outlasts the waking of the threads.
func (t Timer) timeKernel(call func()) float64 {
	const leastLoop = 10 * time.Millisecond
	call()
	began := time.Now()
	call()
	calls := 1 + int(leastLoop/max(time.Since(began), time.Microsecond))
	_, c, _ := Timed(t, func() (struct{}, error) {
		for range calls {
			call()
		}
		return struct{}{}, nil
	})
	return c.Seconds / float64(calls)
}

// Fit is a timed call of Fit.
type Fit struct {
	*sqrtreg.Model
	Cost
}

// TimeFit times sqrtreg.Fit.
func (t Timer) TimeFit(x mat.Matrix, y []float64, opts *sqrtreg.Options) (Fit, error) {
	model, c, err := Timed(t, func() (*sqrtreg.Model, error) { return sqrtreg.Fit(t.Ctx, x, y, opts) })
	return Fit{model, c}, err
}

// Accuracy is the cell for the gap, or for SCAD and MCP the stationarity.
func (f Fit) Accuracy() string {
	if math.IsNaN(f.Gap) {
		return cell.Small(f.Stationarity)
	}
	return cell.Small(f.Gap)
}
