// Package linalg holds the design matrices that the solver uses in place:
// dense in either order and precision, sparse, and polynomial expansions that
// are never stored. Each is a gonum mat.Matrix.
//
// The solver only reads a matrix, so one may serve many fits at once.
package linalg

import (
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// ErrInput is wrapped by every error of this package. It is the same value as
// sqrtreg.ErrInput.
var ErrInput = fault.ErrInput

// checkIndex panics as gonum's matrices do: At has no other way to refuse.
func checkIndex(i, j, rows, cols int) {
	if i < 0 || i >= rows {
		panic(mat.ErrRowAccess)
	}
	if j < 0 || j >= cols {
		panic(mat.ErrColAccess)
	}
}
