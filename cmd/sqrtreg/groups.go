package main

import (
	"context"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
)

// groups returns one label for each column after expansion.
func (p *penalty) groups(ctx context.Context, c *console, data *dataset.Data, degree int, opts dataset.Options) ([]int, error) {
	if p.groupsFile == "" {
		if data.Groups == nil {
			c.notef("no column has several indicators and there is no --groups file, so each column is a group of its own")
		}
		return frontend.DefaultGroups(data.Schema, degree)
	}
	columns := data.Schema.Width
	if degree > 0 {
		table, err := monomial.NewTable(columns, degree)
		if err != nil {
			return nil, err
		}
		columns = table.Len()
	}
	labels, err := dataset.ReadLabels(ctx, p.groupsFile, columns, opts)
	return frontend.NumberLabels(labels), within("--groups (one label a column, after indicators and --degree)", err)
}
