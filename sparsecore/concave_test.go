package sparsecore_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg/internal/ability"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

type concave = ability.Concave[sparsecore.Norm]

func TestSCADAndMCPInClosedForm(t *testing.T) {
	l1 := sparsecore.L1(nil)
	for _, c := range []struct {
		penalty    sparsecore.Norm
		beta, want float64 // at λ = 2
	}{
		{sparsecore.SCAD(l1, 3), -1.5, 3},
		{sparsecore.SCAD(l1, 3), 4, 7},
		{sparsecore.SCAD(l1, 3), 1e300, 8},
		{sparsecore.SCAD(l1, 3, 0.5), 2, 3.5},
		{sparsecore.MCP(l1, 3), 3, 4.5},
		{sparsecore.MCP(l1, 3), -7, 6},
		{sparsecore.MCP(sparsecore.L1([]float64{2}), 3), 100, 24},
	} {
		testenv.Near(t, "the penalty", c.penalty.(concave).Total([]float64{c.beta}, 2), c.want, 1e-14)
	}
}

func TestTotalAndStationarityMatchTheirDefinitions(t *testing.T) {
	forEach(t, verify.FoldedPenalties, func(t *testing.T, s subject) {
		p, beta, v, lambda := s.Screener.(concave), s.awkward(), s.awkward(), s.positive()
		testenv.Near(t, "the total", p.Total(beta, lambda), s.definition.Total(beta, lambda), 1e-11)
		s.feasible(beta)
		testenv.Near(t, "the total", p.Total(beta, lambda), s.definition.Total(beta, lambda), 1e-11)
		testenv.Near(t, "the stationarity", p.Stationarity(beta, v, lambda), s.definition.Stationarity(beta, v, lambda), 1e-11)
		testenv.Near(t, "the convex part", p.Convex().Value(beta), s.definition.Norm(beta), 1e-12)
		if _, still := p.Convex().(concave); still {
			t.Error("the convex part is concave")
		}
	})
}

func TestTiltIsTheGradientOfAConvexQ(t *testing.T) {
	forEach(t, verify.FoldedPenalties, func(t *testing.T, s subject) {
		beta, other, lambda := s.feasible(s.awkward()), s.feasible(s.awkward()), s.positive()
		tilt := s.Vector(s.n)
		s.Screener.(concave).Tilt(tilt, beta, lambda)
		signed := s.definition
		signed.Positive = false // q is the same, and defined on both sides of zero
		q := func(beta []float64) []float64 {
			return []float64{lambda*signed.Norm(beta) - signed.Total(beta, lambda)}
		}
		d := s.Vector(s.n)
		testenv.Near(t, "the slope of q", floats.Dot(tilt, d), derivative(q, beta, d)[0], 1e-6)
		if tangent := q(beta)[0] + floats.Dot(tilt, minus(other, beta)); q(other)[0] < tangent-1e-11 {
			t.Errorf("q(%v) lies below its tangent at %v", other, beta)
		}
	})
}

// The minimiser lies on the ray from 0 through z in each block, which a grid can search.
func TestWholeProxBeatsBruteForce(t *testing.T) {
	forEach(t, verify.FoldedPenalties, func(t *testing.T, s subject) {
		z, x, step, lambda := s.awkward(), s.Vector(s.n), s.positive(), s.positive()
		s.Screener.(concave).WholeProx(x, z, step, lambda)
		cost := func(x []float64) float64 {
			return step*s.definition.Total(x, lambda) + math.Pow(floats.Distance(x, z, 2), 2)/2
		}
		const points = 200
		least, chosen, labels, ray := cost(x), s.IntN(s.n), s.definition.Labels, s.definition.Prox(z, 0)
		for k := range points + 1 {
			other := plus(x, 0, x)
			for j := range other {
				if j == chosen || labels != nil && labels[j] == labels[chosen] {
					other[j] = ray[j] * float64(k) / points
				}
			}
			if !(cost(other) >= least-1e-11) {
				t.Fatalf("%v beats the prox %v of %v", other, x, z)
			}
		}
		pull := plus(make([]float64, s.n), 1/step, minus(z, x))
		testenv.Near(t, "the stationarity of the prox", s.definition.Stationarity(x, pull, lambda), 0, 1e-10)
	})
}

func TestContinuousProxMeansThatTheProxDoesNotJump(t *testing.T) {
	l1 := sparsecore.L1(nil)
	for k, penalty := range []sparsecore.Norm{
		sparsecore.SCAD(l1, 3, 0.6), sparsecore.SCAD(l1, 3, 0.5), sparsecore.SCAD(l1, 3, 0.4),
		sparsecore.MCP(l1, 2, 0.6), sparsecore.MCP(l1, 2, 0.5), sparsecore.MCP(l1, 2, 0.4),
	} {
		p, x, jump := penalty.(concave), []float64{0}, 0.0
		for z := 0.0; z < 3; z += 1e-3 {
			previous := x[0]
			p.WholeProx(x, []float64{z}, 1, 1)
			jump = max(jump, x[0]-previous)
		}
		if p.ContinuousProx() != (jump < 0.1) {
			t.Errorf("penalty %d: ContinuousProx is %t, and the largest jump %v", k, p.ContinuousProx(), jump)
		}
	}
}

// The majoriser is the norm with a level for each block in place of λ, less ⟨tilt, x⟩.
func TestTheMajoriserLiesAboveThePenalty(t *testing.T) {
	forEach(t, verify.FoldedPenalties, func(t *testing.T, s subject) {
		beta, lambda := s.feasible(s.awkward()), s.positive()
		levels, tilt := s.Vector(s.n), s.Vector(s.n)
		s.Screener.(concave).Majorise(levels, tilt, beta, lambda)
		norm := s.definition
		norm.Weights = levels
		if s.definition.Weights != nil {
			floats.Mul(levels, s.definition.Weights)
		}
		room := func(x []float64) float64 { return norm.Norm(x) - floats.Dot(tilt, x) - s.definition.Total(x, lambda) }
		for _, distance := range []float64{1e-3, 1} {
			if x := s.feasible(plus(beta, distance, s.Vector(s.n))); room(x) < room(beta)-1e-11 {
				t.Errorf("the majoriser at %v is too low at %v", beta, x)
			}
		}
	})
}

func TestAGroupWhoseSquaresUnderflowCountsAsZero(t *testing.T) {
	p := sparsecore.SCAD(sparsecore.Group([]int{0, 0}, 0, nil), 3).(concave)
	v := []float64{3, 4}
	testenv.Near(t, "the stationarity", p.Stationarity([]float64{1e-200, 0}, v, 1), p.Stationarity([]float64{0, 0}, v, 1), 0)
}
