package blas

import (
	"testing"

	"github.com/sqrtreg/sqrtreg/internal/blas32"
)

// narrowed rounds a sample to float32 in place, and returns a copy in that type, in a frame of NaN.
func (s sample) narrowed() matrix32 {
	frame := make([]float32, len(s.frame))
	for i, v := range s.frame {
		frame[i] = float32(v)
	}
	a := matrix32{Rows: s.Rows, Cols: s.Cols, Stride: s.Stride, Data: frame[cap(s.frame)-cap(s.Data):][:len(s.Data)]}
	for i := range s.Rows {
		for j, v := range s.Row(i) {
			s.Row(i)[j] = float64(float32(v))
		}
	}
	return a
}

// The float64 kernels are held to their definitions, and a sum in float32 would miss them by far.
func TestFloat32SweepsMatchThoseOfFloat64(t *testing.T) {
	eachSweep(t, func(f fixture, trans bool, a sample, m, n int) {
		single, x := a.narrowed(), f.vector(n).Data

		got := f.vector(m)
		_, beta := f.scalars(got)
		want := got.clone()
		f.e.Gemv(trans, 1, a.Matrix, x, beta, want.Data)
		blas32.On(f.e).Gemv(trans, single, x, beta, got.Data)
		f.same(got, want, n, "Gemv32", trans, m, n)

		for _, w := range [][]float64{nil, f.vector(n).Data} {
			got = f.matrix(3, m)
			want = got.clone()
			f.e.Moments(trans, a.Matrix, w, x, want.Row(0), want.Row(1), want.Row(2))
			blas32.On(f.e).Moments(trans, single, w, x, got.Row(0), got.Row(1), got.Row(2))
			f.same(got, want, n, "Moments32", trans, m, n, w != nil)
		}
		if trans {
			return
		}
		rows := f.indices(m)
		got = f.vector(len(rows))
		want = got.clone()
		f.e.DotRows(a.Matrix, rows, x, want.Data)
		blas32.On(f.e).DotRows(single, rows, x, got.Data)
		f.same(got, want, n, "DotRows32", m, n)
	})
}

func TestWidenIsExact(t *testing.T) {
	conform(t, func(f fixture) {
		for _, n := range edges {
			want := f.vector(n)
			single := want.narrowed()
			got := want.clone()
			clear(got.Data)
			blas32.Widen(got.Data, single.Data)
			f.same(got, want, -4, "Widen", n) // −4 terms allow no error
		}
	})
}
