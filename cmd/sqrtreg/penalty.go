package main

import (
	"cmp"
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

// penalty holds the flags that choose a penalty, and what their files hold.
type penalty struct {
	name string
	frontend.PenaltyParameters
	groupsFile, weightsFile string
}

// penaltiesWith names the library's penalties that have a property.
func penaltiesWith(property func(frontend.PenaltyKind) bool) (names []string) {
	for _, kind := range frontend.PenaltyKinds() {
		if property(kind) {
			names = append(names, kind.Name)
		}
	}
	return names
}

func (p *penalty) kind() frontend.PenaltyKind { return frontend.KindOf(p.name) }

func (p *penalty) define(s section) {
	names := penaltiesWith(func(frontend.PenaltyKind) bool { return true })
	p.name = names[0]
	ratio := number("from 0 to 1", func(x float64) bool { return x >= 0 && x <= 1 })
	defineChoice(s, &p.name, "penalty NAME", joinWords(names, "or")+" (default l1); l1 is the Lasso, and l0 best subset", names...)
	define(s, &p.Gamma, "gamma G", positive, "concavity: above 2 for SCAD (default 3.7), above 1 for MCP (default 3)")
	define(s, &p.KneeScale, "knee-scale S", positive, "the knee scale of SCAD and MCP (default: from the noise)")
	s.input(&p.groupsFile, "groups", "one group label a column (default: the indicators of a categorical column form a group)")
	define(s, &p.L1Ratio, "l1-ratio A", ratio, "the share of l1 in sparse-group (default 0.5) or group (default 0)")
	s.input(&p.weightsFile, "slope-weights", "one SLOPE weight a column, not increasing")
}

// settle refuses the flags of other penalties, and lets --l1-ratio decide between
// group and sparse-group.
func (p *penalty) settle(cmd *cobra.Command) error {
	only := func(property func(frontend.PenaltyKind) bool, flags ...string) error {
		names := penaltiesWith(property)
		return onlyIf(cmd, slices.Contains(names, p.name), "to --penalty "+joinWords(names, "or")+", not to "+p.name, flags...)
	}
	if err := cmp.Or(
		only(func(k frontend.PenaltyKind) bool { return k.Concave }, "gamma", "knee-scale"),
		only(func(k frontend.PenaltyKind) bool { return k.Grouped }, "groups"),
		only(func(k frontend.PenaltyKind) bool { return k.Grouped && !k.Concave }, "l1-ratio"),
		only(func(k frontend.PenaltyKind) bool { return k.Sorted }, "slope-weights"),
	); err != nil {
		return err
	}
	if given(cmd, "l1-ratio") {
		p.name = frontend.WithL1Ratio(p.name, p.L1Ratio)
	}
	return nil
}

// read fills in the groups and the weights.
func (p *penalty) read(ctx context.Context, c *console, data *dataset.Data, degree int, opts dataset.Options) (err error) {
	switch {
	case p.weightsFile != "":
		p.Weights, err = dataset.ReadVector(ctx, p.weightsFile, opts)
		return within("--slope-weights", err)
	case p.kind().Grouped:
		p.Labels, err = p.groups(ctx, c, data, degree, opts)
	}
	return err
}

func (p *penalty) build() (sqrtreg.Penalty, error) {
	return frontend.NamedPenalty(p.name, p.PenaltyParameters)
}
