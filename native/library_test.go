//go:build openblas

package native

import (
	"runtime"
	"sync"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
)

func TestProgramGetsItsThreadsBackAfterLastRelease(t *testing.T) {
	if perThread {
		t.Skip("an OpenMP build is held call by call")
	}
	defer setThreads(threads())
	Release() // without a Hold it does nothing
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

// To run this, put an OpenMP build of OpenBLAS first in LD_LIBRARY_PATH.
func TestAnOpenMPBuildIsSerialOnEveryOSThread(t *testing.T) {
	if threading != openMP || runtime.GOOS == "windows" {
		t.Skip("this is no OpenMP build of OpenBLAS on Unix")
	}
	if !perThread {
		t.Fatal("the OpenMP run time was not found")
	}
	Hold()
	defer Release()
	before := threads()
	var callers sync.WaitGroup
	for caller := range 4 {
		callers.Go(func() {
			runtime.LockOSThread() // the OS thread ends with the goroutine
			own, n := before+1+caller, 200
			swapOwnThreads(own)
			a := blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
			c := blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
			Gemm(false, false, 1, a, a, c)
			if got := swapOwnThreads(own); got != own {
				t.Errorf("the caller's setting became %d, want %d", got, own)
			}
		})
	}
	// A threaded call would have made OpenBLAS adopt its caller's number.
	callers.Wait()
	if threads() != before {
		t.Errorf("a call ran on %d threads", threads())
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
