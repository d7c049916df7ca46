package verify_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
)

func TestSumsSurviveCancellation(t *testing.T) {
	testenv.Near(t, "a sum", verify.Dot([]float64{1e20, 1, -1e20}, []float64{1, 3, 1}), 3, 0)
	testenv.Near(t, "a product", verify.Dot([]float64{1 + 0x1p-30, 1}, []float64{1 - 0x1p-30, -1}), -0x1p-60, 0)
}

func TestNormsInClosedForm(t *testing.T) {
	v := []float64{3, -4}
	for _, c := range []struct {
		penalty    verify.Penalty
		norm, dual float64
	}{
		{verify.Penalty{Weights: []float64{1, 2}}, 11, 3},
		{verify.Penalty{Positive: true}, math.Inf(1), 3},
		{verify.Penalty{Labels: []int{5, 5}}, 5 * math.Sqrt2, 5 / math.Sqrt2},
		{verify.Penalty{Labels: []int{5, 5}, L1Ratio: 0.5}, 3.5 + 2.5*math.Sqrt2, 25.0 / 7},
		{verify.Penalty{Sorted: true, Weights: []float64{2, 1}}, 11, 7.0 / 3},
	} {
		testenv.Near(t, "the norm", c.penalty.Norm(v), c.norm, 1e-14)
		testenv.Near(t, "the dual norm", c.penalty.Dual(v), c.dual, 1e-14)
	}
}

// With x = (1, 0), b = (3, 1) and λ = 0.6, the optimum is 2.6 at β = 2.25.
func oneColumn() verify.Problem {
	return verify.Problem{X: mat.NewDense(2, 1, []float64{1, 0}), B: []float64{3, 1}, Lambda: 0.6}
}

func TestNoWitnessMakesAWrongAnswerPass(t *testing.T) {
	p, random := oneColumn(), testenv.NewRandom(1)
	testenv.Near(t, "the gap at the optimum", p.Certify([]float64{2.25}, nil).Error, 0, 1e-15)
	testenv.Near(t, "λmax", p.LambdaMax(), 3/math.Sqrt(10), 1e-15)
	folded := p
	folded.Penalty = verify.Penalty{Fold: verify.MCP, Gamma: 2}
	for range 1000 {
		u := random.Vector(2)
		if c := p.Certify([]float64{2}, u); c.Error < 1-2.6/c.Objective {
			t.Errorf("%v proves a gap of %v", u, c.Error)
		}
		if c := folded.Certify([]float64{2}, u); c.Error < 0.05 {
			t.Errorf("%v proves a stationarity of %v", u, c.Error)
		}
	}
}

func TestCertifyAloneProvesOrRefutes(t *testing.T) {
	exact := verify.Problem{X: mat.NewDense(1, 2, []float64{1, 2}), B: []float64{2}, Lambda: 0.5}
	folded := oneColumn()
	folded.Penalty = verify.Penalty{Fold: verify.MCP, Gamma: 2}
	for _, c := range []struct {
		p     verify.Problem
		beta  []float64
		right bool
	}{
		{exact, []float64{0, 1}, true},
		{exact, []float64{2, 0}, false},
		{oneColumn(), []float64{2.24}, false},
		{folded, []float64{3}, true},
		{folded, []float64{2.99}, false},
	} {
		if got, refuted := c.p.CertifyAlone(t.Context(), c.beta, 1e-6); (got.Error <= 1e-6) != c.right || refuted == c.right {
			t.Errorf("%v has the error %v, and refuted is %t", c.beta, got.Error, refuted)
		}
	}
}
