package main

import (
	"context"
	"encoding/binary"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
)

// groups returns one label for each column after expansion.
func (p *penalty) groups(ctx context.Context, c *console, data *dataset.Data, degree int, opts dataset.Options) ([]int, error) {
	columns := data.Schema.Width
	var table *monomial.Table
	if degree > 0 {
		var err error
		if table, err = monomial.NewTable(columns, degree); err != nil {
			return nil, err
		}
		columns = table.Len()
	}
	switch {
	case p.groupsFile != "":
		labels, err := dataset.ReadLabels(ctx, p.groupsFile, columns, opts)
		return numberLabels(labels), within("--groups (one label a column, after indicators and --degree)", err)
	case data.Groups == nil:
		c.notef("no column has several indicators and there is no --groups file, so each column is a group of its own")
		labels := make([]int, columns)
		for j := range labels {
			labels[j] = j
		}
		return labels, nil
	case table != nil:
		return termGroups(table, data.Groups), nil
	}
	return data.Groups, nil
}

// termGroups puts together the monomials that multiply the same columns of the
// file, such as area*zone=north and area*zone=south.
func termGroups(table *monomial.Table, origins []int) []int {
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
	return numberLabels(terms)
}

// numberLabels numbers the different labels as they appear.
func numberLabels(labels []string) []int {
	numbers, seen := make([]int, len(labels)), map[string]int{}
	for k, label := range labels {
		if _, known := seen[label]; !known {
			seen[label] = len(seen)
		}
		numbers[k] = seen[label]
	}
	return numbers
}
