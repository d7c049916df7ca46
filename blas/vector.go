package blas

// In these functions x sets the length, and the other vectors may be longer.

// Dot returns ⟨x, y⟩.
func Dot(x, y []float64) float64 {
	require(len(y) >= len(x), "blas: Dot: sizes disagree")
	return micro.dot(x, y)
}

// Axpy computes y += alpha·x.
func Axpy(alpha float64, x, y []float64) {
	require(len(y) >= len(x), "blas: Axpy: sizes disagree")
	micro.axpy(alpha, x, y)
}

// Scale computes x = alpha·x.
func Scale(alpha float64, x []float64) { micro.shiftScale(x, 0, alpha) }

// ShiftScale computes x = (x − shift)·scale.
func ShiftScale(x []float64, shift, scale float64) { micro.shiftScale(x, shift, scale) }

// Mul computes dst = x·y entry by entry. dst may be x or y.
func Mul(dst, x, y []float64) {
	require(len(dst) >= len(x) && len(y) >= len(x), "blas: Mul: sizes disagree")
	micro.mul(dst, x, y)
}

// Rot applies a plane rotation: x, y = c·x + s·y, c·y − s·x.
func Rot(x, y []float64, c, s float64) {
	require(len(y) >= len(x), "blas: Rot: sizes disagree")
	micro.rot(x, y, c, s)
}

// rescale computes y = beta·y, where beta = 0 also wipes out NaN.
func rescale(beta float64, y []float64) {
	if beta == 0 {
		clear(y)
	} else if beta != 1 {
		Scale(beta, y)
	}
}
