package sqrtreg

import (
	"cmp"
	"reflect"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// Penalty is one of [L1], [SCAD], [MCP], [Group], [SparseGroup], [GroupSCAD],
// [GroupMCP], [SLOPE] and [Custom].
type Penalty interface{ shape() shape }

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

// Custom is λ times a norm of your own, taken of the standardised coefficients.
type Custom struct {
	Norm sparsecore.Norm
	// Name goes into the model. The default is "custom".
	Name string
}

// shape is what all penalties have in common: a norm, and perhaps a fold on it.
type shape struct {
	name string

	grouped bool
	labels  []int
	l1Ratio float64

	sorted  bool
	weights []float64

	isCustom bool
	custom   sparsecore.Norm

	fold        func(p sparsecore.Norm, gamma float64, kneeScale ...float64) sparsecore.Norm
	gamma, knee float64
}

const (
	// The customary concavities, of Fan and Li (2001) and of Breheny and Huang (2011).
	scadGamma, mcpGamma = 3.7, 3.0
	defaultL1Ratio      = 0.5
)

func (L1) shape() shape { return shape{name: "l1"} }

func (p SCAD) shape() shape {
	return shape{name: "scad", fold: sparsecore.SCAD, gamma: cmp.Or(p.Gamma, scadGamma), knee: p.KneeScale}
}

func (p MCP) shape() shape {
	return shape{name: "mcp", fold: sparsecore.MCP, gamma: cmp.Or(p.Gamma, mcpGamma), knee: p.KneeScale}
}

func (p Group) shape() shape { return shape{}.inGroups("group", p.Labels) }

func (p SparseGroup) shape() shape {
	return shape{l1Ratio: cmp.Or(p.L1Ratio, defaultL1Ratio)}.inGroups("sparse-group", p.Labels)
}

func (p GroupSCAD) shape() shape {
	return SCAD{p.Gamma, p.KneeScale}.shape().inGroups("group-scad", p.Labels)
}

func (p GroupMCP) shape() shape {
	return MCP{p.Gamma, p.KneeScale}.shape().inGroups("group-mcp", p.Labels)
}

func (p SLOPE) shape() shape { return shape{name: "slope", sorted: true, weights: p.Weights} }

func (p Custom) shape() shape {
	return shape{name: cmp.Or(p.Name, "custom"), isCustom: true, custom: p.Norm}
}

func (s shape) inGroups(name string, labels []int) shape {
	s.name, s.grouped, s.labels = name, true, labels
	return s
}

func shapeOf(p Penalty) (shape, error) {
	if p == nil {
		return L1{}.shape(), nil
	}
	if !reflect.Indirect(reflect.ValueOf(p)).IsValid() {
		return shape{}, fault.Input("the penalty is a nil %T", p)
	}
	s := p.shape()
	if s.isCustom && s.custom == nil {
		return s, fault.Input("the custom penalty has no norm")
	}
	return s, nil
}

// check finds what is wrong with the penalty, or with its use under the options,
// whatever the data are.
func (s shape) check(o *Options) error {
	if s.fold != nil && o.Solver == DualADMM {
		return fault.Input("the solver %s cannot solve the nonconvex penalty %s: use %s or %s", DualADMM, s.name, PMM, PrimalADMM)
	}
	if _, screens := s.custom.(sparsecore.Screener); s.isCustom && !screens && o.PenaltyFactors != nil {
		return fault.Input("penalty factors cannot be added to the norm %T, which is no sparsecore.Screener", s.custom)
	}
	if s.fold != nil {
		if err := objective.CheckNorm(s.fold(sparsecore.L1(nil), s.gamma), 1); err != nil {
			return err
		}
	}
	return cmp.Or(checkParameter("the knee scale", s.knee), objective.CheckNorm(sparsecore.Group([]int{0}, s.l1Ratio, nil), 1))
}
