package measure

import (
	"runtime"
	"runtime/metrics"
	"time"
)

// shareSamples put the standard error of a share below 0.03.
const shareSamples = 300

// ShareInC returns the share of a serial call's time that it spends outside Go: in C, or in
// the few system calls. It repeats the call on a goroutine, and asks the scheduler where that is.
func ShareInC(call func()) float64 {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2)) // with one, the sampler would run only while the call is in C
	others := outsideGo()                           // such as the one that waits for signals
	var samples, hits int
	for samples < shareSamples {
		done := make(chan struct{})
		go func() {
			defer close(done)
			for began := time.Now(); time.Since(began) < 100*time.Millisecond; {
				call()
			}
		}()
		for running := true; running; {
			select {
			case <-done:
				running = false
			case <-time.After(500 * time.Microsecond):
				samples++
				if outsideGo() > others {
					hits++
				}
			}
		}
	}
	return float64(hits) / float64(samples)
}

// outsideGo counts the goroutines that are in a call of C or of the system.
func outsideGo() uint64 {
	sample := []metrics.Sample{{Name: "/sched/goroutines/not-in-go:goroutines"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
