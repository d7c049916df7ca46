package frontend

import (
	"encoding/binary"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
)

// DefaultGroups returns one label for each column after expansion to a degree. The
// indicators of one column of the table form a group, and so do the monomials that
// multiply the same columns of it, such as area*zone=north and area*zone=south.
func DefaultGroups(schema *dataset.Schema, degree int) ([]int, error) {
	var origins []int
	for k, column := range schema.Columns {
		for range column.Means {
			origins = append(origins, k)
		}
	}
	for j := len(origins); j < schema.Width; j++ { // a matrix describes no columns
		origins = append(origins, j)
	}
	if degree == 0 {
		return origins, nil
	}
	table, err := monomial.NewTable(schema.Width, degree)
	if err != nil {
		return nil, fault.Input("%w", err)
	}
	terms := make([]string, table.Len())
	var factors []int
	for j := range terms {
		var term []byte
		factors = table.Factors(factors[:0], j)
		for _, factor := range factors {
			term = binary.AppendUvarint(term, uint64(origins[factor]))
		}
		terms[j] = string(term)
	}
	return NumberLabels(terms), nil
}

// NumberLabels numbers the different labels as they appear.
func NumberLabels(labels []string) []int {
	numbers, seen := make([]int, len(labels)), map[string]int{}
	for k, label := range labels {
		if _, known := seen[label]; !known {
			seen[label] = len(seen)
		}
		numbers[k] = seen[label]
	}
	return numbers
}
