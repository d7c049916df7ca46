package linalg

import (
	"context"

	"gonum.org/v1/gonum/mat"
)

// Batched is a matrix of your own that the solver reads through a few large
// calls, and not entry by entry: one that is compressed, computed on demand, or
// held elsewhere. Pass it wherever a mat.Matrix is taken.
//
// One call of the solver never uses two of these methods at once. An error from any
// of them ends that call, which returns it with no result. So a matrix that gives
// up when ctx ends forgoes the best iterate that a cancelled fit would return.
//
// The methods overwrite their outputs, and must not keep or change their inputs.
type Batched interface {
	mat.Matrix
	// Moments sets, for each column x, sums = Σ wᵢxᵢ, squares = Σ wᵢxᵢ² and
	// dots = Σ uᵢxᵢ. It must not skip rows of weight 0, so that a NaN there shows.
	Moments(ctx context.Context, w, u, sums, squares, dots []float64) error
	// MulTrans sets each row of out to Xᵀ times that row of u.
	MulTrans(ctx context.Context, u, out *mat.Dense) error
	// Columns sets row k of dst to column columns[k] of X, from row first on.
	Columns(ctx context.Context, columns []int, first int, dst *mat.Dense) error
}
