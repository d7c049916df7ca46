package main

// #include "sqrtreg.h"
import "C"

import (
	"cmp"
	"math"
	"runtime"
	"strconv"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/linalg"
)

func readMatrix(x *C.sqrtreg_matrix) (mat.Matrix, error) {
	if x == nil {
		return nil, badInput("X is NULL")
	}
	if min(x.rows, x.columns) < 1 || max(x.rows, x.columns) >= math.MaxInt32 {
		return nil, badInput("X is %d × %d; each side must be from 1 to %d", x.rows, x.columns, math.MaxInt32-1)
	}
	switch x.layout {
	case C.SQRTREG_ROW_MAJOR:
		return readDense(x, linalg.RowMajor)
	case C.SQRTREG_COLUMN_MAJOR:
		return readDense(x, linalg.ColMajor)
	case C.SQRTREG_CSC, C.SQRTREG_CSR:
		return readSparse(x)
	}
	return nil, badInput("X has the layout %d; it must be SQRTREG_ROW_MAJOR, _COLUMN_MAJOR, _CSC or _CSR", x.layout)
}

func readDense(x *C.sqrtreg_matrix, order linalg.Order) (mat.Matrix, error) {
	if x.values._type == C.SQRTREG_FLOAT32 {
		values, err := view[float32]("X", x.values.data, x.values.length)
		if err != nil {
			return nil, err
		}
		return linalg.NewDense32(int(x.rows), int(x.columns), order, values)
	}
	values, err := reals("X", x.values)
	if err != nil {
		return nil, err
	}
	return linalg.NewDense(int(x.rows), int(x.columns), order, values)
}

func readSparse(x *C.sqrtreg_matrix) (mat.Matrix, error) {
	values, valuesErr := reals("X", x.values)
	indices, indicesErr := integers[int32]("the index array of X", x.indices)
	starts, startsErr := integers[int]("the start array of X", x.starts)
	if err := cmp.Or(valuesErr, indicesErr, startsErr); err != nil {
		return nil, err
	}
	rows, columns := int(x.rows), int(x.columns)
	if x.layout == C.SQRTREG_CSR {
		return linalg.SparseFromRows(rows, columns, starts, indices, values)
	}
	inPlace, refusal := linalg.NewSparse(rows, columns, starts, indices, values)
	if refusal == nil {
		return inPlace, nil
	}
	// The indices may only be out of order. Read as rows, the columns give Xᵀ with its
	// indices sorted, and that read as rows gives X.
	transposed, err := linalg.SparseFromRows(columns, rows, starts, indices, values)
	if err != nil {
		return nil, refusal // it has rows and columns the right way round
	}
	starts, indices, values = transposed.Raw()
	return linalg.SparseFromRows(rows, columns, starts, indices, values)
}

// lendMatrix describes a matrix of package dataset to C, and pins it in Go's memory.
// For nil it returns zeros.
func lendMatrix(x mat.Matrix, pins *runtime.Pinner) (lent C.sqrtreg_matrix) {
	if x == nil {
		return lent
	}
	rows, columns := x.Dims()
	lent.rows, lent.columns = C.int64_t(rows), C.int64_t(columns)
	if sparse, ok := x.(*linalg.Sparse); ok {
		starts, indices, values := sparse.Raw()
		lent.layout = C.SQRTREG_CSC
		lent.values = lend(values, C.SQRTREG_FLOAT64, pins)
		lent.indices = lend(indices, C.SQRTREG_INT32, pins)
		lent.starts = lend(starts, C.SQRTREG_INT64, pins)
		if strconv.IntSize == 32 {
			lent.starts._type = C.SQRTREG_INT32
		}
		return lent
	}
	order, values := x.(*linalg.Dense).Raw()
	lent.layout, lent.values = C.SQRTREG_COLUMN_MAJOR, lend(values, C.SQRTREG_FLOAT64, pins)
	if order == linalg.RowMajor {
		lent.layout = C.SQRTREG_ROW_MAJOR
	}
	return lent
}

func lend[T any](values []T, kind C.int32_t, pins *runtime.Pinner) C.sqrtreg_array {
	lent := C.sqrtreg_array{length: C.int64_t(len(values)), _type: kind}
	if len(values) > 0 {
		pins.Pin(&values[0])
		lent.data = unsafe.Pointer(&values[0])
	}
	return lent
}
