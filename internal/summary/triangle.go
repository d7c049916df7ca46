package summary

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/gram"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// workspace is that of one thread.
type workspace struct {
	centred, stacked, columns, update, overlaps, inverse blas.Matrix
}

const (
	// Reflections take panelRows rows at a time, which stay in the cache, and are applied
	// to the later columns panelColumns at a time, as matrix products.
	panelRows, panelColumns = 256, 16
	// mostInflation bounds the mean variance inflation of rows that go through their Gram
	// matrix, which loses that factor in accuracy. Reflections lose nothing, but take twice the work.
	mostInflation = 200
	// Squares within these have neither overflowed nor lost digits.
	smallestSquare, largestSquare = 1e-200, 1e200
	// roundingPerStep is the error of one reflection or product, with a margin.
	roundingPerStep = 8 * gram.Unit
)

// absorb replaces the upper triangle R by the one with RᵀR + BᵀB, by Householder reflections.
func (s *workspace) absorb(e *blas.Engine, r, b blas.Matrix) {
	all := linsolve.Positions(r.Cols)
	for from := 0; from < b.Rows; from += panelRows {
		rows := b.Slice(from, min(from+panelRows, b.Rows), 0, b.Cols)
		t := linsolve.Reshape(&s.columns, r.Cols, rows.Rows)
		blas.PickColumns(t, rows, all)
		for j := 0; j < r.Cols; j += panelColumns {
			s.reflect(e, r.Slice(j, min(j+panelColumns, r.Cols), j, r.Cols), t.Slice(j, t.Rows, 0, t.Cols))
		}
	}
}

// reflect folds the first r.Rows columns of B, which are rows of t, into these rows of R.
// Reflection j is I − τⱼ·(eⱼ, vⱼ)(eⱼ, vⱼ)ᵀ, and vⱼ takes the place of column j.
func (s *workspace) reflect(e *blas.Engine, r, t blas.Matrix) {
	var taus [panelColumns]float64
	count := r.Rows
	for j := range count {
		v, row := t.Row(j), r.Row(j)
		norm := linsolve.SafeNorm(v)
		if norm == 0 {
			continue
		}
		length := math.Hypot(row[j], norm)
		divide(v, row[j]+length)
		taus[j], row[j] = 1+row[j]/length, -length
		for k := j + 1; k < count; k++ {
			along := taus[j] * (row[k] + blas.Dot(v, t.Row(k)))
			row[k] -= along
			blas.Axpy(-along, v, t.Row(k))
		}
	}
	if count < r.Cols {
		vs, later := t.Slice(0, count, 0, t.Cols), t.Slice(count, t.Rows, 0, t.Cols)
		along, overlaps := linsolve.Reshape(&s.update, count, later.Rows), linsolve.Reshape(&s.overlaps, count, count)
		e.Gemm(false, true, 1, vs, later, 0, along)
		e.Syrk(false, 1, vs, 0, overlaps)
		for j := range count { // each reflection meets the columns as the earlier ones left them
			blas.Axpy(1, r.Row(j)[count:], along.Row(j))
			for k := range j {
				blas.Axpy(-overlaps.Row(k)[j], along.Row(k), along.Row(j))
			}
			blas.Scale(taus[j], along.Row(j))
			blas.Axpy(-1, along.Row(j), r.Row(j)[count:])
		}
		e.Gemm(true, false, -1, along, vs, 1, later)
	}
	for j := range count { // a positive diagonal makes R unique
		if r.Row(j)[j] < 0 {
			blas.Scale(-1, r.Row(j)[j:])
		}
	}
}

// divide is for a divisor whose inverse may overflow.
func divide(x []float64, by float64) {
	if by < smallestSquare {
		blas.Scale(largestSquare, x)
		by *= largestSquare
	}
	blas.Scale(1/by, x)
}

// byCholesky sets the zero matrix r to the triangle with RᵀR = BᵀB, if the columns of B are clear
// of one another. Then every ‖Rv‖ is ‖Bv‖ to within the share stretch. If not, r stays zero.
func (s *workspace) byCholesky(e *blas.Engine, r, b blas.Matrix) (stretch float64, ok bool) {
	defer func() {
		if !ok {
			clear(r.Data)
		}
	}()
	e.Syrk(true, 1, b, 0, r)
	inverse := linsolve.Reshape(&s.inverse, r.Rows, r.Rows)
	clear(inverse.Data)
	var zero []int
	for j := range r.Rows {
		squares := &r.Row(j)[j]
		if *squares == 0 && zeroColumn(b, j) {
			*squares = 1
			zero = append(zero, j)
		} else if !(*squares >= smallestSquare && *squares <= largestSquare) {
			return 0, false
		}
		inverse.Row(j)[j] = math.Sqrt(*squares)
	}
	if !e.Cholesky(r) {
		return 0, false
	}
	e.Trsm(r, inverse)
	inflation := blas.Dot(inverse.Data, inverse.Data)
	for _, j := range zero {
		r.Row(j)[j] = 0
	}
	return roundingPerStep * inflation, inflation <= mostInflation*float64(r.Rows)
}

func zeroColumn(b blas.Matrix, j int) bool {
	for i := range b.Rows {
		if b.Data[i*b.Stride+j] != 0 {
			return false
		}
	}
	return true
}
