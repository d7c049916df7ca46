package blas

import "math"

// potrf finishes a few rows a step: it takes off what the rows above account
// for, factors the diagonal tile, and solves for the rest of the rows.
func (goKernels) potrf(a Matrix) bool {
	n, ld, step := a.Rows, a.Stride, micro.outerTile.rows
	for i := 0; i < n; i += step {
		rows, corner := min(step, n-i), a.Data[i*ld+i:]
		eliminate(i, a.Data[i:], ld, a.Data[i:], corner, ld, rows, n-i, 0)
		if !factorTile(corner, ld, rows) {
			return false
		}
		if i+rows < n {
			micro.solveTile(corner, ld, corner[rows:], ld, rows, n-i-rows)
		}
	}
	return true
}

// eliminate computes C −= RᵀB for one tile's rows of C, where R and B have depth
// rows, and B and C share a stride. See tile for skip.
func eliminate(depth int, r []float64, ldr int, b, c []float64, ld, rows, cols, skip int) {
	kernel := &micro.outerTile
	for j := 0; j < cols && depth > 0; j += kernel.cols {
		kernel.add(-1, depth, r, 1, ldr, b[j:], ld, c[j:], ld, rows, min(kernel.cols, cols-j), skip-j, upcoming(r, lineFloats))
	}
}

// factorTile is the unblocked Cholesky factorisation. Rows are scaled after they
// are used, so that the next pivot does not wait for a square root.
func factorTile(a []float64, ld, n int) bool {
	for i := range n {
		row := a[i*ld+i : i*ld+n]
		pivot := row[0]
		if !usablePivot(pivot) {
			return false
		}
		for k := 1; k < len(row); k++ {
			factor, tail := row[k]/pivot, row[k:]
			below := a[(i+k)*(ld+1):][:len(tail)]
			for j, v := range tail {
				below[j] -= factor * v
			}
		}
		root := math.Sqrt(pivot)
		for j := range row {
			row[j] /= root
		}
	}
	return true
}

// usablePivot reports whether a pivot is positive and finite. Every entry of a
// column reaches its pivot, so this also finds NaN and Inf off the diagonal.
func usablePivot(v float64) bool { return v > 0 && v <= math.MaxFloat64 }

// solveDepth rows of R are used up before the next: a walk down that many stays
// within the reach of the first-level cache and of its page table.
const solveDepth = 4 * blockAlign

func (goKernels) trsm(r, b Matrix) {
	n, step := b.Rows, micro.outerTile.rows
	for top := 0; top < n; top += solveDepth {
		bottom, solved := min(top+solveDepth, n), b.Data[top*b.Stride:]
		for i := top; i < n; i += step {
			rows, c := min(step, n-i), b.Data[i*b.Stride:]
			eliminate(min(i, bottom)-top, r.Data[top*r.Stride+i:], r.Stride, solved, c, b.Stride, rows, b.Cols, noDiagonal)
			if i < bottom {
				micro.solveTile(r.Data[i*r.Stride+i:], r.Stride, c, b.Stride, rows, b.Cols)
			}
		}
	}
}

// trsvRows are substituted entry by entry between two matrix-vector products.
const trsvRows = 8

func (goKernels) trsv(trans bool, r Matrix, x []float64) {
	n, ld := len(x), r.Stride
	for done := 0; done < n; done += trsvRows {
		lo, hi := done, min(done+trsvRows, n)
		if !trans {
			lo, hi = n-hi, n-lo
		}
		corner, right := r.Data[lo*ld+lo:], Matrix{hi - lo, n - hi, ld, r.Data[lo*ld+hi:]}
		if trans {
			substituteForward(corner, ld, x[lo:hi])
			micro.gemvTrans(-1, right, x[lo:hi], x[hi:])
		} else {
			micro.gemv(-1, right, x[hi:], x[lo:hi])
			substituteBackward(corner, ld, x[lo:hi])
		}
	}
}

// The substitutions multiply by 1/R(i, i), which can be computed ahead of x.

func substituteForward(r []float64, ld int, x []float64) {
	for i, v := range x {
		for l, known := range x[:i] {
			v -= r[l*ld+i] * known
		}
		x[i] = v * (1 / r[i*ld+i])
	}
}

func substituteBackward(r []float64, ld int, x []float64) {
	for i := len(x) - 1; i >= 0; i-- {
		v, row := x[i], r[i*ld:][:len(x)]
		for j := len(x) - 1; j > i; j-- {
			v -= row[j] * x[j]
		}
		x[i] = v * (1 / row[i])
	}
}
