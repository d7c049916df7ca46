package path

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/propose"
)

// ground is where proposals are made and measured: on sums, or on the rows.
type ground interface {
	// system returns the working set, with its products or else with sparse columns.
	system(e *blas.Engine, sparse bool) *propose.System
	// admit adds columns to the working set, unless they are in it.
	admit(e *blas.Engine, columns []int)
	// empty starts the working set anew, where it is not all columns.
	empty()
	// slot returns −1 for a column that is not in the working set.
	slot(column int) int
	column(slot int) int
	// entries returns the number of stored values in some slots, and 0 for dense columns.
	entries(slots []int) int
	// depth is how many proposals it pays to measure at once.
	depth() int
	// whole reports that the working set has every column.
	whole() bool
	// passCost counts the entries of a pass, and affordable the columns that cost as much to admit.
	passCost() float64
	affordable() int
	// measure gathers the evidence on each proposal, from all columns.
	measure(e *blas.Engine, proposals []*proposal)
}
