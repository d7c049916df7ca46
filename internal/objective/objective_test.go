package objective_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

const rows, cols = 9, 14

// point is a primal and a dual iterate, with R = Xβ − b and V = −Xᵀu.
type point struct{ Beta, R, U, V []float64 }

// fixture is a problem made for a known solution, with the function under test.
type fixture struct {
	verify.Problem
	g        objective.Function
	solution point
	testenv.Random
}

// newFixture draws β and a subgradient at it by a prox, and then X and b to suit them.
func newFixture(definition verify.Penalty, sigma, tau float64, exact bool) fixture {
	f := fixture{Random: testenv.NewRandom(1)}
	f.Penalty, f.Lambda, f.Sigma, f.Tau = definition, 0.4, sigma, tau
	f.g = objective.Function{Norm: penalty.Resolve(definition.Build()), Lambda: f.Lambda, Sigma: sigma, Tau: tau}
	z := f.Vector(cols)
	beta := definition.Prox(z, f.Lambda)
	if f.g.Norm.Concave != nil {
		f.g.Norm.Concave.WholeProx(beta, z, 1, f.Lambda)
	}
	v := floats.AddScaledTo(z, z, sigma-1, beta)

	r, u := f.Vector(rows), make([]float64, rows)
	floats.ScaleTo(u, 1/floats.Norm(r, 2)+tau, r)
	if exact {
		floats.ScaleTo(u, 0.5/floats.Norm(r, 2), r)
		clear(r)
	}
	x := f.Matrix(rows, cols)
	misfit := floats.AddTo(make([]float64, cols), v, testenv.Times(x.T(), u))
	x.Apply(func(i, j int, entry float64) float64 { return entry - u[i]*misfit[j]/floats.Dot(u, u) }, x)
	f.X, f.B = x, floats.SubTo(make([]float64, rows), testenv.Times(x, beta), r)
	f.solution = point{Beta: beta, R: r, U: u, V: v}
	return f
}

func forEach(t *testing.T, penalties []verify.Named, test func(*testing.T, fixture)) {
	t.Helper()
	for _, p := range penalties {
		for _, terms := range [][2]float64{{0, 0}, {0.3, 0}, {0, 0.7}, {0.3, 0.7}} {
			for _, exact := range []bool{false, true} {
				t.Run(fmt.Sprint(p.Name, terms, exact), func(t *testing.T) { test(t, newFixture(p.Penalty, terms[0], terms[1], exact)) })
			}
		}
	}
}

// near returns a point at some distance from the solution.
func (f fixture) near(distance float64) point {
	p := point{Beta: f.Vector(cols), U: f.Vector(rows)}
	p.Beta = f.Penalty.Prox(floats.AddScaledTo(p.Beta, f.solution.Beta, distance, p.Beta), distance/2) // sparse and feasible
	floats.AddScaledTo(p.U, f.solution.U, distance, p.U)
	p.R, _ = f.Residual(p.Beta)
	p.V = f.Correlations(p.U)
	return p
}

func (f fixture) evidence(p point) *objective.Evidence {
	return &objective.Evidence{
		Fit: f.g.Fit(p.R, p.U, f.B, 0), Objective: f.g.Value(p.Beta, p.R), Beta: p.Beta, V: p.V, Squares: floats.Dot(p.V, p.V),
	}
}

func (f fixture) errorAt(p point) float64 {
	return new(objective.Certifier).Judge(f.g, f.evidence(p)).Distance
}

func (f fixture) kktAt(p point) float64 {
	var c objective.Certifier
	c.Judge(f.g, f.evidence(p))
	return c.KKT(f.g, f.evidence(p))
}

// gapAt returns that of a point, were its objective some value.
func (f fixture) gapAt(p point, value float64, doubt []float64) float64 {
	ev := f.evidence(p)
	ev.Objective, ev.Doubt = value, doubt
	return new(objective.Certifier).Judge(f.g, ev).Error
}

func TestEveryMeasureVanishesAtASolution(t *testing.T) {
	forEach(t, verify.AllPenalties(cols), func(t *testing.T, f fixture) {
		testenv.Near(t, "the error", f.errorAt(f.solution), 0, 1e-12)
		testenv.Near(t, "the KKT residual", f.kktAt(f.solution), 0, 1e-12)
		testenv.Near(t, "the checker's error", f.Certify(f.solution.Beta, f.solution.U).Error, 0, 1e-12)
		want, got := f.solution.U, f.Vector(rows)
		if floats.Norm(f.solution.R, 2) == 0 {
			want = f.solution.R
		}
		f.g.LossGradient(got, f.solution.R)
		testenv.AllNear(t, "the gradient of the loss", got, want, 1e-14)
	})
}

func TestMeasuresElsewhereAreNoBetterThanTheCheckers(t *testing.T) {
	forEach(t, verify.AllPenalties(cols), func(t *testing.T, f fixture) {
		for _, distance := range []float64{1e-4, 1e-2, 1} {
			p := f.near(distance)
			c := f.Certify(p.Beta, p.U)
			testenv.Near(t, "the value", f.g.Value(p.Beta, p.R), c.Objective, 1e-13*c.Objective)
			if got := f.errorAt(p); !(got >= c.Error-1e-12 && c.Error > 0) {
				t.Errorf("at the distance %g the error is %v, and the checker's %v", distance, got, c.Error)
			}
		}
	})
}

func TestTheGapBoundsTheTrueError(t *testing.T) {
	forEach(t, verify.ConvexPenalties(cols), func(t *testing.T, f fixture) {
		optimum := f.g.Value(f.solution.Beta, f.solution.R)
		for range 30 {
			p := f.near(math.Pow(10, 1-5*f.Float64()))
			gap := f.gapAt(p, 2*optimum, nil) // whose true error is one half
			if f.LowerBound(p.U) > optimum*(1+1e-13) || !(gap >= 0.5-1e-13 && gap <= 1) {
				t.Fatalf("the optimum %v has the lower bound %v and the gap %v", optimum, f.LowerBound(p.U), gap)
			}
			doubt := make([]float64, cols)
			for j := range doubt {
				doubt[j] = 0.1 * f.Float64()
			}
			if loose := f.gapAt(p, 2*optimum, doubt); loose < 0.5-1e-13 || f.Tau == 0 && loose < gap-1e-13 { // under τ₀ a smaller multiple of u may be a better one
				t.Fatalf("a doubt of v lowered the gap from %v to %v", gap, loose)
			}
		}
		testenv.Near(t, "the gap without a witness", f.gapAt(point{f.solution.Beta, f.solution.R, make([]float64, rows), make([]float64, cols)}, optimum, nil), 1, 0)
	})
}

func TestKKTIsThePapersResidual(t *testing.T) {
	forEach(t, verify.ConvexPenalties(cols), func(t *testing.T, f fixture) {
		p := f.near(0.3)
		gradient := floats.ScaleTo(make([]float64, cols), f.Sigma, p.Beta)
		floats.Sub(gradient, p.V)
		moved := f.Penalty.Prox(floats.SubTo(make([]float64, cols), p.Beta, gradient), f.Lambda)
		want := floats.Distance(p.Beta, moved, 2) / (1 + floats.Norm(p.Beta, 2) + floats.Norm(gradient, 2))
		testenv.Near(t, "the KKT residual", f.kktAt(p), want, 1e-13)
	})
}

// β = 0.1 is stationary, but the prox of this sharp penalty would send it to zero.
func TestKKTAcceptsAStationaryPointThatAHardThresholdWouldLeave(t *testing.T) {
	g := objective.Function{Norm: penalty.Resolve(sparsecore.MCP(sparsecore.L1(nil), 2, 0.04)), Lambda: 1}
	p := point{Beta: []float64{0.1}, R: []float64{0}, U: []float64{0}, V: []float64{0}}
	testenv.Near(t, "the KKT residual", fixture{g: g, Problem: verify.Problem{B: []float64{1}}}.kktAt(p), 0, 1e-15)
}
