// Package measure takes the time and the memory of a call, and of the kernels that serve as units.
package measure

import (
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

// RepeatBudget ends the repeats: none starts once the runs so far have taken this long.
const RepeatBudget = 2 * time.Second

// A Timer takes the best of some Repeats.
type Timer struct {
	Ctx     context.Context
	Repeats int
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
	for run := 0; run < t.Repeats && spent < RepeatBudget; run++ {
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
		c.Seconds, c.Stopped, spent = min(c.Seconds, took.Seconds()), c.Stopped || err != nil, spent+took
	}
	return result, c, nil
}

// timeKernel is Timed for a call that cannot fail.
func (t Timer) timeKernel(call func()) float64 {
	_, c, _ := Timed(t, func() (struct{}, error) {
		call()
		return struct{}{}, nil
	})
	return c.Seconds
}

// Solve is a timed solve.
type Solve struct {
	*pmm.Result
	Cost
}

// TimePMM solves at the default settings.
func (t Timer) TimePMM(p pmm.Problem) (Solve, error) {
	result, c, err := Timed(t, func() (*pmm.Result, error) { return pmm.Solve(t.Ctx, p, nil) })
	return Solve{result, c}, err
}

// Accuracy is the cell for the certificate.
func (s Solve) Accuracy() string { return accuracy(s.Gap, s.Stationarity) }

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

// Accuracy is the cell for the certificate.
func (f Fit) Accuracy() string { return accuracy(f.Gap, f.Stationarity) }

// accuracy is the gap, or for SCAD and MCP the stationarity.
func accuracy(gap, stationarity float64) string {
	if math.IsNaN(gap) {
		return cell.Small(stationarity)
	}
	return cell.Small(gap)
}
