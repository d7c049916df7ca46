// Package propose finds likely solutions under the ℓ1 norm, SCAD and MCP, cheaply and
// on a working set. It proves nothing: the certificate judges each proposal, and PMM
// goes on from one that does not hold.
package propose

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
)

// System is a regression on a working set, whose columns lie in numbered slots. It may
// grow between solves, but only at the end.
type System struct {
	// Products is XᵀX, in full. A solve on Sparse does not use it.
	Products blas.Matrix
	Sparse   *Sparse
	// Correlations is Xᵀb, and Squares is bᵀb.
	Correlations []float64
	Squares      float64
	// Norms holds ‖xⱼ‖, and Weights the multiplier of λ for each column.
	Norms, Weights []float64
	Positive       bool
	// Rank bounds the number of independent columns.
	Rank int
}

// Point is a sparse vector by slot.
type Point struct {
	Slots  []int
	Values []float64
}

// Limits bound one solve.
type Limits struct {
	// Accuracy is the violation of optimality, over a column's slope, that may remain.
	Accuracy float64
	// Solves is the number of linear systems that it may solve.
	Solves int
	// Patience, if not 0, is the work after which a Tracer pauses when it next can.
	Patience float64
}

// roundoff is a few units in the last place.
const roundoff = 4e-16

// magnitude is |pull|, but 0 where β ≥ 0 forbids the way that it pulls.
func (s *System) magnitude(pull float64) float64 {
	if s.Positive {
		return max(pull, 0)
	}
	return math.Abs(pull)
}

// grown returns x with more copies of a value, up to length n.
func grown[T int | float64](x []T, n int, value T) []T {
	for len(x) < n {
		x = append(x, value)
	}
	return x
}
