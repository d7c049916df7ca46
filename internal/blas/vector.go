package blas

// Dot returns ⟨x, y⟩.
func Dot(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// Axpy computes y += alpha·x.
func Axpy(alpha float64, x, y []float64) {
	for i, v := range x {
		y[i] += alpha * v
	}
}

// Scale computes x = alpha·x.
func Scale(alpha float64, x []float64) { ShiftScale(x, 0, alpha) }

// ShiftScale computes x = (x − shift)·scale.
func ShiftScale(x []float64, shift, scale float64) {
	for i, v := range x {
		x[i] = (v - shift) * scale
	}
}

// Mul computes dst = x·y entry by entry. dst may be x or y.
func Mul(dst, x, y []float64) {
	for i, v := range x {
		dst[i] = v * y[i]
	}
}

// Rot applies a plane rotation: x, y = c·x + s·y, c·y − s·x.
func Rot(x, y []float64, c, s float64) {
	for i, v := range x {
		x[i], y[i] = c*v+s*y[i], c*y[i]-s*v
	}
}

// rescale computes y = beta·y, where beta = 0 also wipes out NaN.
func rescale(beta float64, y []float64) {
	if beta == 0 {
		clear(y)
	} else if beta != 1 {
		Scale(beta, y)
	}
}
