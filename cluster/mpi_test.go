//go:build mpi

package cluster

import (
	"bytes"
	"context"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sqrtreg/sqrtreg/cluster/internal/mpi"
	"github.com/sqrtreg/sqrtreg/internal/check/launch"
)

const launchedVariable, finished = "SQRTREG_TEST_LAUNCHED", "this process has finished"

// inWorlds runs a test in each process of jobs of these sizes. The processes are
// copies of this program, which run only the calling test.
func inWorlds(t *testing.T, sizes []int, test func(t *testing.T, w *World)) {
	if os.Getenv(launchedVariable) != "" {
		w, err := Join()
		if err != nil {
			t.Fatal(err)
		}
		defer w.Close()
		test(t, w)
		t.Log(finished)
		return
	}
	for _, size := range sizes {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
		job := launch.Command(ctx, size, os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
		job.Env = append(job.Env, launchedVariable+"=1")
		if output, err := job.CombinedOutput(); err != nil || bytes.Count(output, []byte(finished)) != size {
			t.Errorf("with %d processes: %v\n%s", size, err, output)
		}
		cancel()
	}
}

func TestMessagesLongerThanACountTravelInPieces(t *testing.T) {
	inWorlds(t, []int{4}, func(t *testing.T, w *World) {
		l := w.link.(*mpi.Link)
		l.Piece = 7
		text := func(rank int) []byte { return []byte(strings.Repeat(strconv.Itoa(rank)+"abc", 7*(rank%3))) }
		all, err := w.Exchange(text(w.Rank()), nil)
		if err != nil || len(all) != w.Size() {
			t.Fatal(len(all), err)
		}
		for rank, got := range all {
			if !bytes.Equal(got, text(rank)) {
				t.Errorf("process %d sent %q", rank, got)
			}
		}
		if w.Rank()%2 == 1 {
			l.Send(w.Rank()-1, text(w.Rank()))
		} else if got := l.Receive(w.Rank() + 1); !bytes.Equal(got, text(w.Rank()+1)) {
			t.Errorf("received %q", got)
		}
	})
}

func TestAWaitingProcessSleeps(t *testing.T) {
	inWorlds(t, []int{2}, func(t *testing.T, w *World) {
		const wait = time.Second
		if w.Rank() == 0 {
			time.Sleep(wait)
		}
		before := processorTime(t)
		if _, err := w.Exchange(nil, nil); err != nil {
			t.Error(err)
		}
		if used := processorTime(t) - before; used > wait/4 {
			t.Errorf("waiting for %v took %v of a core", wait, used)
		}
	})
}

func processorTime(t *testing.T) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		t.Error(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func TestMPIIsNotStartedTwice(t *testing.T) {
	inWorlds(t, []int{1}, func(t *testing.T, _ *World) {
		if _, err := Join(); err == nil || !strings.Contains(err.Error(), "only once") {
			t.Errorf("the error is %v", err)
		}
	})
}
