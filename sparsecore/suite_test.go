package sparsecore_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// subject is one penalty beside its definition, with a source of test points.
type subject struct {
	sparsecore.Screener
	definition verify.Penalty
	n          int
	testenv.Random
}

// forEach runs a property many times on every penalty of a list, at several sizes.
func forEach(t *testing.T, list func(n int) []verify.Named, property func(*testing.T, subject)) {
	t.Helper()
	const draws = 40
	for k, named := range list(1) {
		t.Run(named.Name, func(t *testing.T) {
			for _, n := range []int{1, 2, 7, 24} {
				definition := list(n)[k].Penalty
				s := subject{definition.Build().(sparsecore.Screener), definition, n, testenv.NewRandom(uint64(n))}
				for draw := 0; draw < draws && !t.Failed(); draw++ {
					property(t, s)
				}
			}
		})
	}
}

// awkward returns a vector that may have zeros and ties.
func (s subject) awkward() []float64 {
	z := s.Vector(s.n)
	floats.Scale(2, z)
	if s.IntN(2) == 0 {
		for j := range z {
			z[j] = math.Round(z[j])
		}
	}
	return z
}

// feasible mends z where it breaks β ≥ 0.
func (s subject) feasible(z []float64) []float64 {
	for j := range z {
		if s.definition.Positive {
			z[j] = math.Abs(z[j])
		}
	}
	return z
}

func (s subject) positive() float64 { return math.Exp(s.NormFloat64() - 0.5) }

// prox also checks that every entry is written and the input is left alone.
func (s subject) prox(t *testing.T, z []float64, step float64, jacobian *sparsecore.Factor) []float64 {
	t.Helper()
	x, given := slices.Repeat([]float64{math.NaN()}, s.n), slices.Clone(z)
	s.Prox(x, given, step, jacobian)
	testenv.AllNear(t, "the input of Prox", given, z, 0)
	return x
}

func minus(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

func plus(a []float64, factor float64, b []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(a)), a, factor, b)
}

// derivative is the central difference of f at z along d.
func derivative(f func([]float64) []float64, z, d []float64) []float64 {
	const h = 1e-6
	difference := minus(f(plus(z, h, d)), f(plus(z, -h, d)))
	floats.Scale(1/(2*h), difference)
	return difference
}

func gramOf(factor *sparsecore.Factor, n int) *mat.Dense {
	gram := mat.NewDense(n, n, nil)
	for k := range factor.Len() {
		index, value := factor.Column(k)
		for a, i := range index {
			for b, j := range index {
				gram.Set(i, j, gram.At(i, j)+value[a]*value[b])
			}
		}
	}
	return gram
}

func TestValueAndDualMatchTheirDefinitions(t *testing.T) {
	forEach(t, verify.AllPenalties, func(t *testing.T, s subject) {
		z := s.awkward()
		testenv.Near(t, "p(z)", s.Value(z), s.definition.Norm(z), 1e-12)
		testenv.Near(t, "p*(z)", s.Dual(z), s.definition.Dual(z), 1e-12)
		beta := s.feasible(s.awkward())
		testenv.Near(t, "p(β)", s.Value(beta), s.definition.Norm(beta), 1e-12)
		for _, scale := range []float64{0, 1e-100, 1e100} {
			testenv.Near(t, "p*(c·z)", s.Dual(plus(make([]float64, s.n), scale, z)), scale*s.Dual(z), 1e-12*scale)
		}
	})
}

// No β beats p*(v), and the prox just below that level points to one that attains it.
func TestDualIsTheLargestRatio(t *testing.T) {
	forEach(t, verify.AllPenalties, func(t *testing.T, s subject) {
		v, beta := s.awkward(), s.feasible(s.awkward())
		dual := s.Dual(v)
		if floats.Dot(v, beta) > dual*s.Value(beta)+1e-12 {
			t.Errorf("%v beats p*(%v) = %v", beta, v, dual)
		}
		if dual == 0 {
			return
		}
		best := s.prox(t, v, dual*(1-1e-7), nil)
		testenv.Near(t, "the best ratio", floats.Dot(v, best)/s.Value(best), dual, 1e-6*dual)
		testenv.AllNear(t, "the prox above p*(v)", s.prox(t, v, dual*(1+1e-12), nil), make([]float64, s.n), 0)
	})
}

func TestProxMinimisesItsObjective(t *testing.T) {
	forEach(t, verify.AllPenalties, func(t *testing.T, s subject) {
		z, step := s.awkward(), s.positive()
		x := s.prox(t, z, step, nil)
		testenv.AllNear(t, "the prox", x, s.definition.Prox(z, step), 1e-13)
		cost := func(x []float64) float64 { return step*s.definition.Norm(x) + math.Pow(floats.Distance(x, z, 2), 2)/2 }
		for _, distance := range []float64{1e-4, 1e-2, 1} {
			if other := s.feasible(plus(x, distance, s.awkward())); cost(other) < cost(x)-1e-12 {
				t.Errorf("%v beats the prox %v of %v", other, x, z)
			}
		}
		for j := range z {
			if z[j] == 0 && x[j] != 0 {
				t.Errorf("the prox %v of %v moves a zero", x, z)
			}
		}
	})
}

// z − Prox(z) is the projection of z on the dual ball of radius t.
func TestMoreausIdentity(t *testing.T) {
	forEach(t, verify.AllPenalties, func(t *testing.T, s subject) {
		z, step := s.awkward(), s.positive()
		x := s.prox(t, z, step, nil)
		rest := minus(z, x)
		testenv.Near(t, "p*(z − x)", s.Dual(rest), min(step, s.Dual(z)), 1e-12)
		testenv.Near(t, "⟨z − x, x⟩", floats.Dot(rest, x), step*s.Value(x), 1e-11)
	})
}

func TestJacobianMatchesFiniteDifferences(t *testing.T) {
	var factor sparsecore.Factor
	forEach(t, verify.AllPenalties, func(t *testing.T, s subject) {
		z, d, step := s.Vector(s.n), s.Vector(s.n), s.positive()
		factor.Reset()
		testenv.AllNear(t, "the prox with a Jacobian", s.prox(t, z, step, &factor), s.prox(t, z, step, nil), 0)
		want := derivative(func(z []float64) []float64 { return s.prox(t, z, step, nil) }, z, d)
		testenv.AllNear(t, "PPᵀd", testenv.Times(gramOf(&factor, s.n), d), want, 1e-7)
	})
}

// At a kink the Jacobian is one of many, but all lie between 0 and I.
func TestJacobianAtKinksIsAContraction(t *testing.T) {
	forEach(t, verify.AllPenalties, func(t *testing.T, s subject) {
		var factor sparsecore.Factor
		s.prox(t, s.awkward(), 1, &factor)
		d := s.Vector(s.n)
		if along := floats.Dot(d, testenv.Times(gramOf(&factor, s.n), d)); !(along <= floats.Dot(d, d)+1e-12) {
			t.Errorf("dᵀPPᵀd is %v, above ‖d‖² = %v", along, floats.Dot(d, d))
		}
	})
}

// With a step for each block, the prox is that of the norm with those steps as weights.
func TestProxEachFollowsEachBlocksStep(t *testing.T) {
	type blockwise interface {
		ProxEach(dst, z, t []float64, jacobian *sparsecore.Factor)
		Equalise(values []float64)
	}
	forEach(t, verify.AllPenalties, func(t *testing.T, s subject) {
		p, ok := s.Screener.(blockwise)
		if ok == s.definition.Sorted {
			t.Fatalf("blockwise is %t", ok)
		}
		if !ok {
			return
		}
		z, d, steps := s.Vector(s.n), s.Vector(s.n), make([]float64, s.n)
		for j := range steps {
			steps[j] = s.positive()
		}
		total := floats.Sum(steps)
		p.Equalise(steps)
		testenv.Near(t, "the sum of the steps", floats.Sum(steps), total, 1e-12)
		weighted := s.definition
		weighted.Weights = slices.Clone(steps)
		if s.definition.Weights != nil {
			floats.Mul(weighted.Weights, s.definition.Weights)
		}
		var factor sparsecore.Factor
		x := make([]float64, s.n)
		p.ProxEach(x, z, steps, &factor)
		testenv.AllNear(t, "the prox", x, weighted.Prox(z, 1), 1e-13)
		want := derivative(func(z []float64) []float64 { return weighted.Prox(z, 1) }, z, d)
		testenv.AllNear(t, "PPᵀd", testenv.Times(gramOf(&factor, s.n), d), want, 1e-7)
	})
}

func TestRestrictHoldsTheOtherColumnsAtZero(t *testing.T) {
	forEach(t, verify.AllPenalties, func(t *testing.T, s subject) {
		columns := s.Perm(s.n)[:s.IntN(s.n+1)] // none, some or all, cutting through groups
		slices.Sort(columns)
		z, whole := s.awkward()[:len(columns)], make([]float64, s.n)
		spread := func(part []float64) []float64 {
			for k, j := range columns {
				whole[j] = part[k]
			}
			return whole
		}
		part, x, step := s.Restrict(columns), make([]float64, len(columns)), s.positive()
		testenv.Near(t, "the value", part.Value(z), s.definition.Norm(spread(z)), 1e-12)
		testenv.Near(t, "the dual norm", part.Dual(z), s.definition.Dual(spread(z)), 1e-12)
		part.Prox(x, z, step, nil)
		want := s.definition.Prox(spread(z), step)
		testenv.AllNear(t, "the prox", spread(x), want, 1e-13)
		if s.definition.Fold != "" {
			testenv.Near(t, "the total", part.(concave).Total(x, step), s.definition.Total(spread(x), step), 1e-12)
		}
	})
}

func TestLargerMagnitudesNeverLowerTheDual(t *testing.T) {
	forEach(t, verify.AllPenalties, func(t *testing.T, s subject) {
		v := s.awkward()
		before, j := s.Dual(v), s.IntN(s.n)
		v[j] = math.Abs(v[j]) + s.positive()
		if s.Dual(v) < before-1e-12 {
			t.Errorf("raising entry %d of %v lowered p* from %v to %v", j, v, before, s.Dual(v))
		}
	})
}

func TestSlackFlagsEveryViolation(t *testing.T) {
	forEach(t, verify.AllPenalties, func(t *testing.T, s subject) {
		v, norms, slack := s.awkward(), make([]float64, s.n), make([]float64, s.n)
		for j := range norms {
			if v[j] != 0 || s.IntN(2) == 0 { // else a column of zeros
				norms[j] = math.Exp(5 * s.NormFloat64())
			}
		}
		lambda := s.positive()
		s.Slack(slack, v, norms, lambda)
		flagged, entering := make([]float64, s.n), s.definition.Prox(v, lambda)
		for j, room := range slack {
			if math.IsNaN(room) || math.Abs(entering[j]) > 1e-12 && room > 0 {
				t.Errorf("column %d of %v has the slack %v at λ = %v", j, v, room, lambda)
			}
			if room <= 0 {
				flagged[j] = v[j]
			}
			if labels := s.definition.Labels; labels != nil && room != slack[slices.Index(labels, labels[j])] {
				t.Errorf("the slacks %v split a group of %v", slack, labels)
			}
		}
		testenv.Near(t, "p* of the flagged columns", max(s.Dual(flagged), lambda), max(s.Dual(v), lambda), 1e-12)

		s.Slack(slack, make([]float64, s.n), norms, lambda)
		if !(floats.Min(slack) > 0) && !slices.Contains(s.definition.Weights, 0) {
			t.Errorf("at v = 0 the slacks are %v", slack)
		}
	})
}

// If short columns came first, a working set could miss the violation for ever.
func TestSLOPEViolatorsEnterByTheirCorrelation(t *testing.T) {
	slack := make([]float64, 3)
	sparsecore.SLOPE([]float64{1, 1, 0}).(sparsecore.Screener).Slack(slack, []float64{0.1, -5, 2}, []float64{1e-6, 1e6, 1}, 1)
	if !(slack[1] < slack[2] && slack[2] < slack[0]) {
		t.Errorf("the slacks are %v", slack)
	}
}

func TestDerivativesOnTheSupportMatchFiniteDifferences(t *testing.T) {
	type smooth interface {
		Derivatives(gradient, beta []float64, lambda float64, addHessian func(i, j int, h float64))
	}
	forEach(t, verify.AllPenalties, func(t *testing.T, s subject) {
		p, ok := s.Screener.(smooth)
		if !ok {
			return
		}
		beta, d, lambda := s.feasible(s.Vector(s.n)), s.Vector(s.n), s.positive()
		for j := range beta {
			if math.Abs(beta[j]) < 0.2 {
				beta[j], d[j] = 0, 0
			}
		}
		gradient := func(beta []float64) []float64 {
			g := make([]float64, s.n)
			p.Derivatives(g, beta, lambda, nil)
			return g
		}
		slope := derivative(func(beta []float64) []float64 { return []float64{s.definition.Total(beta, lambda)} }, beta, d)
		testenv.Near(t, "the slope", floats.Dot(gradient(beta), d), slope[0], 1e-6)
		curvature := make([]float64, s.n)
		p.Derivatives(make([]float64, s.n), beta, lambda, func(i, j int, h float64) { curvature[i] += h * d[j] })
		testenv.AllNear(t, "the Hessian times d", curvature, derivative(gradient, beta, d), 1e-6)
	})
}

func TestFactorKeepsItsColumnsApart(t *testing.T) {
	var factor sparsecore.Factor
	index, value := []int{2, 0}, []float64{3, 4}
	factor.Add(index, value)
	factor.Add(nil, nil)
	index[0], value[0] = 1, 5
	factor.Add(index[:1], value[:1])
	testenv.AllNear(t, "PPᵀ", gramOf(&factor, 3).RawMatrix().Data, []float64{16, 0, 12, 0, 25, 0, 12, 0, 9}, 0)
	if factor.Len() != 3 {
		t.Errorf("%d columns, want 3", factor.Len())
	}
	factor.Reset()
	if factor.Len() != 0 {
		t.Errorf("%d columns after Reset", factor.Len())
	}
}
