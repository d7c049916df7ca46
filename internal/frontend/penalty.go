// Package frontend holds what the command and the C library share: penalties by
// name, the paper's problem, default groups, the JSON of results, and the schema in
// a model file.
package frontend

import (
	"cmp"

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
		{PenaltyKind{Name: "l0"}, sqrtreg.L0{}},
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

// KindOf describes the built-in penalty of a name. It is the zero value for any other.
func KindOf(name string) PenaltyKind {
	for _, kind := range PenaltyKinds() {
		if kind.Name == name {
			return kind
		}
	}
	return PenaltyKind{}
}

// WithL1Ratio lets a share of ℓ1 that the user gave decide between group and
// sparse-group. Any other name stays.
func WithL1Ratio(name string, ratio float64) string {
	switch kind := KindOf(name); {
	case !kind.Grouped || kind.Concave:
		return name
	case ratio == 0:
		return "group"
	}
	return "sparse-group"
}

// UsePaperProblem sets what "raw" stands for: no intercept, no standardising, and,
// unless the user chose others, a knee scale of 1 and the paper's formula for λ.
func UsePaperProblem(penalty string, p *PenaltyParameters, o *sqrtreg.Options) {
	o.NoIntercept, o.NoStandardize = true, true
	p.KneeScale = cmp.Or(p.KneeScale, 1)
	if !KindOf(penalty).Grouped { // the formula is not made for groups
		o.Pivotal = cmp.Or(o.Pivotal, sqrtreg.PivotalFormula)
	}
}
