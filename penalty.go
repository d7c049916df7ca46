package sqrtreg

import (
	"cmp"
	"math"
	"reflect"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// Penalty is one of [L1], [SCAD], [MCP], [Group], [SparseGroup], [GroupSCAD],
// [GroupMCP], [SLOPE], [L0] and [Custom].
type Penalty interface{ shape() penalty.Shape }

// L1 is the Lasso's penalty, λ·Σ|βⱼ|.
type L1 struct{}

// SCAD starts like [L1] and levels off, so that large coefficients are not shrunk.
// It is Σ s·P(|βⱼ|/s), where P′(t) is λ up to t = λ and then (γλ − t)₊/(γ − 1).
type SCAD struct {
	// Gamma is γ > 2. The default is 3.7.
	Gamma float64
	// KneeScale is s. The default is estimated from the noise, so that the fit does
	// not depend on the units of y. The paper has 1.
	KneeScale float64
}

// MCP is like [SCAD], with P′(t) = (λ − t/γ)₊.
type MCP struct {
	// Gamma is γ > 1. The default is 3.
	Gamma float64
	// KneeScale is as for [SCAD].
	KneeScale float64
}

// Group selects whole groups of columns: λ·Σ √|g|·‖β_g‖₂.
type Group struct {
	// Labels has one label a column. Columns with equal labels form a group,
	// wherever they stand.
	Labels []int
}

// SparseGroup selects groups, and columns within them: A times [L1] plus 1 − A
// times [Group].
type SparseGroup struct {
	Labels []int
	// L1Ratio is A, at most 1. The default is 0.5; for 0 use [Group].
	L1Ratio float64
}

// GroupSCAD is [SCAD] on the norm of each group, with slope λ·√|g|.
type GroupSCAD struct {
	Labels           []int
	Gamma, KneeScale float64
}

// GroupMCP is [MCP] on the norm of each group, with slope λ·√|g|.
type GroupMCP struct {
	Labels           []int
	Gamma, KneeScale float64
}

// SLOPE is the sorted ℓ1 norm λ·Σ wⱼ·|β|₍ⱼ₎, where |β|₍₁₎ is the largest magnitude.
type SLOPE struct {
	// Weights has one weight a column, and must not increase. The default for n
	// columns is wⱼ = Φ⁻¹(1 − 0.05·j/(2n)) / Φ⁻¹(1 − 0.05/(2n)).
	Weights []float64
}

// L0 is best subset: least squares on the columns S that minimise
//
//	‖r‖·exp(½ Σ z²/(m − k − 1.5))    over k = 1, …, |S| ≤ m/2,
//
// for m rows and z = λ/1.1. A column stays if its t-value is above about z. The answer comes
// from a local search: no single addition, removal or swap improves it, but it need not be
// the best of all subsets.
type L0 struct{}

// Custom is λ times a norm of your own, taken of the standardised coefficients.
type Custom struct {
	Norm sparsecore.Norm
	// Name goes into the model. The default is "custom".
	Name string
}

const (
	// The customary concavities, of Fan and Li (2001) and of Breheny and Huang (2011).
	scadGamma, mcpGamma = 3.7, 3.0
	defaultL1Ratio      = 0.5
)

func (L1) shape() penalty.Shape { return penalty.Shape{Name: "l1"} }

func (p SCAD) shape() penalty.Shape {
	return penalty.Shape{Name: "scad", Bend: sparsecore.SCAD, Gamma: cmp.Or(p.Gamma, scadGamma), Knee: p.KneeScale}
}

func (p MCP) shape() penalty.Shape {
	return penalty.Shape{Name: "mcp", Bend: sparsecore.MCP, Gamma: cmp.Or(p.Gamma, mcpGamma), Knee: p.KneeScale}
}

func (p Group) shape() penalty.Shape { return inGroups(penalty.Shape{}, "group", p.Labels) }

func (p SparseGroup) shape() penalty.Shape {
	return inGroups(penalty.Shape{L1Ratio: cmp.Or(p.L1Ratio, defaultL1Ratio)}, "sparse-group", p.Labels)
}

func (p GroupSCAD) shape() penalty.Shape {
	return inGroups(SCAD{p.Gamma, p.KneeScale}.shape(), "group-scad", p.Labels)
}

func (p GroupMCP) shape() penalty.Shape {
	return inGroups(MCP{p.Gamma, p.KneeScale}.shape(), "group-mcp", p.Labels)
}

func (p SLOPE) shape() penalty.Shape {
	return penalty.Shape{Name: "slope", Sorted: true, Weights: p.Weights}
}

func (L0) shape() penalty.Shape { return penalty.Shape{Name: "l0", Subset: true} }

func (p Custom) shape() penalty.Shape {
	return penalty.Shape{Name: cmp.Or(p.Name, "custom"), Custom: new(penalty.Resolve(p.Norm))}
}

func inGroups(s penalty.Shape, name string, labels []int) penalty.Shape {
	s.Name, s.Grouped, s.Labels = name, true, labels
	return s
}

// shapeOf also finds what is wrong with the penalty, or with its use under the
// options, whatever the data are.
func shapeOf(o *Options) (s penalty.Shape, err error) {
	p := o.Penalty
	if p == nil {
		p = L1{}
	}
	if !reflect.Indirect(reflect.ValueOf(p)).IsValid() {
		return s, fault.Input("the penalty is a nil %T", p)
	}
	s = p.shape()
	custom := s.Custom != nil
	switch {
	case custom && s.Custom.Norm == nil:
		return s, fault.Input("the custom penalty has no norm")
	case s.Subset:
		return s, checkSubset(o)
	case !s.Convex() && o.Solver == DualADMM:
		return s, fault.Input("the solver %s cannot solve the nonconvex penalty %s: use %s or %s", DualADMM, s.Name, PMM, PrimalADMM)
	case custom && s.Custom.Screener == nil && o.PenaltyFactors != nil:
		return s, fault.Input("penalty factors cannot be added to the norm %T, which is no sparsecore.Screener", s.Custom.Norm)
	}
	return s, cmp.Or(s.Check(), checkParameter("the knee scale", s.Knee))
}

// checkSubset refuses what the search for the best subset cannot do.
func checkSubset(o *Options) error {
	switch {
	case o.Solver != "" && o.Solver != PMM:
		return fault.Input("the solver %s cannot solve the penalty l0, which has a search of its own: leave the solver at %s", o.Solver, PMM)
	case o.Ridge > 0:
		return fault.Input("a ridge cannot be added to the penalty l0, whose coefficients are least squares: use mcp")
	case o.Positive:
		return fault.Input("the penalty l0 cannot keep its coefficients positive, since they are least squares: use mcp")
	case o.Errors == RobustErrors || o.Clusters != nil:
		return fault.Input("the penalty l0 has one price for all columns, and no loadings for robust errors or clusters: use mcp")
	}
	return o.checkPlainFactors("the penalty l0")
}

// checkPlainFactors is for what can keep a column or leave it out, but not weigh it.
func (o *Options) checkPlainFactors(what string) error {
	for j, f := range o.PenaltyFactors {
		if f != 0 && f != 1 && !math.IsInf(f, 1) {
			return fault.Input("the penalty factor at index %d (from 0) is %v; %s takes only 1, 0 to keep a column, and inf to leave it out", j, f, what)
		}
	}
	return nil
}
