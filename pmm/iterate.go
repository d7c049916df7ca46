package pmm

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/pages"
)

// iterate is a point on the caller's problem. β and v are on the working set.
type iterate struct {
	columns []int
	objective.Point
	exact bool
}

func (it *iterate) copyFrom(other *iterate) {
	it.columns, it.exact = other.columns, other.exact
	it.Beta, it.V = slices.Clone(other.Beta), slices.Clone(other.V)
	it.R = append(pages.Grow(it.R[:0], len(other.R)), other.R...)
	it.U = append(pages.Grow(it.U[:0], len(other.U)), other.U...)
}

func (it *iterate) nonzeros() (support []int, values []float64) {
	for k, b := range it.Beta {
		if b != 0 {
			support, values = append(support, it.columns[k]), append(values, b)
		}
	}
	return support, values
}

// moveTo changes the working set to columns that include the support.
func (it *iterate) moveTo(columns []int) {
	beta := make([]float64, len(columns))
	for k, j := range it.columns {
		if at, found := slices.BinarySearch(columns, j); found {
			beta[at] = it.Beta[k]
		}
	}
	it.columns, it.Beta, it.V = columns, beta, make([]float64, len(columns))
}
