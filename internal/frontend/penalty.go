// Package frontend holds what the command and the C library share: penalties by
// name, the JSON of results, and the schema in a model file.
package frontend

import (
	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// PenaltyKind describes a built-in penalty.
type PenaltyKind struct {
	// Name is the one that a model reports.
	Name string
	// A Concave penalty takes Gamma and KneeScale, a Grouped one Labels, and a Sorted
	// one Weights.
	Concave, Grouped, Sorted bool
}

// PenaltyParameters holds the fields of all built-in penalties. Zero values are defaults.
type PenaltyParameters struct {
	Gamma, KneeScale, L1Ratio float64
	Labels                    []int
	Weights                   []float64
}

type builtIn struct {
	kind    PenaltyKind
	penalty sqrtreg.Penalty
}

func (p PenaltyParameters) all() []builtIn {
	return []builtIn{
		{PenaltyKind{Name: "l1"}, sqrtreg.L1{}},
		{PenaltyKind{Name: "scad", Concave: true}, sqrtreg.SCAD{Gamma: p.Gamma, KneeScale: p.KneeScale}},
		{PenaltyKind{Name: "mcp", Concave: true}, sqrtreg.MCP{Gamma: p.Gamma, KneeScale: p.KneeScale}},
		{PenaltyKind{Name: "group", Grouped: true}, sqrtreg.Group{Labels: p.Labels}},
		{PenaltyKind{Name: "sparse-group", Grouped: true}, sqrtreg.SparseGroup{Labels: p.Labels, L1Ratio: p.L1Ratio}},
		{PenaltyKind{Name: "group-scad", Concave: true, Grouped: true}, sqrtreg.GroupSCAD{Labels: p.Labels, Gamma: p.Gamma, KneeScale: p.KneeScale}},
		{PenaltyKind{Name: "group-mcp", Concave: true, Grouped: true}, sqrtreg.GroupMCP{Labels: p.Labels, Gamma: p.Gamma, KneeScale: p.KneeScale}},
		{PenaltyKind{Name: "slope", Sorted: true}, sqrtreg.SLOPE{Weights: p.Weights}},
	}
}

// PenaltyKinds lists the built-in penalties, the default first.
func PenaltyKinds() (kinds []PenaltyKind) {
	for _, b := range (PenaltyParameters{}).all() {
		kinds = append(kinds, b.kind)
	}
	return kinds
}

// NamedPenalty returns the built-in penalty of a name, with those of the parameters
// that it has.
func NamedPenalty(name string, p PenaltyParameters) (sqrtreg.Penalty, error) {
	var names []string
	for _, b := range p.all() {
		if b.kind.Name == name {
			return b.penalty, nil
		}
		names = append(names, b.kind.Name)
	}
	return nil, fault.Input("the penalty is %q; it must be one of %q", name, names)
}
