package blas

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// workload returns one call of every kernel, for which order sets the sizes, and
// all their outputs.
func workload(t *testing.T, order int) (call func(e *Engine), outputs []float64) {
	f := fixture{T: t, Rand: rand.New(rand.NewPCG(2, 3))}
	n, k := order, 3*order
	a, x, rows, thin := f.matrix(n, k).Matrix, f.vector(k).Data, f.indices(n), min(n, 30)
	outputs = make([]float64, (3*n+thin+10)*k)
	out := Matrix{len(outputs) / k, k, k, outputs}
	vectors, factor, solved := out.Slice(0, 10, 0, k), out.Slice(10, 10+n, 0, n), out.Slice(10+n, 10+2*n, 0, n)
	picked, small := out.Slice(10+2*n, 10+3*n, 0, n), out.Slice(10+3*n, out.Rows, 0, thin)
	return func(e *Engine) {
		clear(outputs)
		e.Gemv(false, 1, a, x, 0, vectors.Row(0)[:n])
		e.Gemv(true, 1, a, x[:n], 0, vectors.Row(1))
		e.DotRows(a, rows, x, vectors.Row(2))
		e.AddRows(a, rows, x, vectors.Row(3))
		e.Moments(false, a, x, x, vectors.Row(4)[:n], vectors.Row(5)[:n], vectors.Row(6)[:n])
		e.Moments(true, a, nil, x[:n], vectors.Row(7), vectors.Row(8), vectors.Row(9))
		e.Syrk(false, 1, a, 0, factor)
		if !e.Cholesky(factor) {
			t.Error("a positive definite matrix was refused")
		}
		e.Trsv(true, factor, vectors.Row(0)[:n])
		e.Trsv(false, factor, vectors.Row(0)[:n])
		e.Gemm(false, true, 1, a, a, 0, solved)
		e.Gemm(false, true, 1, a.Slice(0, thin, 0, k), a.Slice(n-thin, n, 0, k), 0, small)
		e.Trsm(factor, solved)
		e.Trsm(factor, solved.Slice(0, n, 0, 1))
		PickColumns(picked, a, rows)
	}, outputs
}

// sharedOrder is large enough for every call of a workload to be cut into parts.
const sharedOrder = serialOrder + 20

func runOnce(threads int, call func(e *Engine)) {
	e := New(threads)
	defer e.Close()
	call(e)
}

func TestResultsDoNotDependOnThreadCount(t *testing.T) {
	eachImplementation(t, func(t *testing.T) {
		call, got := workload(t, sharedOrder)
		runOnce(1, call)
		want := slices.Clone(got)
		for _, threads := range []int{2, 7} {
			runOnce(threads, call)
			if !slices.Equal(got, want) {
				t.Errorf("%d threads give other bits than one", threads)
			}
		}
	})
}

func TestCallsDoNotAllocate(t *testing.T) {
	if testing.Short() {
		t.Skip("too long for -short")
	}
	call, _ := workload(t, sharedOrder)
	task := func(*Engine, int, int) {}
	for _, threads := range []int{1, 3} {
		runOnce(threads, func(e *Engine) {
			if n := testing.AllocsPerRun(20, func() { call(e); e.Run(5, task) }); n != 0 {
				t.Errorf("%d threads: %v allocations a round", threads, n)
			}
		})
	}
}

func TestHundredsOfEnginesWorkSideBySide(t *testing.T) {
	if testing.Short() {
		t.Skip("too long for -short")
	}
	const engines, order = 300, 100
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(engines))
	call, want := workload(t, order)
	runOnce(1, call)
	var group sync.WaitGroup
	for range engines {
		group.Go(func() {
			call, got := workload(t, order)
			runOnce(2, call)
			if !slices.Equal(got, want) {
				t.Error("an engine was disturbed by the others")
			}
		})
	}
	group.Wait()
}

func TestRunDoesEachPartOnceOnPrivateEngines(t *testing.T) {
	for _, threads := range []int{1, 2, 5} {
		runOnce(threads, func(e *Engine) {
			inUse := make([]atomic.Bool, threads)
			for round := range 3000 {
				if round%500 == 0 {
					time.Sleep(2 * patience) // so that the goroutines end, and start again
				}
				done := make([]int, round%9)
				e.Run(len(done), func(w *Engine, worker, part int) {
					if w.Threads() != 1 || inUse[worker].Swap(true) {
						t.Errorf("worker %d is not serial and private", worker)
					}
					w.Run(2, func(_ *Engine, inner, _ int) { done[part] += 1 + inner })
					inUse[worker].Store(false)
				})
				if slices.ContainsFunc(done, func(n int) bool { return n != 2 }) {
					t.Fatalf("%d threads: counts are %v, want all 2", threads, done)
				}
			}
		})
	}
}

func panicOf(call func()) (value any) {
	defer func() { value = recover() }()
	call()
	return nil
}

// together runs a task on all of an engine's workers at the same time.
func together(e *Engine, task func(worker int)) {
	var arrived sync.WaitGroup
	arrived.Add(e.Threads())
	e.Run(e.Threads(), func(_ *Engine, worker, _ int) {
		arrived.Done()
		arrived.Wait()
		task(worker)
	})
}

func TestPanicOnAnyWorkerReachesCaller(t *testing.T) {
	runOnce(3, func(e *Engine) {
		for failing := range e.Threads() {
			got := panicOf(func() {
				together(e, func(worker int) {
					if worker == failing {
						panic(worker)
					}
				})
			})
			if got != failing {
				t.Errorf("recovered %v, want %d", got, failing)
			}
		}
	})
}

func TestCloseLeavesNoWorkerBehind(t *testing.T) {
	before := busy.Load()
	e := New(4)
	together(e, func(int) {})
	e.Close()
	e.Close()
	if after := busy.Load(); after != before {
		t.Errorf("%d engines and workers after Close, want %d", after, before)
	}
}

func TestWrongSizesNeverReachUncheckedCode(t *testing.T) {
	two, three := make([]float64, 2), make([]float64, 3)
	a, short := Matrix{2, 3, 3, make([]float64, 6)}, Matrix{2, 2, 2, three}
	runOnce(1, func(e *Engine) {
		for name, call := range map[string]func(){
			"Gemv":        func() { e.Gemv(false, 1, a, two, 0, two) },
			"Gemm":        func() { e.Gemm(false, true, 1, a, a, 0, short) },
			"Syrk":        func() { e.Syrk(true, 1, a, 0, a) },
			"Cholesky":    func() { e.Cholesky(short) },
			"Trsv":        func() { e.Trsv(false, short, two) },
			"Trsm":        func() { e.Trsm(short, a) },
			"DotRows":     func() { e.DotRows(a, []int{2}, three, two) },
			"AddRows":     func() { e.AddRows(a, []int{-1}, two, three) },
			"Moments":     func() { e.Moments(false, a, two, three, two, two, two) },
			"PickColumns": func() { PickColumns(a, a, []int{3}) },
			"Dot":         func() { Dot(three, two) },
			"Axpy":        func() { Axpy(1, three, two) },
			"Mul":         func() { Mul(two, three, three) },
			"Rot":         func() { Rot(three, two, 1, 0) },
		} {
			if got, want := panicOf(call), "blas: "+name+": sizes disagree"; got != want {
				t.Errorf("recovered %v, want %q", got, want)
			}
		}
	})
}
