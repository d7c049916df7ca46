package frontend

import (
	"sort"

	"github.com/sqrtreg/sqrtreg"
)

// DataRow takes a row of X to one of a table's data rows, of which those in the increasing list
// dropped were left out. Both count from 0.
func DataRow(row int, dropped []int) int {
	// Above dropped row k lie dropped[k] − k rows of X.
	return row + sort.Search(len(dropped), func(k int) bool { return dropped[k]-k > row })
}

// RenumberOutliers has a model count its outlying rows among the table's data rows.
func RenumberOutliers(m *sqrtreg.Model, dropped []int) {
	for k, outlier := range m.Outliers {
		m.Outliers[k].Row = DataRow(outlier.Row-1, dropped) + 1
	}
}
