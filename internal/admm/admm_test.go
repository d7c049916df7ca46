package admm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/internal/plan"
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

func prepare(t *testing.T, p pmm.Problem, transform design.Transform) (*design.Regression, objective.Function) {
	data := testenv.Must(design.Prepare(testenv.Engine(t), testenv.Must(new(design.Reader).Open(p.X)), p.B, transform))
	return data, objective.Function{Norm: penalty.Resolve(p.Penalty), Lambda: p.Lambda}
}

// solve takes the cheapest route unless one is given.
func solve(ctx context.Context, t *testing.T, p pmm.Problem, variant Variant, limits objective.Limits, routes ...route) (*objective.Answer, error) {
	data, g := prepare(t, p, design.Transform{})
	limits.Tolerance = cmp.Or(limits.Tolerance, objective.DefaultTolerance)
	s := variant.Prepared(data, limits).(*solver)
	if len(routes) > 0 {
		s.route = routes[0]
	}
	answer := s.Minimise(ctx, testenv.Engine(t), g, nil)
	return answer, answer.Err(ctx, limits.Tolerance)
}

func betaOf(p pmm.Problem, r *objective.Answer) []float64 {
	_, n := p.X.Dims()
	return r.Beta(n)
}

// residualAndCorrelations returns Xβ − b and −Xᵀu, by gonum.
func residualAndCorrelations(p pmm.Problem, r *objective.Answer) (residual, v []float64) {
	var fit, product mat.VecDense
	fit.MulVec(p.X, mat.NewVecDense(len(betaOf(p, r)), betaOf(p, r)))
	product.MulVec(p.X.T(), mat.NewVecDense(len(r.Dual), r.Dual))
	residual, v = fit.RawVector().Data, product.RawVector().Data
	floats.Sub(residual, p.B)
	floats.Scale(-1, v)
	return residual, v
}

func dualityGap(p pmm.Problem, r *objective.Answer) float64 {
	residual, v := residualAndCorrelations(p, r)
	value := floats.Norm(residual, 2) + p.Lambda*p.Penalty.Value(betaOf(p, r))
	return 1 + floats.Dot(r.Dual, p.B)/max(floats.Norm(r.Dual, 2), p.Penalty.Dual(v)/p.Lambda)/value
}

func checkAgreesWithPMM(t *testing.T, p pmm.Problem, got *objective.Answer) {
	t.Helper()
	want, err := pmm.Solve(t.Context(), p, &pmm.Settings{Tolerance: 1e-9})
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(got.Objective/want.Objective-1) > 1e-6 {
		t.Errorf("objective %.10g, PMM has %.10g", got.Objective, want.Objective)
	}
	if !floats.EqualApprox(betaOf(p, got), want.Beta(), 1e-3) {
		t.Errorf("β is %.2g away from PMM's", floats.Distance(betaOf(p, got), want.Beta(), math.Inf(1)))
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
		for kind, norm := range penalties {
			for name, variant := range variants {
				t.Run(shape+"/"+kind+"/"+name, func(t *testing.T) {
					p.Penalty = norm
					got, err := solve(t.Context(), t, p, variant, objective.Limits{Tolerance: 1e-7, MaxIterations: 100000})
					if err != nil {
						t.Fatal(err)
					}
					if gap := dualityGap(p, got); gap > 1e-7 || math.Abs(gap-got.Error) > 1e-12 {
						t.Errorf("the gap is %g, reported as %g", gap, got.Error)
					}
					checkAgreesWithPMM(t, p, got)
				})
			}
		}
	}
}

func TestQuadraticTermsAndViewsAgreeWithPMM(t *testing.T) {
	plain := problem(t, 40, 90, 1.5)
	factors := floats.Span(make([]float64, 90), 0, 2)
	factors[5] = math.Inf(1)
	viewed := design.Transform{Weights: floats.Span(make([]float64, 40), 0, 1), Intercept: true, Standardize: true, Factors: factors}
	for kind, c := range map[string]struct {
		sigma, tau float64
		transform  design.Transform
	}{"ridge": {sigma: 2}, "both": {sigma: 0.5, tau: 0.3}, "view": {transform: viewed}} {
		for name, variant := range variants {
			t.Run(kind+"/"+name, func(t *testing.T) {
				data, g := prepare(t, plain, c.transform)
				g.Sigma, g.Tau = c.sigma, c.tau
				e := testenv.Engine(t)
				got := variant.Prepared(data, objective.Limits{Tolerance: 1e-6, MaxIterations: 100000}).Minimise(t.Context(), e, g, nil)
				rows := driver.OnRows(data, 0)
				paper := driver.New(rows, plan.Paper(rows), objective.Limits{Tolerance: 1e-9})
				want := testenv.Must(paper.Minimise(t.Context(), e, []objective.Function{g}))[0]
				if got.Status != objective.Converged || want.Status != objective.Converged {
					t.Fatal(got.Status, want.Status)
				}
				testenv.Near(t, "the objective", got.Objective, want.Objective, 1e-6*want.Objective)
				testenv.AllNear(t, "β", got.Beta(90), want.Beta(90), 1e-3)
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
					got, err := solve(t.Context(), t, p, variant, objective.Limits{}, r)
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
		got, err := solve(t.Context(), t, p, Primal, objective.Limits{})
		if err != nil {
			t.Fatal(name, err)
		}
		if !got.Concave || len(got.Support) < 4 {
			t.Errorf("%s: gap %v and support %v", name, got.Error, got.Support)
		}
		residual, _ := residualAndCorrelations(p, got)
		floats.ScaleTo(got.Dual, 1/floats.Norm(residual, 2), residual)
		_, v := residualAndCorrelations(p, got)
		for j, b := range betaOf(p, got) {
			off := math.Abs(v[j]) - lambda
			if b != 0 {
				off = math.Abs(v[j] - math.Copysign(slopes[name](math.Abs(b)/knee), b))
			}
			if off/lambda > got.Error+1e-12 || off/lambda > 1e-6 {
				t.Errorf("%s: column %d is %g from stationary", name, j, off)
			}
		}
	}
}

func TestASolvedStartTakesNoIteration(t *testing.T) {
	p := problem(t, 40, 60, 1e3)
	got, err := solve(t.Context(), t, p, Dual, objective.Limits{})
	if err != nil || got.Iterations != 0 || len(got.Support) != 0 {
		t.Errorf("above λmax: %+v, %v", got, err)
	}
}

func TestLimitsKeepTheBestIterate(t *testing.T) {
	p := problem(t, 30, 200, 0.5)
	for name, variant := range variants {
		lowest, reports := floats.Norm(p.B, 2), 0
		got, err := solve(t.Context(), t, p, variant, objective.Limits{MaxIterations: 25, Report: func(_ float64, _ objective.Route, at objective.Step) {
			lowest, reports = min(lowest, at.Objective), reports+1
		}})
		if !errors.Is(err, pmm.ErrStopped) || got.Status != objective.IterationLimit || got.Iterations != 25 {
			t.Errorf("%s: %s after %d iterations: %v", name, got.Status, got.Iterations, err)
		}
		if reports != 3 || got.Objective != lowest || math.Abs(dualityGap(p, got)-got.Error) > 1e-12 {
			t.Errorf("%s: objective %v and gap %v, after %d reports down to %v", name, got.Objective, got.Error, reports, lowest)
		}

		ctx, cancel := context.WithCancel(t.Context())
		got, err = solve(ctx, t, p, variant, objective.Limits{Report: func(float64, objective.Route, objective.Step) { cancel() }})
		cancel()
		if !errors.Is(err, context.Canceled) || !errors.Is(err, pmm.ErrStopped) || got.Status != objective.Cancelled {
			t.Errorf("%s: %s: %v", name, got.Status, err)
		}
		ctx, cancel = context.WithDeadline(t.Context(), time.Unix(0, 0))
		got, err = solve(ctx, t, p, variant, objective.Limits{})
		cancel()
		if !errors.Is(err, pmm.ErrStopped) || got.Status != objective.TimeLimit {
			t.Errorf("%s: %s: %v", name, got.Status, err)
		}
	}
}
