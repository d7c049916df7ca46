package frontend

import (
	"math"
	"slices"
	"sort"

	"github.com/sqrtreg/sqrtreg"
)

// DataRow takes a row of X to one of a table's data rows, of which those in the increasing list
// dropped were left out. Both count from 0.
func DataRow(row int, dropped []int) int {
	// Above dropped row k lie dropped[k] − k rows of X.
	return row + sort.Search(len(dropped), func(k int) bool { return dropped[k]-k > row })
}

// AlignRows turns one value for each row of X into one for each data row, with NaN for those that were left out.
func AlignRows(values []float64, dropped []int) []float64 {
	aligned := slices.Repeat([]float64{math.NaN()}, len(values)+len(dropped))
	for i, value := range values {
		aligned[DataRow(i, dropped)] = value
	}
	return aligned
}

// RenumberOutliers has a model count its outlying rows among the table's data rows.
func RenumberOutliers(m *sqrtreg.Model, dropped []int) {
	for k, outlier := range m.Outliers {
		m.Outliers[k].Row = DataRow(outlier.Row-1, dropped) + 1
	}
}
