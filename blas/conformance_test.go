package blas

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// edges lie on both sides of the vector widths, tiles and small blocks.
var edges = []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 15, 16, 17, 23, 24, 25, 31, 32, 33, 47, 48, 49, 63, 64, 65, 74, 97}

var both = []bool{false, true}

// sample is a random matrix inside a frame of NaN: a stray read spoils the
// result, and a stray write spoils the frame.
type sample struct {
	Matrix
	frame []float64
}

// guard is a NaN that no arithmetic produces.
const guard = 0x7ff0_0000_dead_beef

type fixture struct {
	*testing.T
	*rand.Rand
	e *Engine
}

func (f fixture) matrix(rows, cols int) sample {
	stride, margin := cols+f.IntN(2)*f.IntN(5), 32+f.IntN(8)
	frame := make([]float64, rows*stride+2*margin)
	for i := range frame {
		frame[i] = math.Float64frombits(guard)
	}
	s := sample{Matrix{rows, cols, stride, frame[margin : margin+max(0, (rows-1)*stride+cols)]}, frame}
	for i := range rows {
		for j := range cols {
			s.Row(i)[j] = 2*f.Float64() - 1
		}
	}
	return s
}

func (f fixture) vector(n int) sample { return f.matrix(1, n) }

// operand returns a matrix whose op has the given shape.
func (f fixture) operand(trans bool, rows, cols int) sample {
	return f.matrix(Matrix{Rows: rows, Cols: cols}.dims(trans))
}

// scalars returns alpha and beta, and fills the output with NaN if beta is 0.
func (f fixture) scalars(out sample) (alpha, beta float64) {
	alpha, beta = []float64{1, 1, -1, 0.7, -1.3, 0}[f.IntN(6)], []float64{0, 1, -0.4}[f.IntN(3)]
	for i := 0; beta == 0 && i < out.Rows; i++ {
		for j := range out.Row(i) {
			out.Row(i)[j] = math.NaN()
		}
	}
	return alpha, beta
}

func (f fixture) edge() int { return edges[f.IntN(len(edges))] }

func (s sample) at(trans bool, i, j int) float64 {
	if trans {
		i, j = j, i
	}
	return s.Data[i*s.Stride+j]
}

func (s sample) clone() sample {
	frame := slices.Clone(s.frame)
	s.Data, s.frame = frame[cap(s.frame)-cap(s.Data):][:len(s.Data)], frame
	return s
}

// guardLower makes the strict lower triangle part of the frame.
func (s sample) guardLower() {
	for i := range s.Rows {
		for j := range i {
			s.Row(i)[j] = math.Float64frombits(guard)
		}
	}
}

// same compares two samples, frames included, whose entries sum that many terms.
func (f fixture) same(got, want sample, terms int, call ...any) {
	f.Helper()
	tolerance := 4e-16 * float64(terms+4)
	for i, w := range want.frame {
		g := got.frame[i]
		if math.Float64bits(g) != math.Float64bits(w) && !(math.Abs(g-w) <= tolerance*(1+math.Abs(w))) {
			f.Fatalf("%v: offset %d at stride %d is %v, want %v", call, i-cap(got.frame)+cap(got.Data), got.Stride, g, w)
		}
	}
}

func sum(n int, term func(int) float64) (total float64) {
	for i := range n {
		total += term(i)
	}
	return total
}

func update(y *float64, beta, term float64) {
	if beta == 0 {
		*y = 0
	}
	*y = beta**y + term
}

// conform runs a test on every implementation, serial and threaded.
func conform(t *testing.T, test func(f fixture)) {
	eachImplementation(t, func(t *testing.T) {
		for _, threads := range []int{1, 3} {
			t.Run(fmt.Sprint(threads, "threads"), func(t *testing.T) {
				e := New(threads)
				defer e.Close()
				test(fixture{t, rand.New(rand.NewPCG(1, uint64(threads))), e})
			})
		}
	})
}

// sweepShapes returns all small shapes, and large ones that are cut in each way.
func sweepShapes() [][2]int {
	shapes := [][2]int{{1000, 74}, {4099, 33}, {9, 2*stripCols + 1}, {13, stripCols}, {131, stripCols + 1}, {70001, 3}, {1021, 65}, {513, 257}}
	for _, m := range edges {
		for _, n := range edges {
			shapes = append(shapes, [2]int{m, n})
		}
	}
	return shapes
}

func eachSweep(t *testing.T, test func(f fixture, trans bool, a sample, m, n int)) {
	conform(t, func(f fixture) {
		for _, shape := range sweepShapes() {
			a := f.matrix(shape[0], shape[1])
			test(f, false, a, a.Rows, a.Cols)
			test(f, true, a, a.Cols, a.Rows)
		}
	})
}

func TestGemvMatchesDefinition(t *testing.T) {
	eachSweep(t, func(f fixture, trans bool, a sample, m, n int) {
		x, y := f.vector(n), f.vector(m)
		alpha, beta := f.scalars(y)
		want := y.clone()
		for i := range m {
			update(&want.Data[i], beta, alpha*sum(n, func(j int) float64 { return a.at(trans, i, j) * x.Data[j] }))
		}
		f.e.Gemv(trans, alpha, a.Matrix, x.Data, beta, y.Data)
		f.same(y, want, n, "Gemv", trans, m, n)
	})
}

func (f fixture) indices(n int) []int {
	picked := make([]int, n-f.IntN(n/4+1))
	for k := range picked {
		picked[k] = f.IntN(n)
	}
	return picked
}

func TestIndexedRowsMatchDefinition(t *testing.T) {
	eachSweep(t, func(f fixture, add bool, a sample, _, _ int) {
		rows := f.indices(a.Rows)
		perRow, perCol := f.vector(len(rows)), f.vector(a.Cols)
		if add {
			want := perCol.clone()
			for j := range a.Cols {
				want.Data[j] += sum(len(rows), func(k int) float64 { return perRow.Data[k] * a.at(false, rows[k], j) })
			}
			f.e.AddRows(a.Matrix, rows, perRow.Data, perCol.Data)
			f.same(perCol, want, len(rows), "AddRows", len(rows), a.Cols)
			return
		}
		want := perRow.clone()
		for k, i := range rows {
			want.Data[k] = sum(a.Cols, func(j int) float64 { return a.at(false, i, j) * perCol.Data[j] })
		}
		f.e.DotRows(a.Matrix, rows, perCol.Data, perRow.Data)
		f.same(perRow, want, a.Cols, "DotRows", len(rows), a.Cols)
	})
}

func TestMomentsMatchDefinition(t *testing.T) {
	eachSweep(t, func(f fixture, trans bool, a sample, m, n int) {
		u := f.vector(n).Data
		for _, w := range [][]float64{nil, f.vector(n).Data} {
			got := f.matrix(3, m)
			want := got.clone()
			for i := range m {
				x := func(j int) float64 { return a.at(trans, i, j) }
				weighted := x
				if w != nil {
					weighted = func(j int) float64 { return w[j] * x(j) }
				}
				want.Row(0)[i] = sum(n, weighted)
				want.Row(1)[i] = sum(n, func(j int) float64 { return weighted(j) * x(j) })
				want.Row(2)[i] = sum(n, func(j int) float64 { return u[j] * x(j) })
			}
			f.e.Moments(trans, a.Matrix, w, u, got.Row(0), got.Row(1), got.Row(2))
			f.same(got, want, n, "Moments", trans, m, n, w != nil)
		}
	})
}

func TestZeroWeightDoesNotHideBadEntry(t *testing.T) {
	eachSweep(t, func(f fixture, trans bool, a sample, m, n int) {
		if a.empty() {
			return
		}
		a = a.clone()
		i, j := f.IntN(m), f.IntN(n)
		a.block(trans, span{i, i + 1}, span{j, j + 1}).Data[0] = []float64{math.NaN(), math.Inf(1), math.Inf(-1)}[f.IntN(3)]
		out := f.matrix(3, m)
		f.e.Moments(trans, a.Matrix, make([]float64, n), make([]float64, n), out.Row(0), out.Row(1), out.Row(2))
		for k, square := range out.Row(1) {
			if math.IsNaN(square) != (k == i) {
				f.Fatalf("trans %v, %d×%d, bad entry in line %d: squares[%d] = %v", trans, m, n, i, k, square)
			}
		}
	})
}

func TestPickColumnsMatchesDefinition(t *testing.T) {
	eachSweep(t, func(f fixture, contiguous bool, a sample, _, _ int) {
		cols := f.indices(a.Cols)
		slices.Sort(cols)
		for k := 0; contiguous && k < len(cols); k++ {
			cols[k] = a.Cols - len(cols) + k
		}
		got := f.matrix(len(cols), a.Rows)
		want := got.clone()
		for k, j := range cols {
			for i := range a.Rows {
				want.Row(k)[i] = a.at(false, i, j)
			}
		}
		PickColumns(got.Matrix, a.Matrix, cols)
		f.same(got, want, 0, "PickColumns", a.Rows, a.Cols, cols)
	})
}

// productShapes returns m, n and k for small products, and for large ones that
// are cut and packed in each way.
func (f fixture) productShapes() [][3]int {
	shapes := [][3]int{{193, 217, 129}, {5, 601, 513}, {401, 7, 257}, {25, 26, 4100}, {50, 97, 1025}, {385, 390, 20}, {1, 300, 300}, {1, 1, 1100},
		{3, 7, thinDepth + 1}, {thinRows + 1, 20, dotDepth + 1}, {70, blockCols + 1, 7}, {blockCols + 1, 2, 9}, {66, 67, blockDepth + 1}}
	for range 300 {
		shapes = append(shapes, [3]int{f.edge(), f.edge(), f.edge()})
	}
	return shapes
}

func TestGemmMatchesDefinition(t *testing.T) {
	conform(t, func(f fixture) {
		for _, shape := range f.productShapes() {
			for variant := range 4 {
				m, n, k, transA, transB := shape[0], shape[1], shape[2], variant&1 != 0, variant&2 != 0
				a, b, c := f.operand(transA, m, k), f.operand(transB, k, n), f.matrix(m, n)
				alpha, beta := f.scalars(c)
				want := c.clone()
				for i := range m {
					for j := range n {
						update(&want.Row(i)[j], beta, alpha*sum(k, func(l int) float64 { return a.at(transA, i, l) * b.at(transB, l, j) }))
					}
				}
				f.e.Gemm(transA, transB, alpha, a.Matrix, b.Matrix, beta, c.Matrix)
				f.same(c, want, k, "Gemm", transA, transB, shape)
			}
		}
	})
}

func TestDotPairsOverwritesWithProductsOfRows(t *testing.T) {
	conform(t, func(f fixture) {
		for _, shape := range f.productShapes() {
			a, b, c := f.matrix(shape[0], shape[2]), f.matrix(shape[1], shape[2]), f.matrix(shape[0], shape[1])
			want := c.clone()
			for i := range a.Rows {
				for j := range b.Rows {
					want.Row(i)[j] = sum(a.Cols, func(l int) float64 { return a.Row(i)[l] * b.Row(j)[l] })
				}
			}
			f.e.DotPairs(a.Matrix, b.Matrix, c.Matrix)
			f.same(c, want, a.Cols, "DotPairs", shape)
		}
	})
}

func TestSyrkMatchesDefinitionAndSparesLowerTriangle(t *testing.T) {
	conform(t, func(f fixture) {
		for _, shape := range f.productShapes() {
			for _, trans := range both {
				n, k := shape[0], shape[2]
				a, c := f.operand(trans, n, k), f.matrix(n, n)
				alpha, beta := f.scalars(c)
				c.guardLower()
				want := c.clone()
				for i := range n {
					for j := i; j < n; j++ {
						update(&want.Row(i)[j], beta, alpha*sum(k, func(l int) float64 { return a.at(trans, i, l) * a.at(trans, j, l) }))
					}
				}
				f.e.Syrk(trans, alpha, a.Matrix, beta, c.Matrix)
				f.same(c, want, k, "Syrk", trans, n, k)
			}
		}
	})
}

var orders = append([]int{127, 128, 129, 193, serialOrder, serialOrder + 1, serialOrder + panelRows + 1}, edges...)

// factor returns a well-conditioned upper triangle.
func (f fixture) factor(n int) sample {
	r := f.matrix(n, n)
	for i := range n {
		for j := range n {
			r.Row(i)[j] /= math.Sqrt(float64(n))
		}
		r.Row(i)[i] = 2 + f.Float64()
	}
	r.guardLower()
	return r
}

// gram returns the upper triangle of RᵀR.
func gram(r sample) sample {
	a := r.clone()
	for i := range r.Rows {
		for j := i; j < r.Rows; j++ {
			a.Row(i)[j] = sum(i+1, func(l int) float64 { return r.at(false, l, i) * r.at(false, l, j) })
		}
	}
	return a
}

func TestCholeskyRecoversKnownFactor(t *testing.T) {
	conform(t, func(f fixture) {
		for _, n := range orders {
			r := f.factor(n)
			a := gram(r)
			if !f.e.Cholesky(a.Matrix) {
				f.Fatalf("order %d: a positive definite matrix was refused", n)
			}
			f.same(a, r, n, "Cholesky", n)
		}
	})
}

func TestCholeskyRefusesIndefiniteAndNonFinite(t *testing.T) {
	conform(t, func(f fixture) {
		for _, n := range orders {
			good := gram(f.factor(n))
			for _, bad := range []float64{-100, math.NaN(), math.Inf(1), math.Inf(-1)} {
				for trial := 0; trial < 4 && n > 0; trial++ {
					a, i := good.clone(), f.IntN(n)
					at := [][2]int{{i, i}, {i, i + f.IntN(n-i)}, {0, n - 1}, {n - 1, n - 1}}[trial]
					a.Row(at[0])[at[1]] = bad
					if f.e.Cholesky(a.Matrix) {
						f.Fatalf("order %d: accepted %v at %v", n, bad, at)
					}
				}
			}
		}
		if f.e.Cholesky(Matrix{2, 2, 2, []float64{1, 1, 1, 1}}) {
			f.Fatal("accepted a singular matrix")
		}
	})
}

func TestTriangularSolvesRecoverKnownSolution(t *testing.T) {
	conform(t, func(f fixture) {
		for _, n := range orders {
			r := f.factor(n)
			x := f.vector(n)
			forward, backward := x.clone(), x.clone()
			for i := range n {
				forward.Data[i] = sum(i+1, func(l int) float64 { return r.at(true, i, l) * x.Data[l] })
				backward.Data[i] = sum(n-i, func(l int) float64 { return r.at(false, i, i+l) * x.Data[i+l] })
			}
			f.e.Trsv(true, r.Matrix, forward.Data)
			f.same(forward, x, n, "Trsv", true, n)
			f.e.Trsv(false, r.Matrix, backward.Data)
			f.same(backward, x, n, "Trsv", false, n)

			for _, k := range []int{0, 1, 2, 3, 8, 25, f.edge(), f.edge()} {
				want := f.matrix(n, k)
				b := want.clone()
				for i := range n {
					for j := range k {
						b.Row(i)[j] = sum(i+1, func(l int) float64 { return r.at(true, i, l) * want.at(false, l, j) })
					}
				}
				f.e.Trsm(r.Matrix, b.Matrix)
				f.same(b, want, n, "Trsm", n, k)
			}
		}
	})
}

func TestVectorKernelsMatchDefinition(t *testing.T) {
	const p, q = 0.6, -0.8
	kernels := map[string]struct {
		call func(x, y []float64)
		want func(x, y float64) (float64, float64)
	}{
		"Axpy":       {func(x, y []float64) { Axpy(p, x, y) }, func(x, y float64) (float64, float64) { return x, y + p*x }},
		"Scale":      {func(x, _ []float64) { Scale(p, x) }, func(x, y float64) (float64, float64) { return p * x, y }},
		"ShiftScale": {func(x, _ []float64) { ShiftScale(x, p, q) }, func(x, y float64) (float64, float64) { return (x - p) * q, y }},
		"Mul to x":   {func(x, y []float64) { Mul(x, x, y) }, func(x, y float64) (float64, float64) { return x * y, y }},
		"Mul apart":  {func(x, y []float64) { Mul(y, x, x) }, func(x, _ float64) (float64, float64) { return x, x * x }},
		"Rot":        {func(x, y []float64) { Rot(x, y, p, q) }, func(x, y float64) (float64, float64) { return p*x + q*y, p*y - q*x }},
	}
	conform(t, func(f fixture) {
		for n := range 140 {
			got := f.matrix(2, n)
			x, y := got.Row(0), got.Row(1)
			if dot, want := Dot(x, y), sum(n, func(i int) float64 { return x[i] * y[i] }); !(math.Abs(dot-want) <= 1e-13) {
				f.Fatalf("Dot of length %d is %v, want %v", n, dot, want)
			}
			for name, kernel := range kernels {
				want := got.clone()
				for i := range n {
					want.Row(0)[i], want.Row(1)[i] = kernel.want(x[i], y[i])
				}
				kernel.call(x, y)
				f.same(got, want, 1, name, n)
			}
		}
	})
}
