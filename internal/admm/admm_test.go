package admm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

var variants = map[string]Variant{"pADMM": Primal, "dADMM": Dual}

func problem(t *testing.T, rows, cols int, lambda float64) pmm.Problem {
	t.Helper()
	data, err := synth.AR{Rows: rows, Cols: cols, Rho: 0.5, Nonzeros: 4, Noise: 0.5}.Draw(1)
	if err != nil {
		t.Fatal(err)
	}
	return pmm.Problem{X: data.X, B: data.Y, Lambda: lambda, Penalty: sparsecore.L1(nil)}
}

// residualAndCorrelations returns Xβ − b and −Xᵀu, by gonum.
func residualAndCorrelations(p pmm.Problem, r *pmm.Result) (residual, v []float64) {
	var fit, product mat.VecDense
	fit.MulVec(p.X, mat.NewVecDense(r.Columns, r.Beta()))
	product.MulVec(p.X.T(), mat.NewVecDense(len(r.Dual), r.Dual))
	residual, v = fit.RawVector().Data, product.RawVector().Data
	floats.Sub(residual, p.B)
	floats.Scale(-1, v)
	return residual, v
}

func dualityGap(p pmm.Problem, r *pmm.Result) float64 {
	residual, v := residualAndCorrelations(p, r)
	value := floats.Norm(residual, 2) + p.Lambda*p.Penalty.Value(r.Beta())
	return 1 + floats.Dot(r.Dual, p.B)/max(floats.Norm(r.Dual, 2), p.Penalty.Dual(v)/p.Lambda)/value
}

func checkAgreesWithPMM(t *testing.T, p pmm.Problem, got *pmm.Result) {
	t.Helper()
	want, err := pmm.Solve(t.Context(), p, &pmm.Settings{Tolerance: 1e-9})
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(got.Objective/want.Objective-1) > 1e-6 {
		t.Errorf("objective %.10g, PMM has %.10g", got.Objective, want.Objective)
	}
	if !floats.EqualApprox(got.Beta(), want.Beta(), 1e-3) {
		t.Errorf("β is %.2g away from PMM's", floats.Distance(got.Beta(), want.Beta(), math.Inf(1)))
	}
}

func TestConvexProblemsAgreeWithPMM(t *testing.T) {
	const cols = 60
	groups, decreasing := make([]int, cols), make([]float64, cols)
	for j := range cols {
		groups[j], decreasing[j] = j/3, 1-float64(j)/(2*cols)
	}
	penalties := map[string]sparsecore.Norm{
		"l1":          sparsecore.L1(nil),
		"nonnegative": sparsecore.NonNegative(sparsecore.L1(decreasing)),
		"group":       sparsecore.Group(groups, 0, nil),
		"slope":       sparsecore.SLOPE(decreasing),
	}
	shapes := map[string]pmm.Problem{
		"tall": problem(t, 200, cols, 2), "wide": problem(t, 40, cols, 1.5), "exact": problem(t, 15, cols, 0.2),
	}
	for shape, p := range shapes {
		for penalty, norm := range penalties {
			for name, variant := range variants {
				t.Run(shape+"/"+penalty+"/"+name, func(t *testing.T) {
					p.Penalty = norm
					got, err := Solve(t.Context(), p, variant, &pmm.Settings{Tolerance: 1e-7, MaxIterations: 100000})
					if err != nil {
						t.Fatal(err)
					}
					if gap := dualityGap(p, got); gap > 1e-7 || math.Abs(gap-got.Gap) > 1e-12 {
						t.Errorf("the gap is %g, reported as %g", gap, got.Gap)
					}
					checkAgreesWithPMM(t, p, got)
				})
			}
		}
	}
}

func TestQuadraticTermsAndViewsAgreeWithPMM(t *testing.T) {
	plain := problem(t, 40, 90, 1.5)
	ridge, both, viewed := plain, plain, plain
	ridge.Sigma0, both.Sigma0, both.Tau0 = 2, 0.5, 0.3

	e := blas.New(1)
	defer e.Close()
	source, err := design.Open(plain.X)
	if err != nil {
		t.Fatal(err)
	}
	factors := floats.Span(make([]float64, 90), 0, 2)
	factors[5] = math.Inf(1)
	view, err := design.NewView(e, source, plain.B, design.Transform{
		Weights: floats.Span(make([]float64, 40), 0, 1), Intercept: true, Standardize: true, Factors: factors,
	})
	if err != nil {
		t.Fatal(err)
	}
	viewed.X, viewed.B = view, view.B

	for kind, p := range map[string]pmm.Problem{"ridge": ridge, "both": both, "view": viewed} {
		for name, variant := range variants {
			t.Run(kind+"/"+name, func(t *testing.T) {
				got, err := Solve(t.Context(), p, variant, &pmm.Settings{MaxIterations: 100000})
				if err != nil {
					t.Fatal(err)
				}
				checkAgreesWithPMM(t, p, got)
			})
		}
	}
}

func TestEveryRouteGivesTheSameSolution(t *testing.T) {
	// Both sizes pass the edge of a slab of the Gram matrix.
	for _, p := range []pmm.Problem{problem(t, 50, gramSlab+9, 2), problem(t, gramSlab+9, 30, 2)} {
		for _, r := range []route{{false, false}, {false, true}, {true, false}, {true, true}} {
			for name, variant := range variants {
				t.Run(fmt.Sprintf("%d rows/%+v/%s", len(p.B), r, name), func(t *testing.T) {
					got, err := solve(t.Context(), p, variant, nil, func(*design.View) route { return r })
					if err != nil {
						t.Fatal(err)
					}
					checkAgreesWithPMM(t, p, got)
				})
			}
		}
	}
}

func TestNonconvexEndsAtAStationaryPoint(t *testing.T) {
	const lambda, gamma, knee = 2.5, 3.7, 0.1
	slopes := map[string]func(t float64) float64{
		"scad": func(t float64) float64 { return min(lambda, max(gamma*lambda-t, 0)/(gamma-1)) },
		"mcp":  func(t float64) float64 { return max(lambda-t/gamma, 0) },
	}
	l1 := sparsecore.L1(nil)
	for name, penalty := range map[string]sparsecore.Norm{"scad": sparsecore.SCAD(l1, gamma, knee), "mcp": sparsecore.MCP(l1, gamma, knee)} {
		p := problem(t, 100, 150, lambda)
		p.Penalty = penalty
		got, err := Solve(t.Context(), p, Primal, nil)
		if err != nil {
			t.Fatal(name, err)
		}
		if !math.IsNaN(got.Gap) || len(got.Support) < 4 {
			t.Errorf("%s: gap %v and support %v", name, got.Gap, got.Support)
		}
		residual, _ := residualAndCorrelations(p, got)
		floats.ScaleTo(got.Dual, 1/floats.Norm(residual, 2), residual)
		_, v := residualAndCorrelations(p, got)
		for j, b := range got.Beta() {
			off := math.Abs(v[j]) - lambda
			if b != 0 {
				off = math.Abs(v[j] - math.Copysign(slopes[name](math.Abs(b)/knee), b))
			}
			if off/lambda > got.Stationarity+1e-12 || off/lambda > 1e-6 {
				t.Errorf("%s: column %d is %g from stationary", name, j, off)
			}
		}
	}
}

func TestASolvedStartTakesNoIteration(t *testing.T) {
	p := problem(t, 40, 60, 1e3)
	got, err := Solve(t.Context(), p, Dual, nil)
	if err != nil || got.Iterations != 0 || len(got.Support) != 0 {
		t.Errorf("above λmax: %+v, %v", got, err)
	}
}

func TestLimitsKeepTheBestIterate(t *testing.T) {
	p := problem(t, 30, 200, 0.5)
	for name, variant := range variants {
		lowest, reports := floats.Norm(p.B, 2), 0
		got, err := Solve(t.Context(), p, variant, &pmm.Settings{MaxIterations: 25, Progress: func(at pmm.Progress) {
			lowest, reports = min(lowest, at.Objective), reports+1
		}})
		if !errors.Is(err, pmm.ErrStopped) || got.Status != pmm.IterationLimit || got.Iterations != 25 {
			t.Errorf("%s: %s after %d iterations: %v", name, got.Status, got.Iterations, err)
		}
		if reports != 3 || got.Objective != lowest || math.Abs(dualityGap(p, got)-got.Gap) > 1e-12 {
			t.Errorf("%s: objective %v and gap %v, after %d reports down to %v", name, got.Objective, got.Gap, reports, lowest)
		}

		ctx, cancel := context.WithCancel(t.Context())
		got, err = Solve(ctx, p, variant, &pmm.Settings{Progress: func(pmm.Progress) { cancel() }})
		cancel()
		if !errors.Is(err, context.Canceled) || !errors.Is(err, pmm.ErrStopped) || got.Status != pmm.Cancelled {
			t.Errorf("%s: %s: %v", name, got.Status, err)
		}
		got, err = Solve(t.Context(), p, variant, &pmm.Settings{TimeLimit: time.Nanosecond})
		if !errors.Is(err, pmm.ErrStopped) || got.Status != pmm.TimeLimit {
			t.Errorf("%s: %s: %v", name, got.Status, err)
		}
	}
}

func TestBadInputIsRefusedByName(t *testing.T) {
	good := problem(t, 10, 5, 1)
	scad, short, negative := good, good, good
	scad.Penalty, short.B, negative.Lambda = sparsecore.SCAD(good.Penalty, 3.7), good.B[1:], -1
	for _, c := range []struct {
		want     string
		p        pmm.Problem
		variant  Variant
		settings *pmm.Settings
	}{
		{"SCAD", scad, Dual, nil},
		{"variant", good, 7, nil},
		{"rows", short, Primal, nil},
		{"lambda", negative, Primal, nil},
		{"tolerance", good, Dual, &pmm.Settings{Tolerance: 2}},
		{"start", good, Dual, &pmm.Settings{Start: []float64{1}}},
	} {
		got, err := Solve(t.Context(), c.p, c.variant, c.settings)
		if got != nil || !errors.Is(err, pmm.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want an error about %s, got %v", c.want, err)
		}
	}
}
