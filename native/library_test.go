//go:build openblas

package native

import "testing"

func TestProgramGetsItsThreadsBackAfterLastRelease(t *testing.T) {
	defer setThreads(threads())
	setThreads(3)
	want := threads()
	Hold()
	Hold()
	Release()
	if got := threads(); got != 1 {
		t.Errorf("%d threads while held, want 1", got)
	}
	Release()
	if got := threads(); got != want {
		t.Errorf("%d threads after the last release, want %d", got, want)
	}
}

func TestConcurrentCallsFitTheBufferTable(t *testing.T) {
	for _, c := range []struct {
		config   string
		threaded bool
		want     int
	}{
		{"OpenBLAS 0.3.21 DYNAMIC_ARCH Haswell MAX_THREADS=64", true, 64},
		{"OpenBLAS 0.3.28 Zen MAX_THREADS=4", true, 25},
		{"OpenBLAS", true, 25},
		{"OpenBLAS 0.3.21 Haswell SINGLE_THREADED", false, 1},
	} {
		if got := safeCalls(c.config, c.threaded); got != c.want {
			t.Errorf("%q: %d calls at once, want %d", c.config, got, c.want)
		}
	}
}
