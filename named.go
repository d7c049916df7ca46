package sqrtreg

import "github.com/sqrtreg/sqrtreg/internal/fault"

// PenaltyKind describes a built-in penalty, for front ends that choose one by name.
type PenaltyKind struct {
	// Name is the one that a [Model] reports.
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

func (p PenaltyParameters) all() []Penalty {
	return []Penalty{
		L1{}, SCAD{p.Gamma, p.KneeScale}, MCP{p.Gamma, p.KneeScale}, Group{p.Labels}, SparseGroup{p.Labels, p.L1Ratio},
		GroupSCAD{p.Labels, p.Gamma, p.KneeScale}, GroupMCP{p.Labels, p.Gamma, p.KneeScale}, SLOPE{p.Weights},
	}
}

// PenaltyKinds lists the built-in penalties, the default first.
func PenaltyKinds() (kinds []PenaltyKind) {
	for _, p := range (PenaltyParameters{}).all() {
		s := p.shape()
		kinds = append(kinds, PenaltyKind{s.Name, !s.Convex(), s.Grouped, s.Sorted})
	}
	return kinds
}

// NamedPenalty returns the built-in penalty of a name, with those of the parameters
// that it has.
func NamedPenalty(name string, p PenaltyParameters) (Penalty, error) {
	var names []string
	for _, penalty := range p.all() {
		if names = append(names, penalty.shape().Name); names[len(names)-1] == name {
			return penalty, nil
		}
	}
	return nil, fault.Input("the penalty is %q; it must be one of %q", name, names)
}
