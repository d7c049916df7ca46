package measure

import (
	"os"
	"os/signal"
	"syscall"
	"testing"
	"time"
)

// A system call stands in for C. The goroutine that waits for signals is outside Go all along, and must not count.
func TestTheShareOutsideGoIsThatOfTheCallAlone(t *testing.T) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGUSR1)
	defer signal.Stop(signals)
	for outsideGo() == 0 {
		time.Sleep(time.Millisecond)
	}
	inside := ShareInC(func() { time.Sleep(50 * time.Millisecond) })
	outside := ShareInC(func() { _ = syscall.Nanosleep(&syscall.Timespec{Nsec: 50e6}, nil) })
	if inside > 0.25 || outside < 0.75 {
		t.Errorf("the share is %v for a call that waits in Go, and %v for one that waits in the system", inside, outside)
	}
}
