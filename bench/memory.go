package main

import (
	"fmt"
	"runtime"
	"runtime/metrics"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
)

// peakResident returns the most memory that this process has held, or 0 if unknown.
func peakResident() float64 {
	var kibibytes float64
	if _, err := fmt.Sscan(procField("/proc/self/status", "VmHWM"), &kibibytes); err != nil {
		return 0
	}
	return 1024 * kibibytes
}

// peakHeap returns the largest Go heap during a call, garbage included. It samples
// on a goroutine, so the call is not one to time.
func peakHeap(call func()) float64 {
	runtime.GC()
	done := make(chan struct{})
	go func() {
		defer close(done)
		call()
	}()
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	var peak uint64
	for running := true; running; {
		select {
		case <-done:
			running = false
		case <-time.After(time.Millisecond):
		}
		metrics.Read(heap)
		peak = max(peak, heap[0].Value.Uint64())
	}
	return float64(peak)
}

// heapOfFit returns the largest Go heap during one more fit.
func (s *session) heapOfFit(x mat.Matrix, y []float64, opts *sqrtreg.Options) float64 {
	// The timed fit before it has reported any error.
	return peakHeap(func() { _, _ = sqrtreg.Fit(s.ctx, x, y, opts) })
}
