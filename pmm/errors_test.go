package pmm_test

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/linalg"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

func validProblem() pmm.Problem {
	return pmm.Problem{X: mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 7}), B: []float64{1, 2}, Lambda: 1}
}

func requireRefusal(t *testing.T, p pmm.Problem, settings *pmm.Settings, phrase string) {
	t.Helper()
	result, err := pmm.Solve(t.Context(), p, settings)
	testenv.Refused(t, err, phrase)
	if result != nil {
		t.Errorf("%q came with a result", phrase)
	}
}

func TestBadProblemsAreRefusedByName(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for phrase, spoil := range map[string]func(*pmm.Problem){
		"matrix is nil":              func(p *pmm.Problem) { p.X = nil },
		"is nil":                     func(p *pmm.Problem) { p.X = (*mat.Dense)(nil) },
		"0 × 0":                      func(p *pmm.Problem) { p.X = &mat.Dense{} },
		"is 0 × 0":                   func(p *pmm.Problem) { p.X = &linalg.Polynomial{} },
		"2 × 0":                      func(p *pmm.Problem) { p.X = testenv.Must(linalg.NewDense(2, 0, linalg.RowMajor, nil)) },
		"0 values for 2 rows":        func(p *pmm.Problem) { p.B = nil },
		"3 values for 2 rows":        func(p *pmm.Problem) { p.B = []float64{1, 2, 3} },
		"NaN at index 1":             func(p *pmm.Problem) { p.B[1] = nan },
		"-Inf at index 0":            func(p *pmm.Problem) { p.B[0] = -inf },
		"response has norm 1e+200":   func(p *pmm.Problem) { p.B[0] = 1e200 },
		"response has norm 1e-200":   func(p *pmm.Problem) { p.B = []float64{1e-200, 0} },
		"column 1 (from 0) has norm": func(p *pmm.Problem) { p.X.(*mat.Dense).Set(0, 1, 1e200) },
		"lambda is 0":                func(p *pmm.Problem) { p.Lambda = 0 },
		"lambda is -1":               func(p *pmm.Problem) { p.Lambda = -1 },
		"lambda is NaN":              func(p *pmm.Problem) { p.Lambda = nan },
		"lambda is +Inf":             func(p *pmm.Problem) { p.Lambda = inf },
		"sigma is -1":                func(p *pmm.Problem) { p.Sigma0 = -1 },
		"sigma is NaN":               func(p *pmm.Problem) { p.Sigma0 = nan },
		"tau is -1":                  func(p *pmm.Problem) { p.Tau0 = -1 },
		"tau is +Inf":                func(p *pmm.Problem) { p.Tau0 = inf },
		"2 ℓ1 weights for 3 columns": func(p *pmm.Problem) { p.Penalty = sparsecore.L1([]float64{1, 1}) },
		"SCAD needs a finite gamma":  func(p *pmm.Problem) { p.Penalty = sparsecore.SCAD(sparsecore.L1(nil), 2) },
		"cannot be added":            func(p *pmm.Problem) { p.Penalty = sparsecore.NonNegative(euclidean{}) },
	} {
		p := validProblem()
		spoil(&p)
		requireRefusal(t, p, nil, phrase)
	}
}

func TestBadSettingsAreRefusedByName(t *testing.T) {
	for phrase, settings := range map[string]pmm.Settings{
		"tolerance is -1":         {Tolerance: -1},
		"tolerance is 1":          {Tolerance: 1},
		"tolerance is NaN":        {Tolerance: math.NaN()},
		"iteration limit is -1":   {MaxIterations: -1},
		"time limit is -1ns":      {TimeLimit: -1},
		"threads is -1":           {Threads: -1},
		"1 values for 3 columns":  {Start: []float64{1}},
		"start is NaN at index 2": {Start: []float64{0, 0, math.NaN()}},
	} {
		requireRefusal(t, validProblem(), &settings, phrase)
	}
}

func TestABadEntryOfXIsLocated(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		p := validProblem()
		p.B[1] = 0 // so that the product with b alone would not show it
		x := p.X.(*mat.Dense)
		x.Set(1, 2, bad)
		for _, storage := range testenv.Storages() {
			p.X = storage.Of(x)
			requireRefusal(t, p, nil, "X[1, 2]")
			p.X = testenv.Must(linalg.NewPolynomial(p.X, 2))
			requireRefusal(t, p, nil, "X[1, 2]")
		}
	}
}

func TestMisuseOfASolverIsRefused(t *testing.T) {
	_, err := new(pmm.Solver).Solve(t.Context(), nil, 1)
	testenv.Refused(t, err, "NewSolver")
	var none context.Context
	_, err = pmm.Solve(none, validProblem(), nil)
	testenv.Refused(t, err, "context")
}

// Whatever is accepted must end with finite numbers that do no worse than β = 0.
func TestExtremeValuesGiveNoNaN(t *testing.T) {
	scales := []float64{1e-70, 1, 1e70}
	for _, xScale := range scales {
		for _, bScale := range scales {
			for _, terms := range [][3]float64{{1e-70, 0, 0}, {1, 0, 0}, {1e150, 0, 0}, {1, 1e150, 0}, {1, 1e-300, 1e-300}, {1, 0, 1e100}} {
				p := validProblem()
				x := p.X.(*mat.Dense)
				x.Scale(xScale, x)
				p.B, p.Lambda, p.Sigma0, p.Tau0 = []float64{bScale, 2 * bScale}, terms[0], terms[1], terms[2]
				null := math.Sqrt(5)*bScale + 2.5*p.Tau0*bScale*bScale
				result, err := pmm.Solve(t.Context(), p, &pmm.Settings{MaxIterations: 50})
				if result == nil {
					testenv.Refused(t, err, "")
				} else if !(result.Objective <= null*(1+1e-12)) || math.IsNaN(result.Gap+result.KKT) {
					t.Errorf("X times %g, b times %g, λ, σ, τ = %v: %+v", xScale, bScale, terms, result)
				}
			}
		}
	}
}
