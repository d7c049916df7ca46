package objective_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

const rows, cols = 9, 14

// fixture is a problem made for a known solution, with the function under test.
type fixture struct {
	verify.Problem
	g        objective.Function
	solution objective.Point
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
	if floats.ScaleTo(u, 1/floats.Norm(r, 2)+tau, r); exact {
		floats.ScaleTo(u, 0.5/floats.Norm(r, 2), r)
		clear(r)
	}
	x := f.Matrix(rows, cols)
	misfit := floats.AddTo(make([]float64, cols), v, testenv.Times(x.T(), u))
	x.Apply(func(i, j int, entry float64) float64 { return entry - u[i]*misfit[j]/floats.Dot(u, u) }, x)
	f.X, f.B = x, floats.SubTo(make([]float64, rows), testenv.Times(x, beta), r)
	f.solution = objective.Point{Beta: beta, R: r, U: u, V: v}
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
func (f fixture) near(distance float64) objective.Point {
	p := objective.Point{Beta: f.Vector(cols), U: f.Vector(rows)}
	p.Beta = f.Penalty.Prox(floats.AddScaledTo(p.Beta, f.solution.Beta, distance, p.Beta), distance/2) // sparse and feasible
	floats.AddScaledTo(p.U, f.solution.U, distance, p.U)
	p.R, _ = f.Residual(p.Beta)
	p.V = f.Correlations(p.U)
	return p
}

func (f fixture) errorAt(p objective.Point) float64 {
	return f.g.Error(&p, f.B, f.g.Value(p.Beta, p.R), make([]float64, cols))
}

// kktAt passes the point on its support alone, as the solver does with a working set.
func (f fixture) kktAt(p objective.Point) float64 {
	var columns []int
	part := objective.Point{R: p.R, U: p.U}
	for j, b := range p.Beta {
		if b != 0 {
			columns, part.Beta, part.V = append(columns, j), append(part.Beta, b), append(part.V, p.V[j])
		}
	}
	return f.g.KKT(&part, columns, slices.Clone(p.V), floats.Dot(p.V, p.V), make([]float64, cols))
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
		optimum, scratch := f.g.Value(f.solution.Beta, f.solution.R), make([]float64, cols)
		for range 30 {
			p := f.near(math.Pow(10, 1-5*f.Float64()))
			gap := f.g.Gap(2*optimum, f.B, p.U, p.V, scratch) // whose true error is one half
			if f.LowerBound(p.U) > optimum*(1+1e-13) || !(gap >= 0.5-1e-13 && gap <= 1) {
				t.Fatalf("the optimum %v has the lower bound %v and the gap %v", optimum, f.LowerBound(p.U), gap)
			}
			for j, v := range p.V {
				p.V[j] = math.Abs(v) + 0.1*f.Float64()
			}
			if loose := f.g.Gap(2*optimum, f.B, p.U, p.V, scratch); loose < gap-1e-13 {
				t.Fatalf("bounds on |v| lowered the gap from %v to %v", gap, loose)
			}
		}
		testenv.Near(t, "the gap without a witness", f.g.Gap(optimum, f.B, make([]float64, rows), make([]float64, cols), scratch), 1, 0)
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
	p := objective.Point{Beta: []float64{0.1}, R: []float64{0}, U: []float64{0}, V: []float64{0}}
	testenv.Near(t, "the KKT residual", g.KKT(&p, []int{0}, []float64{0}, 0, []float64{0}), 0, 1e-15)
}
