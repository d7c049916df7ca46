package ssn

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

const difference = 1e-6

// primal is the subproblem's objective, with r in place of Xβ − b.
func (f *fixture) primal(beta, r []float64) float64 {
	moved := floats.Distance(r, f.Target, 2)
	value := floats.Norm(r, 2) + f.Tau/2*moved*moved + f.Lambda[0]*f.Norm.Value(beta) - floats.Dot(f.Tilt, beta)
	for j, b := range beta {
		value += f.Sigma[j] / 2 * (b - f.Centre[j]) * (b - f.Centre[j])
	}
	return value
}

// phi is minus the Lagrangian at its minimisers β and y.
func (f *fixture) phi(d *dual) float64 {
	y := slices.Clone(d.w)
	floats.Scale(d.c, y)
	violation := testenv.Times(f.x, d.beta)
	floats.Sub(violation, f.B)
	floats.Sub(violation, y)
	return -f.primal(d.beta, y) - floats.Dot(d.u, violation)
}

func TestGradientMatchesFiniteDifferences(t *testing.T) {
	eachFixture(t, func(t *testing.T, f *fixture) {
		for i, got := range f.dualAt(f.u).gradient {
			unit := make([]float64, len(f.u))
			unit[i] = 1
			want := (f.phi(f.along(difference, unit)) - f.phi(f.along(-difference, unit))) / (2 * difference)
			testenv.Near(t, "∇φ", got, want, 1e-6)
		}
	})
}

func (h *hessian) times(x []float64) []float64 {
	product, between := slices.Clone(x), make([]float64, h.rank())
	floats.Scale(h.a, product)
	h.mulTransB(between, x)
	h.addB(product, between)
	return product
}

func TestHessianMatchesFiniteDifferences(t *testing.T) {
	eachFixture(t, func(t *testing.T, f *fixture) {
		h := hessian{dual: f.dualAt(f.u)}
		h.update()
		h.a = h.c / h.Tau
		if len(h.active) == 0 {
			t.Fatal("no column is active, so the Jacobian goes untested")
		}
		for range 5 {
			direction := f.scaled(len(f.u), 1)
			want := f.along(difference, direction).gradient
			floats.Sub(want, f.along(-difference, direction).gradient)
			floats.Scale(1/(2*difference), want)
			testenv.AllNear(t, "H·d", h.times(direction), want, 1e-6)
		}
	})
}

func TestSlopeNeedsNoProductYetMatchesTheGradient(t *testing.T) {
	eachFixture(t, func(t *testing.T, f *fixture) {
		direction := f.scaled(len(f.u), 1)
		r := f.dualAt(f.u).along(direction)
		for _, alpha := range []float64{0, 1e-3, 0.4, 3} {
			testenv.Near(t, "the slope", r.slope(alpha), floats.Dot(f.along(alpha, direction).gradient, direction), 1e-10)
		}
	})
}

func TestGapIsPrimalMinusDual(t *testing.T) {
	eachFixture(t, func(t *testing.T, f *fixture) {
		d := f.dualAt(f.u)
		testenv.Near(t, "the gap", d.gap(), f.primal(d.beta, d.residual)+f.phi(d), 1e-9)
	})
}
