package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
	"github.com/sqrtreg/sqrtreg/blas"
)

// The kernel benchmarks use GOMAXPROCS threads: compare with -cpu 1,2 and with
// -tags openblas or purego.

func kernelVector(n int) []float64 { return measure.RandomMatrix(1, n).Data }

// dominantMatrix is positive definite, and well conditioned as a triangle.
func dominantMatrix(n int) blas.Matrix {
	a := measure.RandomMatrix(n, n)
	for i := range n {
		a.Row(i)[i] = float64(n)
	}
	return a
}

// sortedSample returns k of the indices below n.
func sortedSample(n, k int) []int {
	picked := rand.New(rand.NewPCG(1, 2)).Perm(n)[:k]
	slices.Sort(picked)
	return picked
}

func timeKernel(b *testing.B, call func(e *blas.Engine)) {
	e := blas.New(0)
	defer e.Close()
	call(e)
	b.ReportAllocs()
	for b.Loop() {
		call(e)
	}
}

// timeBytes reports the rate at which a kernel reads that many entries.
func timeBytes(b *testing.B, name string, entries int, call func(e *blas.Engine)) {
	b.Run(name, func(b *testing.B) {
		b.SetBytes(8 * int64(entries))
		timeKernel(b, call)
	})
}

func timeFlops(b *testing.B, flops float64, call func(e *blas.Engine)) {
	timeKernel(b, call)
	b.ReportMetric(flops*float64(b.N)/b.Elapsed().Seconds()/1e9, "GFLOP/s")
}

func BenchmarkKernelSweep(b *testing.B) {
	for _, shape := range [][2]int{
		{100, 74}, {2500, 74}, {300, 506}, {1000, 1000}, // in cache
		{201376, 74}, {116280, 252}, {77520, 506}, {6435, 4177}, {800, 8000}, {506, 77520}, {1000000, 200},
	} {
		m, n := shape[0], shape[1]
		b.Run(fmt.Sprintf("size=%dx%d", m, n), func(b *testing.B) {
			a, perRow, perCol, out := measure.RandomMatrix(m, n), kernelVector(m), kernelVector(n), measure.RandomMatrix(3, max(m, n))
			rowOut, colOut := out.Slice(0, 3, 0, m), out.Slice(0, 3, 0, n)
			rows, cols := sortedSample(m, m/3), sortedSample(n, min(n/3, 200))
			picked := measure.RandomMatrix(len(cols), m)
			timeBytes(b, "op=Gemv", m*n, func(e *blas.Engine) { e.Gemv(false, 1, a, perCol, 0, rowOut.Row(0)) })
			timeBytes(b, "op=GemvTrans", m*n, func(e *blas.Engine) { e.Gemv(true, 1, a, perRow, 0, colOut.Row(0)) })
			timeBytes(b, "op=Moments", m*n, func(e *blas.Engine) {
				e.Moments(false, a, perCol, perCol, rowOut.Row(0), rowOut.Row(1), rowOut.Row(2))
			})
			timeBytes(b, "op=MomentsTrans", m*n, func(e *blas.Engine) {
				e.Moments(true, a, perRow, perRow, colOut.Row(0), colOut.Row(1), colOut.Row(2))
			})
			timeBytes(b, "op=DotRows", len(rows)*n, func(e *blas.Engine) { e.DotRows(a, rows, perCol, rowOut.Row(0)) })
			timeBytes(b, "op=AddRows", len(rows)*n, func(e *blas.Engine) { e.AddRows(a, rows, perRow, colOut.Row(0)) })
			timeBytes(b, "op=PickColumns", len(cols)*m, func(*blas.Engine) { blas.PickColumns(picked, a, cols) })
		})
	}
}

// BenchmarkKernelGemm times A·Bᵀ, the inner products of two sets of rows.
func BenchmarkKernelGemm(b *testing.B) {
	for _, shape := range [][3]int{
		{10, 10, 506}, {50, 50, 252}, {100, 100, 4177}, {300, 300, 74}, {800, 800, 1000},
		{5, 300, 506}, {5, 2000, 8000}, {20, 1000, 186}, {50, 2000, 74}, {50, 1000, 4177},
		{300, 5, 506}, {2000, 5, 8000}, {1000, 20, 186}, {2000, 50, 74}, {1000, 50, 4177},
	} {
		m, n, k := shape[0], shape[1], shape[2]
		b.Run(fmt.Sprintf("size=%dx%dx%d", m, n, k), func(b *testing.B) {
			left, right, c := measure.RandomMatrix(m, k), measure.RandomMatrix(n, k), measure.RandomMatrix(m, n)
			timeFlops(b, 2*float64(m*n)*float64(k), func(e *blas.Engine) { e.Gemm(false, true, 1, left, right, 0, c) })
		})
	}
}

func BenchmarkKernelSyrk(b *testing.B) {
	for _, c := range []struct {
		trans bool
		n, k  int
	}{
		{false, 10, 506}, {false, 50, 252}, {false, 100, 4177}, {false, 200, 506}, {false, 300, 74}, {false, 800, 1000}, {false, 500, 8000},
		{true, 74, 500}, {true, 506, 1000}, {true, 1024, 1024}, {true, 200, 1000000},
	} {
		b.Run(fmt.Sprintf("trans=%v/size=%dx%d", c.trans, c.n, c.k), func(b *testing.B) {
			a, gram := measure.RandomMatrix(c.n, c.k), measure.RandomMatrix(c.n, c.n)
			if c.trans {
				a.Rows, a.Cols, a.Stride = c.k, c.n, c.n
			}
			timeFlops(b, float64(c.n*c.n)*float64(c.k), func(e *blas.Engine) { e.Syrk(c.trans, 1, a, 0, gram) })
		})
	}
}

// The factorisations and solves overwrite their input, so their times include a copy.

func BenchmarkKernelCholesky(b *testing.B) {
	for _, n := range []int{20, 50, 100, 200, 300, 500, 1000, 2048} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			a, r := dominantMatrix(n), measure.RandomMatrix(n, n)
			timeFlops(b, float64(n*n)*float64(n)/3, func(e *blas.Engine) {
				for i := range n {
					copy(r.Row(i)[i:], a.Row(i)[i:])
				}
				if !e.Cholesky(r) {
					b.Fatal("a positive definite matrix was refused")
				}
			})
		})
	}
}

func BenchmarkKernelTriangular(b *testing.B) {
	for _, n := range []int{100, 300, 1000} {
		r := dominantMatrix(n)
		solve := func(name string, k int, call func(e *blas.Engine, x blas.Matrix)) {
			b.Run(fmt.Sprintf("n=%d/op=%s", n, name), func(b *testing.B) {
				rhs, x := kernelVector(n*k), measure.RandomMatrix(n, k)
				timeFlops(b, float64(n*n*k), func(e *blas.Engine) {
					copy(x.Data, rhs)
					call(e, x)
				})
			})
		}
		solve("Trsv", 1, func(e *blas.Engine, x blas.Matrix) { e.Trsv(false, r, x.Data) })
		solve("TrsvTrans", 1, func(e *blas.Engine, x blas.Matrix) { e.Trsv(true, r, x.Data) })
		for _, k := range []int{2, 8, 30} {
			solve(fmt.Sprint("Trsm", k), k, func(e *blas.Engine, x blas.Matrix) { e.Trsm(r, x) })
		}
	}
}

// BenchmarkKernelEngine times the life of an engine that makes one call.
func BenchmarkKernelEngine(b *testing.B) {
	for _, n := range []int{1, 300, 1000} {
		b.Run(fmt.Sprint("gemv=", n), func(b *testing.B) {
			a, x, y := measure.RandomMatrix(n, n), kernelVector(n), kernelVector(n)
			b.ReportAllocs()
			for b.Loop() {
				e := blas.New(0)
				e.Gemv(false, 1, a, x, 0, y)
				e.Close()
			}
		})
	}
}
