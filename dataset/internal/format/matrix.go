package format

import (
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/linalg"
)

// A Matrix is the content of a file that holds only numbers. One of Double,
// Single and Sparse is set.
type Matrix struct {
	Rows, Cols int
	Order      linalg.Order
	Double     []float64
	Single     []float32
	Sparse     *linalg.Sparse
}

// Wrap returns the matrix without copying it.
func (m *Matrix) Wrap() (mat.Matrix, error) {
	switch {
	case m.Sparse != nil:
		return m.Sparse, nil
	case m.Single != nil:
		return linalg.NewDense32(m.Rows, m.Cols, m.Order, m.Single)
	}
	return linalg.NewDense(m.Rows, m.Cols, m.Order, m.Double)
}
