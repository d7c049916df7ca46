package ssn

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// NewMatrix returns a gonum matrix as the X of a [Subproblem], with its ColumnNorms. It
// refuses one that is empty or not finite.
//
// The result holds a copy of a dense x, and shares the entries of a linalg.Sparse. It
// keeps the products of columns from one Newton step to the next, so it serves one
// [Solver] at a time.
func NewMatrix(ctx context.Context, e *blas.Engine, x mat.Matrix) (_ Matrix, columnNorms []float64, err error) {
	var reader design.Reader
	reader.Begin(ctx)
	columns, columnNorms, err := allColumns(e, &reader, x)
	if failure := reader.End(); failure != nil {
		return nil, nil, failure
	}
	return columns, columnNorms, err
}

func allColumns(e *blas.Engine, reader *design.Reader, x mat.Matrix) (Matrix, []float64, error) {
	source, err := reader.Open(x)
	if err != nil {
		return nil, nil, err
	}
	rows, cols := source.Dims()
	data, err := design.Prepare(e, source, make([]float64, rows), design.Transform{})
	if err != nil {
		return nil, nil, err
	}
	subset := design.NewSubset(data.View)
	subset.Select(e, linsolve.Positions(cols))
	return subset, data.Norms, nil
}
