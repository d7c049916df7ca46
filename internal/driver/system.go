package driver

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// System is the normal equations of a working set, by slot.
type System struct {
	// Gram is XᵀX in full. Only Set.Gram fills it in.
	Gram blas.Matrix
	// Initial is Xᵀb, the correlations at β = 0, and Squares is bᵀb.
	Initial []float64
	Squares float64
	// Norms holds ‖xⱼ‖, and Weights the multiplier of λ under a separable penalty.
	Norms, Weights []float64
	// Positive reports the constraint β ≥ 0.
	Positive bool
	Rank     int
}

// Roundoff is a few units in the last place.
const Roundoff = 4e-16

// Magnitude is |correlation|, but 0 where β ≥ 0 forbids the way that it points.
func (s *System) Magnitude(correlation float64) float64 {
	if s.Positive {
		return max(correlation, 0)
	}
	return math.Abs(correlation)
}

// Correlate sets dst to Xᵀ(b − Xβ), for a β that has values in some slots, and returns ‖Xβ − b‖².
func (s *System) Correlate(e *blas.Engine, dst []float64, slots []int, values []float64) (squares float64) {
	clear(dst)
	e.AddRows(s.Gram, slots, values, dst)
	blas.Scale(-1, dst)
	blas.Axpy(1, s.Initial, dst)
	squares = s.Squares
	for k, slot := range slots {
		squares -= values[k] * (s.Initial[slot] + dst[slot])
	}
	return squares
}

// Noise is the rounding error of an objective at such a β, whose ‖r‖ comes from these products.
func (s *System) Noise(slots []int, values []float64, residual float64) float64 {
	size := math.Sqrt(s.Squares)
	for k, slot := range slots {
		size += math.Abs(values[k]) * s.Norms[slot]
	}
	return Roundoff * size * (1 + size/residual)
}

// Part sets part to the system on some slots, with a copy of its Gram matrix if it has one.
func (s *System) Part(part *System, slots []int) *System {
	part.Initial, part.Norms, part.Weights = linsolve.Pick(s.Initial, slots), linsolve.Pick(s.Norms, slots), linsolve.Pick(s.Weights, slots)
	part.Squares, part.Rank, part.Positive = s.Squares, s.Rank, s.Positive
	if s.Gram.Rows == 0 {
		return part
	}
	linsolve.Reshape(&part.Gram, len(slots), len(slots))
	for k, slot := range slots {
		row, products := part.Gram.Row(k), s.Gram.Row(slot)
		for i, other := range slots[:len(row)] {
			row[i] = products[other]
		}
	}
	return part
}
