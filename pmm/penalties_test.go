package pmm_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// regimes are the three kinds of problem that take different routes through the solver.
var regimes = []struct {
	name       string
	rows, cols int
	share      float64
	exact      bool
}{
	{"wide", 80, 600, 0.7, false},
	{"tall", 600, 50, 0.05, false},
	{"exact", 30, 400, 0.01, true},
}

func TestEveryNormReachesATightGap(t *testing.T) {
	for _, r := range regimes {
		t.Run(r.name, func(t *testing.T) {
			data := planted(r.rows, r.cols, 6)
			forEach(t, verify.ConvexPenalties(r.cols), func(t *testing.T, penalty verify.Penalty) {
				p := penalised(data, penalty, r.share)
				result := solve(t, p, pmm.Settings{Tolerance: 1e-8})
				if isExact(p, result) != r.exact || len(result.Support) == 0 {
					t.Errorf("‖r‖ = %.3g on %d columns", result.ResidualNorm, len(result.Support))
				}
			})
		})
	}
}

func TestEveryPenaltyTakesTheSection3Terms(t *testing.T) {
	testenv.Long(t)
	for _, r := range regimes {
		t.Run(r.name, func(t *testing.T) {
			data := planted(r.rows, r.cols, 6)
			forEach(t, verify.AllPenalties(r.cols), func(t *testing.T, penalty verify.Penalty) {
				p := penalised(data, penalty, r.share)
				for _, terms := range [][2]float64{{0.5, 0}, {0, 0.05}, {0.5, 0.05}} {
					p.Sigma, p.Tau = terms[0], terms[1]
					solve(t, p, pmm.Settings{})
				}
			})
		})
	}
}

// primalDual is the first-order method of Chambolle and Pock, on
// min over β, max over ‖u‖ ≤ 1 of ⟨u, Xβ − b⟩ + λp(β).
func primalDual(p verify.Problem, iterations int) []float64 {
	x := mat.DenseCopyOf(p.X)
	m, n := x.Dims()
	step := 1 / mat.Norm(x, 2) // the Frobenius norm bounds the spectral one
	beta, ahead, u := make([]float64, n), make([]float64, n), make([]float64, m)
	for range iterations {
		floats.AddScaled(u, step, testenv.Times(x, ahead))
		floats.AddScaled(u, -step, p.B)
		floats.Scale(1/max(floats.Norm(u, 2), 1), u)
		next := p.Penalty.Prox(floats.AddScaledTo(ahead, beta, -step, testenv.Times(x.T(), u)), step*p.Lambda)
		floats.SubTo(ahead, next, beta)
		floats.Add(ahead, next)
		beta = next
	}
	return beta
}

func TestEveryNormAgreesWithAFirstOrderMethod(t *testing.T) {
	data := planted(20, 24, 4)
	forEach(t, verify.ConvexPenalties(24), func(t *testing.T, penalty verify.Penalty) {
		p := penalised(data, penalty, 0.4)
		testenv.AllNear(t, "β", solve(t, p, pmm.Settings{Tolerance: 1e-10}).Beta(), primalDual(p, 10000), 1e-7)
	})
}

func TestDegenerateNormsReproduceTheLasso(t *testing.T) {
	for _, r := range regimes {
		t.Run(r.name, func(t *testing.T) {
			p, tight := penalised(planted(r.rows, r.cols, 6), verify.Penalty{}, r.share), pmm.Settings{Tolerance: 1e-10}
			want := solve(t, p, tight).Beta()
			singles := testenv.NewRandom(1).Perm(r.cols)
			forEach(t, []verify.Named{
				{Name: "groups of one", Penalty: verify.Penalty{Labels: singles}},
				{Name: "sparse groups of one", Penalty: verify.Penalty{Labels: singles, L1Ratio: 0.3}},
				{Name: "one group with only l1", Penalty: verify.Penalty{Labels: make([]int, r.cols), L1Ratio: 1}},
				{Name: "equal SLOPE weights", Penalty: verify.Penalty{Sorted: true, Weights: slices.Repeat([]float64{1}, r.cols)}},
			}, func(t *testing.T, penalty verify.Penalty) {
				p.Penalty = penalty
				testenv.AllNear(t, "β", solve(t, p, tight).Beta(), want, 1e-7)
			})
		})
	}
}

func TestStageTwoDescendsFromTheConvexFit(t *testing.T) {
	for _, r := range regimes {
		t.Run(r.name, func(t *testing.T) {
			data := planted(r.rows, r.cols, 6)
			forEach(t, verify.FoldedPenalties(r.cols), func(t *testing.T, penalty verify.Penalty) {
				p := penalised(data, penalty, r.share)
				result := solve(t, p, pmm.Settings{Progress: descending(t)})
				convex := p
				convex.Penalty.Fold = ""
				start := p.Certify(solve(t, convex, pmm.Settings{}).Beta(), nil).Objective
				if result.Objective > start*(1+1e-4) { // stage I stops at that tolerance
					t.Errorf("the objective is %v, above the %v of the convex fit", result.Objective, start)
				}
				if c := p.Certify(result.Beta(), nil); !isExact(p, result) && c.Error > defaultTolerance {
					t.Errorf("by its own residual, the stationarity is %.3g", c.Error)
				}
			})
		})
	}
}

func TestFoldedGroupsRemoveTheBias(t *testing.T) {
	const rows, cols, size, active = 200, 600, 5, 20
	random := testenv.NewRandom(2)
	x, truth, labels := random.Matrix(rows, cols), make([]float64, cols), make([]int, cols)
	for j := range labels {
		labels[j] = j / size
		if j < active {
			truth[j] = 1 + random.Float64()
		}
	}
	p := verify.Problem{X: x, B: testenv.Times(x, truth), Penalty: verify.Penalty{Labels: labels}, Lambda: 2.4}
	floats.Add(p.B, random.Vector(rows))
	var oracle mat.VecDense
	if err := oracle.SolveVec(x.Slice(0, rows, 0, active), mat.NewVecDense(rows, p.B)); err != nil {
		t.Fatal(err)
	}
	lassoError := floats.Distance(solve(t, p, pmm.Settings{}).Beta(), truth, 2)
	for _, fold := range []verify.Fold{verify.SCAD, verify.MCP} {
		p.Penalty = verify.Penalty{Labels: labels, Fold: fold, Gamma: 3, Knees: []float64{1 / math.Sqrt(rows)}}
		result := solve(t, p, pmm.Settings{})
		testenv.AllNear(t, "group "+string(fold), result.Coefficients, oracle.RawVector().Data, 1e-6)
		if got := floats.Distance(result.Beta(), truth, 2); got >= lassoError {
			t.Errorf("group %s has the error %.3g, and the group Lasso %.3g", fold, got, lassoError)
		}
	}
}

func TestLambdaMaxIsWhereTheModelStarts(t *testing.T) {
	data := planted(40, 150, 4)
	forEach(t, verify.AllPenalties(150), func(t *testing.T, penalty verify.Penalty) {
		above := solve(t, penalised(data, penalty, 1.001), pmm.Settings{})
		below := solve(t, penalised(data, penalty, 0.99), pmm.Settings{})
		if len(above.Support) > 0 || above.Iterations > 0 || len(below.Support) == 0 {
			t.Errorf("%d nonzeros after %d iterations above λmax, and %d below", len(above.Support), above.Iterations, len(below.Support))
		}
	})
}

// Under SLOPE no column need gain by entering alone: here 250 must enter together.
func TestALargeSLOPEClusterEnters(t *testing.T) {
	const n, cluster = 1000, 250
	random := testenv.NewRandom(3)
	x, b, weights := random.Matrix(30, n), random.Vector(30), make([]float64, n)
	x.Apply(func(i, j int, v float64) float64 {
		if j < cluster {
			return b[i] + 0.01*v
		}
		return 0.01 * v
	}, x)
	for j := range weights {
		weights[j] = 1 / math.Sqrt(float64(j+1))
	}
	p := penalised(verify.Problem{X: x, B: b}, verify.Penalty{Sorted: true, Weights: weights}, 0.95)
	if result := solve(t, p, pmm.Settings{}); len(result.Support) != cluster {
		t.Errorf("%d nonzeros, want %d", len(result.Support), cluster)
	}
}

// euclidean is a caller's norm with the three Norm methods and nothing else.
type euclidean struct{}

func (euclidean) Value(beta []float64) float64 { return floats.Norm(beta, 2) }
func (euclidean) Dual(v []float64) float64     { return floats.Norm(v, 2) }

func (euclidean) Prox(dst, z []float64, t float64, jacobian *sparsecore.Factor) {
	length := floats.Norm(z, 2)
	if length <= t {
		clear(dst)
		return
	}
	floats.ScaleTo(dst, 1-t/length, z)
	if jacobian == nil {
		return
	}
	all := make([]int, len(z))
	for j := range all {
		all[j] = j
		jacobian.Add([]int{j}, []float64{math.Sqrt(1 - t/length)})
	}
	jacobian.Add(all, floats.ScaleTo(make([]float64, len(z)), math.Sqrt(t/length)/length, z))
}

func TestACallersOwnNorm(t *testing.T) {
	for _, r := range regimes {
		t.Run(r.name, func(t *testing.T) {
			data := planted(r.rows, r.cols, 6)
			solveAs := func(t *testing.T, penalty verify.Penalty, own sparsecore.Norm) {
				p := penalised(data, penalty, r.share)
				result, err := pmm.Solve(t.Context(), pmm.Problem{X: p.X, B: p.B, Penalty: own, Lambda: p.Lambda}, nil)
				requireSolved(t, p, result, err, defaultTolerance)
			}
			weights := slices.Repeat([]float64{1 / math.Sqrt(float64(r.cols))}, r.cols)
			solveAs(t, verify.Penalty{Labels: make([]int, r.cols), Weights: weights}, euclidean{})
			forEach(t, verify.ConvexPenalties(r.cols), func(t *testing.T, penalty verify.Penalty) {
				solveAs(t, penalty, struct{ sparsecore.Norm }{penalty.Build()})
				solveAs(t, penalty, struct{ sparsecore.Screener }{penalty.Build().(sparsecore.Screener)})
			})
		})
	}
}
