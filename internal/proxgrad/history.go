package proxgrad

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

const (
	// memory is the number of steps that are mixed.
	memory = 8
	// jitter, relative to the diagonal, lets nearly dependent steps be factored.
	jitter = 1e-10
)

// history is Anderson's acceleration (J. ACM 12, 1965). Of all weighted means of the last few
// steps it finds the shortest. The same mean of the points where they ended is then nearly at rest.
type history struct {
	// The step and the point of each turn are in the row turn mod memory.
	steps, points blas.Matrix
	turns         int
	products      [memory][memory]float64
	weights       [memory]float64
	factor        linsolve.Cholesky
}

func (h *history) start(slots int) {
	linsolve.Reshape(&h.steps, memory, slots)
	linsolve.Reshape(&h.points, memory, 2*slots)
	h.forget()
}

func (h *history) forget() { h.turns = 0 }

func (h *history) add(end point, step []float64) {
	row := h.turns % memory
	h.turns++
	copy(h.steps.Row(row), step)
	copy(h.points.Row(row), end)
	for other := range min(h.turns, memory) {
		product := blas.Dot(step, h.steps.Row(other))
		h.products[row][other], h.products[other][row] = product, product
	}
}

// mix sets dst to that mean. It reports false if there are too few steps, or they are dependent.
func (h *history) mix(e *blas.Engine, dst point) bool {
	count := min(h.turns, memory)
	if count < 2 {
		return false
	}
	h.factor.Reset()
	matrix, weights := h.factor.Border(count), h.weights[:count]
	for row := range count {
		copy(matrix.Row(row), h.products[row][:count])
		matrix.Row(row)[row] *= 1 + jitter
		weights[row] = 1
	}
	if !h.factor.Extend(e, count) {
		return false
	}
	h.factor.Solve(e, weights)
	total := 0.0
	for _, weight := range weights {
		total += weight
	}
	e.Gemv(true, 1/total, h.points.Slice(0, count, 0, len(dst)), weights, 0, dst)
	return true
}
