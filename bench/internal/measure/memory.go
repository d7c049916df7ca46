package measure

import (
	"fmt"
	"os"
	"runtime"
	"runtime/metrics"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
)

// PeakResident returns the most memory that this process has held, or 0 if unknown.
func PeakResident() float64 {
	var kibibytes float64
	if _, err := fmt.Sscan(ProcField("/proc/self/status", "VmHWM"), &kibibytes); err != nil {
		return 0
	}
	return 1024 * kibibytes
}

// peakHeap returns the largest Go heap during a call, garbage included. It samples
// On a goroutine, so the call is not one to time.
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

// HeapOfFit returns the largest Go heap during one more fit.
func (t Timer) HeapOfFit(x mat.Matrix, y []float64, opts *sqrtreg.Options) float64 {
	// The timed fit before it has reported any error.
	return peakHeap(func() { _, _ = sqrtreg.Fit(t.Ctx, x, y, opts) })
}

// ProcField returns the value of a "key: value" line in a file of Linux's /proc,
// and "" on other systems.
func ProcField(path, key string) string {
	text, _ := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		if name, value, _ := strings.Cut(line, ":"); strings.TrimSpace(name) == key {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
