// Package problem turns a user's data and options into the solver's problem, and
// the solver's answer back into the user's units.
package problem

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
)

// Choices are the options that define the problem, whatever the rows. They are checked.
type Choices struct {
	Columns                int
	Shape                  penalty.Shape
	Factors                []float64
	Intercept, Standardize bool
	Positive, Refit        bool
	// Counts makes each weight a number of repeated rows.
	Counts bool
	Ridge  float64
	// Huber is the k of the Huber loss, or 0 for the plain one.
	Huber float64
}

// Spec is the choices, with the norm built. Problems on different rows share it.
type Spec struct {
	Choices
	// Norm is the penalty before SCAD or MCP bend it, which takes a knee scale.
	Norm        penalty.Norm
	viewFactors []float64
}

// NewSpec builds the norm.
func NewSpec(c Choices) (s *Spec, err error) {
	c.Standardize = c.Standardize || c.Shape.Subset // a subset does not depend on units, but its starts do
	s = &Spec{Choices: c}
	s.Norm, s.viewFactors, err = c.Shape.Build(c.Columns, penalty.Terms{Factors: c.Factors, Positive: c.Positive, Ridge: c.Ridge > 0})
	return s, err
}

// Unpenalised returns the spec of least squares on the columns that are not excluded.
// The projection then does all the work, and any λ certifies the answer.
func (s *Spec) Unpenalised() (*Spec, error) {
	c := s.Choices
	c.Shape, c.Factors = penalty.Shape{}, make([]float64, c.Columns)
	for j, f := range s.Factors {
		if math.IsInf(f, 1) {
			c.Factors[j] = f
		}
	}
	return NewSpec(c)
}

// Times returns the spec with each penalty factor multiplied. Where the penalty needs equal
// factors within a group, a group's columns get the root mean square of their multipliers.
func (s *Spec) Times(multipliers []float64) (*Spec, error) {
	c := s.Choices
	c.Factors = slices.Clone(multipliers)
	if c.Shape.Grouped {
		blas.Mul(c.Factors, c.Factors, c.Factors)
		s.Norm.Blocks.Equalise(c.Factors)
		for j, squares := range c.Factors {
			c.Factors[j] = math.Sqrt(squares)
		}
	}
	for j, f := range s.Factors {
		c.Factors[j] *= f
	}
	return NewSpec(c)
}

// Bent returns SCAD or MCP with one knee scale, or one a column.
func (s *Spec) Bent(knees ...float64) penalty.Norm {
	return penalty.Resolve(s.Shape.Bend(s.Norm.Norm, s.Shape.Gamma, knees...))
}
