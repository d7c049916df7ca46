package blas

import (
	"math"
	"os"
	"syscall"
	"testing"
	"unsafe"

	"github.com/sqrtreg/sqrtreg/internal/blas32"
)

// fenced returns a matrix of ones that ends where mapped memory ends.
func fenced(t *testing.T, rows, cols int) Matrix {
	page := os.Getpagesize()
	size := ceilDiv(8*rows*cols, page) * page
	memory, err := syscall.Mmap(-1, 0, size+page, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = syscall.Munmap(memory) })
	if err := syscall.Mprotect(memory[size:], syscall.PROT_NONE); err != nil {
		t.Fatal(err)
	}
	data := unsafe.Slice((*float64)(unsafe.Pointer(&memory[size-8*rows*cols])), rows*cols)
	for i := range data {
		data[i] = 1
	}
	return Matrix{rows, cols, cols, data}
}

// A mapped file may end with the matrix, so reading a lane too far would crash.
func TestNothingIsReadPastEndOfMappedData(t *testing.T) {
	conform(t, func(f fixture) {
		for range 100 {
			m, n := f.edge()+1, f.edge()+1
			a, x, y := fenced(f.T, m, n), fenced(f.T, 1, n).Data, fenced(f.T, 1, m).Data
			out, last := fenced(f.T, n, m), []int{m - 1, m - 1, m - 1, m - 1, m - 1}[:min(m, 5)]
			byRow, byCol := fenced(f.T, 3, m), fenced(f.T, 3, n)
			rowGram, colGram := fenced(f.T, m, m), fenced(f.T, n, n)
			PickColumns(out, a, f.Perm(n))
			f.e.Gemv(false, 1, a, x, 0, byRow.Row(2))
			f.e.Gemv(true, 1, a, y, 0, byCol.Row(2))
			f.e.DotRows(a, last, x, byRow.Row(2))
			f.e.AddRows(a, last, y, byCol.Row(2))
			f.e.Moments(false, a, x, x, byRow.Row(0), byRow.Row(1), byRow.Row(2))
			f.e.Moments(true, a, y, y, byCol.Row(0), byCol.Row(1), byCol.Row(2))
			halves := unsafe.Slice((*float32)(unsafe.Pointer(&a.Data[0])), 2*m*n)
			single := matrix32{Rows: m, Cols: n, Stride: n, Data: halves[m*n:]}
			blas32.Widen(byCol.Row(2), single.Data[(m-1)*n:])
			blas32.On(f.e).Gemv(false, single, x, 0, byRow.Row(2))
			blas32.On(f.e).Gemv(true, single, y, 0, byCol.Row(2))
			blas32.On(f.e).DotRows(single, last, x, byRow.Row(2))
			blas32.On(f.e).Moments(false, single, x, x, byRow.Row(0), byRow.Row(1), byRow.Row(2))
			blas32.On(f.e).Moments(true, single, y, y, byCol.Row(0), byCol.Row(1), byCol.Row(2))
			f.e.Gemm(true, true, 1, a, out, 0, colGram)
			f.e.Syrk(true, 1, a, 1, colGram)
			f.e.Syrk(false, 1, a, 0, rowGram)
			if got, want := rowGram.Row(0)[m-1]+colGram.Row(0)[n-1]+Dot(x, x), float64(2*(m+n)); got != want {
				f.Fatalf("%d×%d: the products sum to %v, want %v", m, n, got, want)
			}
			for i := range m {
				rowGram.Row(i)[i]++
			}
			if !f.e.Cholesky(rowGram) {
				f.Fatal("a positive definite matrix was refused")
			}
			f.e.Trsm(rowGram, a)
			f.e.Trsv(true, rowGram, y)
			if got, want := a.Row(m - 1)[n-1], y[m-1]; !(math.Abs(got-want) <= 1e-12) {
				f.Fatalf("%d×%d: Trsm gives %v and Trsv %v", m, n, got, want)
			}
			f.e.Trsv(false, rowGram, y)
		}
	})
}
