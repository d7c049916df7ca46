package plan_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/activeset"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/internal/descent"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/internal/plan"
	"github.com/sqrtreg/sqrtreg/internal/proxgrad"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// method is one under test, with the penalties and the storage that it takes.
type method struct {
	name   string
	route  objective.Route
	make   func(*driver.Set) driver.Method
	suits  func(verify.Penalty) bool
	sparse bool
}

func isL1(p verify.Penalty) bool      { return p.Labels == nil && !p.Sorted }
func hasBlocks(p verify.Penalty) bool { return !p.Sorted }

// gradients has no rival, and so takes all the steps that it may.
func gradients(set *driver.Set) driver.Method { return proxgrad.New(set, 1e9) }

var methods = []method{
	{"SSN-PMM", objective.SSNPMM, pmm.Prepared, func(verify.Penalty) bool { return true }, false},
	{"the Lasso's active set", objective.ActiveSet, activeset.Lasso, isL1, false},
	{"SLOPE's active set", objective.ActiveSet, activeset.SLOPE, func(p verify.Penalty) bool { return p.Sorted }, false},
	{"proximal gradients", objective.ProximalGradient, gradients, func(verify.Penalty) bool { return true }, false},
	{"proximal gradients on sparse columns", objective.ProximalGradient, gradients, func(verify.Penalty) bool { return true }, true},
	{"descent on the Gram matrix", objective.Descent, descent.OnGram, hasBlocks, false},
	{"descent on sparse columns", objective.Descent, func(s *driver.Set) driver.Method { return descent.OnSparse(s, false) }, hasBlocks, true},
}

func dataOf(t *testing.T, p verify.Problem, sparse bool, grids int) *driver.Data {
	t.Helper()
	x := p.X
	if sparse {
		x = testenv.Sparse(x)
	}
	reader := new(design.Reader)
	reader.Begin(t.Context())
	return driver.OnRows(testenv.Must(design.Prepare(testenv.Engine(t), testenv.Must(reader.Open(x)), p.B, design.Transform{})), grids)
}

// walk solves at shares of λmax, and returns the λ and the answer of each.
func walk(t *testing.T, p verify.Problem, data *driver.Data, rules []driver.Rule, shares ...float64) (lambdas []float64, answers []*objective.Answer) {
	t.Helper()
	solver, e := driver.New(data, rules, objective.Limits{Tolerance: 1e-9}), testenv.Engine(t)
	var gs []objective.Function
	for _, share := range shares {
		lambdas = append(lambdas, share*p.LambdaMax())
		gs = append(gs, objective.Function{Norm: penalty.Resolve(p.Penalty.Build()), Lambda: share * p.LambdaMax(), Sigma: p.Sigma})
	}
	for len(answers) < len(gs) {
		answers = append(answers, testenv.Must(solver.Minimise(t.Context(), e, gs[len(answers):]))...)
	}
	for k, a := range answers {
		if a.Status != objective.Converged {
			t.Fatalf("at %v of λmax the status is %q", shares[k], a.Status)
		}
	}
	return lambdas, answers
}

// alone is walk with one method, which must need no help.
func (m method) alone(t *testing.T, p verify.Problem, shares ...float64) (lambdas []float64, answers []*objective.Answer) {
	t.Helper()
	data := dataOf(t, p, m.sparse, 1)
	lambdas, answers = walk(t, p, data, append([]driver.Rule{{Method: m.make(driver.NewSet(data))}}, plan.Paper(data)...), shares...)
	for k, a := range answers {
		if a.Route != m.route || m.route != objective.SSNPMM && a.SSNSteps > 0 {
			t.Errorf("at %v of λmax the route is %q, with %d steps of SSN", shares[k], a.Route, a.SSNSteps)
		}
	}
	return lambdas, answers
}

func correlated(seed uint64, rows, cols int) verify.Problem {
	random := testenv.NewRandom(seed)
	x, common := random.Matrix(rows, cols), random.Vector(rows)
	x.Apply(func(i, j int, v float64) float64 { return (v + 0.7*common[i]) * (1 + float64(j%3)/2) }, x)
	beta := make([]float64, cols)
	beta[0], beta[2], beta[cols-1] = 2, -1, 1
	return verify.Problem{X: x, B: floats.AddTo(make([]float64, rows), testenv.Times(x, beta), random.Vector(rows))}
}

// With orthonormal columns, β is the prox of c = Xᵀb at the threshold t = λ‖r‖, and
// ‖r‖² = ρ² + ‖c − β‖², where ρ is the residual of least squares. Bisection finds t.
func orthonormalSolution(p verify.Problem) []float64 {
	c := testenv.Times(p.X.T(), p.B)
	left := floats.Dot(p.B, p.B) - floats.Dot(c, c)
	low, high := 0.0, p.Lambda*floats.Norm(p.B, 2)
	for range 100 {
		t := (low + high) / 2
		if p.Lambda*math.Sqrt(left+math.Pow(floats.Distance(c, p.Penalty.Prox(c, t), 2), 2)) > t {
			low = t
		} else {
			high = t
		}
	}
	return p.Penalty.Prox(c, low)
}

func TestEachMethodFindsTheClosedFormOfOrthonormalColumns(t *testing.T) {
	const rows, cols = 150, 70
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(testenv.NewRandom(1).Matrix(rows, cols))
	qr.QTo(&q)
	p := verify.Problem{X: mat.DenseCopyOf(q.Slice(0, rows, 0, cols)), B: testenv.NewRandom(2).Vector(rows)}
	for _, m := range methods {
		for _, named := range verify.ConvexPenalties(cols) {
			if !m.suits(named.Penalty) {
				continue
			}
			t.Run(m.name+" "+named.Name, func(t *testing.T) {
				p.Penalty = named.Penalty
				lambdas, answers := m.alone(t, p, 1.1, 0.9, 0.8, 0.5, 0.1)
				for k, a := range answers {
					p.Lambda = lambdas[k]
					testenv.AllNear(t, "β", a.Beta(cols), orthonormalSolution(p), 1e-7)
				}
			})
		}
	}
}

// bestSigns tries every pattern of signs. On each, the objective is smooth with a closed-form minimum.
func bestSigns(p verify.Problem) float64 {
	rows, cols := p.X.Dims()
	best := floats.Norm(p.B, 2)
	for pattern := 1; pattern < int(math.Pow(3, float64(cols))); pattern++ {
		var support []int
		var signs []float64
		for j, rest := 0, pattern; rest > 0; j, rest = j+1, rest/3 {
			if rest%3 > 0 {
				support, signs = append(support, j), append(signs, float64(3-2*(rest%3)))
			}
		}
		x := mat.NewDense(rows, len(support), nil)
		x.Apply(func(i, k int, _ float64) float64 { return p.X.At(i, support[k]) }, x)
		var inverse mat.Dense
		inverse.Mul(x.T(), x)
		if inverse.Inverse(&inverse) != nil {
			continue
		}
		fitted, shrinkage := testenv.Times(&inverse, testenv.Times(x.T(), p.B)), testenv.Times(&inverse, signs)
		threshold := p.Lambda * floats.Distance(testenv.Times(x, fitted), p.B, 2) / math.Sqrt(1-p.Lambda*p.Lambda*floats.Dot(signs, shrinkage))
		floats.AddScaled(fitted, -threshold, shrinkage)
		if value := floats.Distance(testenv.Times(x, fitted), p.B, 2) + p.Lambda*floats.Norm(fitted, 1); value < best {
			best = value
		}
	}
	return best
}

func TestEachMethodMatchesASearchOfAllSigns(t *testing.T) {
	for seed := range uint64(5) {
		p := correlated(seed, 12, 6)
		for _, m := range methods {
			if !m.suits(p.Penalty) {
				continue
			}
			lambdas, answers := m.alone(t, p, 0.8, 0.3, 0.02)
			for k, a := range answers {
				p.Lambda = lambdas[k]
				testenv.Near(t, fmt.Sprint(m.name, " on seed ", seed), a.Objective, bestSigns(p), 1e-8)
			}
		}
	}
}

func TestTheDescentAloneSolvesRidgesAndBothStages(t *testing.T) {
	const cols = 90
	for _, m := range methods[5:] {
		for _, named := range verify.AllPenalties(cols) {
			for _, ridge := range []float64{0, 0.5} {
				if !m.suits(named.Penalty) {
					continue
				}
				t.Run(fmt.Sprint(m.name, " ", named.Name, " ", ridge), func(t *testing.T) {
					p := correlated(3, 120, cols)
					p.Penalty, p.Sigma = named.Penalty, ridge
					lambdas, answers := m.alone(t, p, 0.7, 0.6, 0.5, 0.2)
					for k, a := range answers {
						p.Lambda = lambdas[k]
						if checked := p.Certify(a.Beta(cols), nil).Error; !(checked <= 2e-9) {
							t.Errorf("at λ = %v the checker finds the error %.3g", p.Lambda, checked)
						}
					}
				})
			}
		}
	}
}

func TestProximalGradientsAloneSolveRidgesOnWideRows(t *testing.T) {
	const cols = 200
	for _, named := range verify.ConvexPenalties(cols) {
		for _, ridge := range []float64{0, 0.5} {
			p := correlated(3, 40, cols)
			p.Penalty, p.Sigma = named.Penalty, ridge
			lambdas, answers := methods[3].alone(t, p, 0.9, 0.8, 0.7)
			for k, a := range answers {
				p.Lambda = lambdas[k]
				if checked := p.Certify(a.Beta(cols), nil).Error; !(checked <= 2e-9) {
					t.Errorf("%s with the ridge %v at λ = %v: the checker finds the error %.3g", named.Name, ridge, p.Lambda, checked)
				}
			}
		}
	}
}

func TestProximalGradientsLeaveNearlyEqualColumnsToTheirRival(t *testing.T) {
	const rows, cols = 400, 300
	random := testenv.NewRandom(1)
	x := random.Matrix(rows, cols)
	for j := 1; j < cols; j++ {
		for i := range rows {
			x.Set(i, j, 0.99*x.At(i, j-1)+0.14*x.At(i, j))
		}
	}
	p := verify.Problem{X: x, B: random.Vector(rows), Penalty: verify.ConvexPenalties(cols)[6].Penalty}
	data := dataOf(t, p, false, 1)
	_, answers := walk(t, p, data, plan.Default(data, penalty.Resolve(p.Penalty.Build()), plan.Terms{}), 0.01, 0.009, 0.008)
	if last := answers[2]; last.Route != objective.ActiveSet || len(last.Support) < 100 || last.Iterations > 1 {
		t.Errorf("%d columns come by %q in %d iterations", len(last.Support), last.Route, last.Iterations)
	}
}

func TestTheActiveSetFollowsAPathIntoExactFits(t *testing.T) {
	p := correlated(4, 25, 300)
	data := dataOf(t, p, false, 0)
	_, papers := walk(t, p, data, plan.Paper(data), 0.002)
	_, answers := methods[1].alone(t, p, 0.5, 0.1, 0.01, 0.005, 0.002)
	last := answers[len(answers)-1]
	testenv.AllNear(t, "β", last.Beta(300), papers[0].Beta(300), 1e-6)
	if last.ResidualNorm > 1e-9 || len(last.Support) != 25 || last.Iterations > 0 {
		t.Errorf("‖r‖ = %v on %d columns after %d iterations, want the exact fit of the λ before", last.ResidualNorm, len(last.Support), last.Iterations)
	}
}

func TestTheDefaultPlanTakesTheRoutesOfItsTable(t *testing.T) {
	small, large := correlated(5, 40, 60), correlated(6, 110, 10000)
	groups := func(n int) verify.Penalty {
		return verify.Penalty{Labels: slices.Repeat([]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, n/10)}
	}
	unrelated := verify.Problem{X: testenv.NewRandom(7).Matrix(110, 10000), B: large.B}
	similar := verify.Problem{X: large.X, B: floats.AddTo(make([]float64, 110), large.B, mat.Col(nil, 5, large.X))}
	square := verify.Problem{X: testenv.NewRandom(8).Matrix(1500, 500), B: testenv.NewRandom(9).Vector(1500)}
	sorted := func(n int) verify.Penalty { return verify.ConvexPenalties(n)[6].Penalty }
	manyGroups := groups(10000)
	for j := range manyGroups.Labels {
		manyGroups.Labels[j] = j / 2
	}
	for name, c := range map[string]struct {
		verify.Problem
		penalty      verify.Penalty
		grids        int
		share, ridge float64
		want         objective.Route
	}{
		"one fit":                 {Problem: large, want: objective.SSNPMM},
		"one fit with a ridge":    {Problem: large, ridge: 1, want: objective.SSNPMM},
		"one fit with groups":     {Problem: large, penalty: manyGroups, want: objective.SSNPMM},
		"one exact fit":           {Problem: unrelated, share: 0.01, want: objective.ActiveSet},
		"one on similar columns":  {Problem: similar, share: 0.02, want: objective.SSNPMM},
		"a grid":                  {Problem: large, grids: 1, want: objective.ActiveSet},
		"a grid with groups":      {Problem: large, penalty: manyGroups, grids: 1, want: objective.Descent},
		"a small fit":             {Problem: small, want: objective.ActiveSet},
		"a small fit with groups": {Problem: small, penalty: groups(60), share: 0.9, want: objective.Descent},
		"SLOPE":                   {Problem: small, penalty: sorted(60), want: objective.ActiveSet},
		"SLOPE near an exact fit": {Problem: large, penalty: sorted(10000), share: 0.02, want: objective.SSNPMM},
		"SLOPE on many columns":   {Problem: square, penalty: sorted(500), share: 0.2, want: objective.ProximalGradient},
		"many groups":             {Problem: square, penalty: verify.Penalty{Labels: manyGroups.Labels[:500]}, share: 0.2, want: objective.ProximalGradient},
		"stage II":                {Problem: large, penalty: verify.Penalty{Fold: verify.MCP, Gamma: 3}, want: objective.Descent},
	} {
		p := c.Problem
		p.Penalty, p.Sigma = c.penalty, c.ridge
		data := dataOf(t, p, false, c.grids)
		rules := plan.Default(data, penalty.Resolve(p.Penalty.Build()).Convex(), plan.Terms{Ridge: c.ridge > 0, Concave: c.penalty.Fold != ""})
		if _, answers := walk(t, p, data, rules, cmp.Or(c.share, 0.7)); answers[0].Route != c.want {
			t.Errorf("%s goes by %q, not %q", name, answers[0].Route, c.want)
		}
	}
}
