package linsolve

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// Dependent is the share of a vector's norm below which what is left of it
// outside a subspace counts as rounding error.
const Dependent = 1e-11

// Panel is the number of vectors to hand to [Basis.AddAll] at once: enough for matrix
// products at full speed, and few enough that the work among them is small.
const Panel = 48

// With fewer than fewVectors on either side, a matrix product is no faster than products with vectors.
const fewVectors = 4

// Basis is a QR factorisation that grows by columns, and turns away those that
// depend on the earlier ones. The zero value is empty.
type Basis struct {
	q blas.Matrix // one orthonormal vector a row
	r [][]float64 // r[k] is column k of R
}

// Vectors returns the orthonormal vectors, one a row.
func (b *Basis) Vectors() blas.Matrix { return b.q }

// Len returns the number of vectors.
func (b *Basis) Len() int { return b.q.Rows }

// Reserve makes room for count more vectors of a length.
func (b *Basis) Reserve(count, length int) {
	b.q = blas.Matrix{Rows: b.q.Rows, Cols: length, Stride: length, Data: pages.Grow(b.q.Data, count*length)}
}

// Add extends the basis by x, which it overwrites, and reports whether x was
// independent of it.
func (b *Basis) Add(e *blas.Engine, x []float64) bool { return b.addAbove(e, x, Dependent*SafeNorm(x)) }

// addAbove adds x if the norm of its part outside the basis is above the floor.
func (b *Basis) addAbove(e *blas.Engine, x []float64, floor float64) bool {
	coordinates := b.Remove(e, x)
	norm := SafeNorm(x)
	if norm <= floor {
		return false
	}
	for i := range x {
		x[i] /= norm
	}
	b.Reserve(1, len(x))
	b.q.Data = append(b.q.Data, x...)
	b.q.Rows++
	b.r = append(b.r, append(coordinates, norm))
	return true
}

// AddAll is Add for each row of x in turn, until the basis has most vectors. It returns
// the rows that it took, and may overwrite x.
func (b *Basis) AddAll(e *blas.Engine, x blas.Matrix, most int) (taken []int) {
	if b.Len() > 0 && x.Rows > 1 {
		if taken, ok := b.addPanel(e, x, most); ok {
			return taken
		}
	}
	for k := 0; k < x.Rows && b.Len() < most; k++ {
		if b.Add(e, x.Row(k)) {
			taken = append(taken, k)
		}
	}
	return taken
}

// addPanel is block Gram–Schmidt done twice, which reads the
// basis once for all rows of x. With the vectors as rows,
//
//	X = C₁Q + R₁ᵀQ₁, and then Q₁ = C₂Q + R₂ᵀQ₂,
//
// and Q₂ joins Q. The second round only removes rounding error, and well-separated rows
// need none. If that error is a large part of Q₁, the first round may have misjudged a row:
// addPanel then changes nothing, and reports false.
func (b *Basis) addPanel(e *blas.Engine, x blas.Matrix, most int) (taken []int, ok bool) {
	old := b.Len()
	b.Reserve(x.Rows, x.Cols)
	room := b.q.Data[old*x.Cols:][:x.Rows*x.Cols]
	for k := range x.Rows {
		copy(room[k*x.Cols:], x.Row(k))
	}
	outside := blas.Matrix{Rows: x.Rows, Cols: x.Cols, Stride: x.Cols, Data: room}
	c1 := b.removeOnce(e, outside)
	first := Basis{q: blas.Matrix{Data: room[:0]}} // Q₁ overwrites the rows that it has used
	for k := 0; k < x.Rows && old+first.Len() < most; k++ {
		if first.addAbove(e, outside.Row(k), Dependent*SafeNorm(x.Row(k))) {
			taken = append(taken, k)
		}
	}
	if !b.orthogonalTo(e, first.q) && !b.repeat(e, &first, c1, taken) {
		return nil, false
	}
	for i, k := range taken {
		b.r = append(b.r, slices.Concat(c1.Row(k), first.r[i]))
	}
	b.q.Rows += len(taken)
	b.q.Data = b.q.Data[:b.q.Rows*x.Cols]
	return taken, true
}

// orthogonalTo reports that the products of the basis with some unit vectors are mere rounding
// error. It tries one combination of them, with uneven weights, for the cost of one vector.
func (b *Basis) orthogonalTo(e *blas.Engine, units blas.Matrix) bool {
	const rounding = 2e-16
	probe, products := make([]float64, b.q.Cols), make([]float64, b.Len())
	for k := range units.Rows {
		blas.Axpy(math.Sqrt(1+float64(k)/float64(units.Rows)), units.Row(k), probe)
	}
	e.Gemv(false, 1, b.q, probe, 0, products)
	return Norm(products) <= rounding*math.Sqrt(float64(b.Len()))*Norm(probe)
}

// repeat is the second round. It turns the panel's Q₁ into Q₂ and R₁ into R₂R₁, and adds R₁ᵀC₂
// to the taken rows of C₁. It reports false if much of Q₁ was in the span of the basis.
func (b *Basis) repeat(e *blas.Engine, panel *Basis, c1 blas.Matrix, taken []int) bool {
	const mostError = 0.1
	c2 := b.removeOnce(e, panel.q)
	// Q₁ is then still nearly orthonormal, so the Cholesky factor of its products is exact enough.
	r2 := Reshape(new(blas.Matrix), len(taken), len(taken))
	e.Syrk(false, 1, panel.q, 0, r2)
	if !(Norm(c2.Data) <= mostError && e.Cholesky(r2)) {
		return false
	}
	e.Trsm(r2, panel.q)
	for i, column := range panel.r {
		e.Gemv(true, 1, c2.Slice(0, i+1, 0, c2.Cols), column, 1, c1.Row(taken[i]))
		for l := range column {
			column[l] = blas.Dot(column[l:], r2.Row(l)[l:])
		}
	}
	return true
}

// removeOnce projects the basis out of each row of x, and returns a row of coordinates for each.
func (b *Basis) removeOnce(e *blas.Engine, x blas.Matrix) blas.Matrix {
	c := blas.Matrix{Rows: x.Rows, Cols: b.Len(), Stride: b.Len(), Data: make([]float64, x.Rows*b.Len())}
	switch {
	case b.Len() == 0:
	case min(x.Rows, b.Len()) >= fewVectors:
		e.Gemm(false, true, 1, x, b.q, 0, c)
		e.Gemm(false, false, -1, c, b.q, 1, x)
	default:
		for k := range x.Rows {
			e.Gemv(false, 1, b.q, x.Row(k), 0, c.Row(k))
			e.Gemv(true, -1, b.q, c.Row(k), 1, x.Row(k))
		}
	}
	return c
}

// RemoveAll projects the basis out of each row of x, and returns a row of coordinates for
// each. Gram–Schmidt done twice is orthogonal to rounding level.
func (b *Basis) RemoveAll(e *blas.Engine, x blas.Matrix) blas.Matrix {
	total := b.removeOnce(e, x)
	blas.Axpy(1, b.removeOnce(e, x).Data, total.Data)
	return total
}

// Remove is RemoveAll for one vector.
func (b *Basis) Remove(e *blas.Engine, x []float64) []float64 {
	return b.RemoveAll(e, blas.Matrix{Rows: 1, Cols: len(x), Stride: len(x), Data: x}).Data
}

// Fit returns the least-squares coefficients of y on the accepted columns, and
// leaves the residual in y.
func (b *Basis) Fit(e *blas.Engine, y []float64) []float64 {
	c := b.Remove(e, y)
	for k := len(c) - 1; k >= 0; k-- {
		c[k] /= b.r[k][k]
		blas.Axpy(-c[k], b.r[k][:k], c[:k])
	}
	return c
}

// SafeNorm is ‖x‖ without overflow or underflow in the squares.
func SafeNorm(x []float64) float64 {
	if norm := Norm(x); norm > 1e-140 && norm < 1e140 {
		return norm
	}
	largest := 0.0
	for _, v := range x {
		largest = max(largest, math.Abs(v))
	}
	if largest == 0 {
		return 0
	}
	squares := 0.0
	for _, v := range x {
		squares += (v / largest) * (v / largest)
	}
	return largest * math.Sqrt(squares)
}
