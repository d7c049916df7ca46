package main

import (
	"cmp"
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
)

// penalty holds the flags that choose a penalty, and what their files hold.
type penalty struct {
	name                      string
	gamma, kneeScale, l1Ratio float64
	groupsFile, weightsFile   string

	labels  []int
	weights []float64
}

var (
	penaltyNames = []string{"l1", "scad", "mcp", "group", "sparse-group", "group-scad", "group-mcp", "slope"}
	foldedNames  = []string{"scad", "mcp", "group-scad", "group-mcp"}
	groupedNames = []string{"group", "sparse-group", "group-scad", "group-mcp"}
)

func (p *penalty) folded() bool  { return slices.Contains(foldedNames, p.name) }
func (p *penalty) grouped() bool { return slices.Contains(groupedNames, p.name) }

func (p *penalty) define(s section) {
	p.name = penaltyNames[0]
	ratio := number("from 0 to 1", func(x float64) bool { return x >= 0 && x <= 1 })
	defineChoice(s, &p.name, "penalty NAME", joinWords(penaltyNames, "or")+" (default l1)", penaltyNames...)
	define(s, &p.gamma, "gamma G", positive, "concavity: above 2 for SCAD (default 3.7), above 1 for MCP (default 3)")
	define(s, &p.kneeScale, "knee-scale S", positive, "the knee scale of SCAD and MCP (default: from the noise)")
	s.input(&p.groupsFile, "groups", "one group label a column (default: the indicators of a categorical column form a group)")
	define(s, &p.l1Ratio, "l1-ratio A", ratio, "the share of l1 in sparse-group (default 0.5) or group (default 0)")
	s.input(&p.weightsFile, "slope-weights", "one SLOPE weight a column, not increasing")
}

// settle refuses the flags of other penalties, and lets --l1-ratio decide between
// group and sparse-group.
func (p *penalty) settle(cmd *cobra.Command) error {
	only := func(names []string, flags ...string) error {
		return onlyIf(cmd, slices.Contains(names, p.name), "to --penalty "+joinWords(names, "or")+", not to "+p.name, flags...)
	}
	if err := cmp.Or(
		only(foldedNames, "gamma", "knee-scale"),
		only(groupedNames, "groups"),
		only([]string{"group", "sparse-group"}, "l1-ratio"),
		only([]string{"slope"}, "slope-weights"),
	); err != nil {
		return err
	}
	if p.l1Ratio > 0 {
		p.name = "sparse-group"
	} else if given(cmd, "l1-ratio") {
		p.name = "group"
	}
	return nil
}

// read fills in the groups and the weights.
func (p *penalty) read(ctx context.Context, c *console, data *dataset.Data, degree int, opts dataset.Options) (err error) {
	switch {
	case p.weightsFile != "":
		p.weights, err = dataset.ReadVector(ctx, p.weightsFile, opts)
		return within("--slope-weights", err)
	case p.grouped():
		p.labels, err = p.groups(ctx, c, data, degree, opts)
	}
	return err
}

func (p *penalty) build() sqrtreg.Penalty {
	switch p.name {
	case "scad":
		return sqrtreg.SCAD{Gamma: p.gamma, KneeScale: p.kneeScale}
	case "mcp":
		return sqrtreg.MCP{Gamma: p.gamma, KneeScale: p.kneeScale}
	case "group":
		return sqrtreg.Group{Labels: p.labels}
	case "sparse-group":
		return sqrtreg.SparseGroup{Labels: p.labels, L1Ratio: p.l1Ratio}
	case "group-scad":
		return sqrtreg.GroupSCAD{Labels: p.labels, Gamma: p.gamma, KneeScale: p.kneeScale}
	case "group-mcp":
		return sqrtreg.GroupMCP{Labels: p.labels, Gamma: p.gamma, KneeScale: p.kneeScale}
	case "slope":
		return sqrtreg.SLOPE{Weights: p.weights}
	}
	return sqrtreg.L1{}
}
