// Package pmm solves the square-root regression problem exactly as posed,
//
//	minimise ‖Xβ − b‖ + λ·p(β) − q(β) + (σ₀/2)·‖β‖² + (τ₀/2)·‖Xβ − b‖²,
//
// by the proximal majorization-minimization method of Tang, Wang, Sun and Toh
// (JMLR 21, 2020). It adds no intercept and scales nothing: package sqrtreg does
// that. Every answer comes with a certificate, measured on all columns of X.
package pmm

import (
	"cmp"
	"math"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// Problem is what to minimise.
type Problem struct {
	// X is any gonum matrix. Gonum's dense matrices and those of package linalg
	// are read in place.
	X mat.Matrix
	B []float64
	// Penalty is p, and q for SCAD and MCP. Nil is the ℓ1 norm.
	Penalty sparsecore.Norm
	// Lambda is λ > 0.
	Lambda float64
	// Sigma0 and Tau0 are σ₀ and τ₀, the terms of the estimator in the paper's
	// section 3. Both are usually 0.
	Sigma0, Tau0 float64
}

// Settings say how to solve. The zero value of each is its default.
type Settings struct {
	// Tolerance bounds both Gap (or Stationarity) and KKT. The default is 1e-6.
	Tolerance float64
	// MaxIterations limits the subproblems of one solve. The default is 2000.
	MaxIterations int
	// TimeLimit limits the time of one solve. The default is none.
	TimeLimit time.Duration
	// Threads is the number of threads to use. The default is GOMAXPROCS.
	Threads int
	// Start is a first β, with one value a column. The default is zero.
	Start []float64
	// Progress, if not nil, is called after each subproblem.
	Progress func(Progress)
}

// Progress describes the iterate after one subproblem.
type Progress struct {
	// Stage is 1 while q is left out, then 2.
	Stage     int
	Iteration int
	// Objective is that of the stage.
	Objective float64
	// Error is the gap (stage 1) or the stationarity (stage 2) on the working set.
	Error float64
	// WorkingSet is the size of the working set, and Nonzeros that of the support.
	WorkingSet, Nonzeros int
	// NewtonSteps and Passes are totals so far.
	NewtonSteps int
	Passes      float64
}

func (s *Settings) check() error {
	return fault.CheckLimits(s.Tolerance, s.MaxIterations, s.TimeLimit, s.Threads)
}

func (s *Settings) limits() objective.Limits {
	limits := objective.Limits{Tolerance: cmp.Or(s.Tolerance, objective.DefaultTolerance), MaxIterations: s.MaxIterations}
	if report := s.Progress; report != nil {
		limits.Report = func(_ float64, _ objective.Route, step objective.Step) { report(Progress(step)) }
	}
	return limits
}

func (p *Problem) checkTerms() error {
	if !(p.Sigma0 >= 0 && p.Sigma0 <= objective.LargestParameter) {
		return fault.Input("sigma is %v; it must be from 0 to %g", p.Sigma0, objective.LargestParameter)
	}
	if !(p.Tau0 >= 0 && p.Tau0 <= objective.LargestParameter) {
		return fault.Input("tau is %v; it must be from 0 to %g", p.Tau0, objective.LargestParameter)
	}
	return nil
}

// checkTau keeps the dual variable, of size τ₀·‖b‖, in range.
func (p *Problem) checkTau(bNorm float64) error {
	const largest = 1e70
	if p.Tau0*bNorm > largest {
		return fault.Input("tau times the norm of b is %.3g, above %g: change the units", p.Tau0*bNorm, largest)
	}
	return nil
}

func checkStart(start []float64, columns int) error {
	if start != nil && len(start) != columns {
		return fault.Input("the start has %d values for %d columns", len(start), columns)
	}
	for j, b := range start {
		if math.IsNaN(b) || math.IsInf(b, 0) {
			return fault.Input("the start is %v at index %d", b, j)
		}
	}
	return nil
}
