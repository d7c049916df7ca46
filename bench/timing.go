package main

import (
	"errors"
	"math"
	"runtime"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// No repeat starts once the runs so far have taken this long.
const repeatBudget = 2 * time.Second

// cost is what a call takes.
type cost struct {
	seconds   float64
	allocated float64 // bytes, in the first run
	stopped   bool    // whether it ended before it converged
}

func (c cost) time() string { return atLeast(c.stopped, duration(c.seconds)) }

// timed returns the last result of a call and its best time. A call that stops
// early is measured all the same.
func timed[T any](s *session, call func() (T, error)) (result T, c cost, err error) {
	c.seconds = math.Inf(1)
	var spent time.Duration
	for run := 0; run < s.repeats && spent < repeatBudget; run++ {
		var before, after runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		began := time.Now()
		result, err = call()
		took := time.Since(began)
		if err != nil && (!errors.Is(err, pmm.ErrStopped) || s.ctx.Err() != nil) {
			return result, c, err
		}
		if run == 0 {
			runtime.ReadMemStats(&after)
			c.allocated = float64(after.TotalAlloc - before.TotalAlloc)
		}
		c.seconds, c.stopped, spent = min(c.seconds, took.Seconds()), c.stopped || err != nil, spent+took
	}
	return result, c, nil
}

// timeKernel is timed for a call that cannot fail.
func (s *session) timeKernel(call func()) float64 {
	_, c, _ := timed(s, func() (struct{}, error) {
		call()
		return struct{}{}, nil
	})
	return c.seconds
}

// solve is a timed solve.
type solve struct {
	*pmm.Result
	cost
}

func (s *session) timePMM(p pmm.Problem) (solve, error) {
	result, c, err := timed(s, func() (*pmm.Result, error) { return pmm.Solve(s.ctx, p, nil) })
	return solve{result, c}, err
}

func (s solve) accuracy() string { return accuracy(s.Gap, s.Stationarity) }

// fit is a timed call of Fit.
type fit struct {
	*sqrtreg.Model
	cost
}

func (s *session) timeFit(x mat.Matrix, y []float64, opts *sqrtreg.Options) (fit, error) {
	model, c, err := timed(s, func() (*sqrtreg.Model, error) { return sqrtreg.Fit(s.ctx, x, y, opts) })
	return fit{model, c}, err
}

func (f fit) accuracy() string { return accuracy(f.Gap, f.Stationarity) }

// accuracy is the gap, or for SCAD and MCP the stationarity.
func accuracy(gap, stationarity float64) string {
	if math.IsNaN(gap) {
		return small(stationarity)
	}
	return small(gap)
}
