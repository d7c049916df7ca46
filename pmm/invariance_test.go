package pmm_test

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
	"github.com/sqrtreg/sqrtreg/pmm"
)

func TestEveryMatrixTypeGivesTheSameFit(t *testing.T) {
	for _, r := range regimes {
		p := planted(r.rows, r.cols, 6)
		x := mat.DenseCopyOf(p.X)
		testenv.NewRandom(1).Thin(x, 0.5)
		testenv.RoundToSingle(x)
		p.X = x
		p = penalised(p, verify.Penalty{}, r.share)
		tight := pmm.Settings{Tolerance: 1e-10}
		want, b := solve(t, p, tight).Beta(), slices.Clone(p.B)
		for _, storage := range testenv.Storages() {
			t.Run(r.name+" "+storage.Name, func(t *testing.T) {
				p.X = storage.Of(x)
				testenv.AllNear(t, "β", solve(t, p, tight).Beta(), want, 1e-7)
				if !mat.Equal(p.X, x) || !slices.Equal(p.B, b) {
					t.Error("the caller's data changed")
				}
			})
		}
	}
}

func TestAnExpansionFitsLikeItsStoredCopy(t *testing.T) {
	p, tight := planted(150, 6, 3), pmm.Settings{Tolerance: 1e-10}
	p.X = testenv.Must(linalg.NewPolynomial(p.X, 4))
	p = penalised(p, verify.Penalty{}, 0.05)
	got := solve(t, p, tight).Beta()
	p.X = mat.DenseCopyOf(p.X)
	testenv.AllNear(t, "β", got, solve(t, p, tight).Beta(), 1e-7)
}

func TestThreadsDoNotChangeABit(t *testing.T) {
	testenv.Long(t)
	for _, shape := range [][2]int{{300, 3000}, {4000, 200}} { // large enough to be shared out
		data := penalised(planted(shape[0], shape[1], 20), verify.Penalty{Fold: verify.MCP, Gamma: 3}, 0.3)
		for _, x := range []mat.Matrix{data.X, mat.DenseCopyOf(data.X), testenv.Sparse(data.X)} {
			p := data.Build()
			p.X = x
			var results [3]string
			var group sync.WaitGroup
			for k, threads := range [...]int{1, 2, 5} { // side by side, on one X and one penalty
				group.Go(func() {
					result, err := pmm.Solve(t.Context(), p, &pmm.Settings{Threads: threads})
					if err != nil {
						t.Error(err)
					}
					results[k] = fmt.Sprint(result)
				})
			}
			group.Wait()
			if results[1] != results[0] || results[2] != results[0] {
				t.Errorf("%v %T: the results differ", shape, x)
			}
		}
	}
}

func TestUnitsOnlyRescaleTheFit(t *testing.T) {
	for _, r := range regimes {
		base := penalised(planted(r.rows, r.cols, 6), verify.Penalty{}, r.share)
		want := solve(t, base, pmm.Settings{Tolerance: 1e-10}).Beta()
		for _, units := range []struct{ b, x, spread float64 }{{1e-8, 1, 1}, {1e8, 1, 1}, {1e40, 1e-9, 1}, {1, 1e9, 1}, {1, 1, 1e9}} {
			t.Run(fmt.Sprint(r.name, units), func(t *testing.T) {
				p, x, scales := base, mat.DenseCopyOf(base.X), make([]float64, r.cols)
				for j := range scales {
					scales[j] = units.x * math.Pow(units.spread, math.Sin(float64(j)))
				}
				x.Apply(func(_, j int, v float64) float64 { return v * scales[j] }, x)
				p.X, p.B, p.Penalty.Weights = x, floats.ScaleTo(make([]float64, r.rows), units.b, p.B), scales
				got := solve(t, p, pmm.Settings{}).Beta()
				floats.Mul(got, scales)
				floats.Scale(1/units.b, got)
				testenv.AllNear(t, "β", got, want, 1e-4)
			})
		}
	}
}

func TestDegenerateDataGiveTheClosedForm(t *testing.T) {
	// For x = (1, 0) and b = (3, 1), (3 − β)/‖r‖ = λ gives β = 3 − λ/√(1 − λ²).
	for _, c := range []struct {
		name    string
		x       *mat.Dense
		b, want []float64
	}{
		{"one entry", mat.NewDense(1, 1, []float64{2}), []float64{3}, []float64{1.5}},
		{"one row", mat.NewDense(1, 3, []float64{1, -4, 2}), []float64{2}, []float64{0, -0.5, 0}},
		{"one column", mat.NewDense(2, 1, []float64{1, 0}), []float64{3, 1}, []float64{2.25}},
		{"a zero column", mat.NewDense(2, 2, []float64{0, 1, 0, 0}), []float64{3, 1}, []float64{0, 2.25}},
		{"X is zero", mat.NewDense(2, 2, nil), []float64{3, 1}, []float64{0, 0}},
		{"b is zero", mat.NewDense(2, 2, []float64{1, 2, 3, 4}), []float64{0, 0}, []float64{0, 0}},
	} {
		for _, storage := range testenv.Storages() {
			t.Run(c.name+" "+storage.Name, func(t *testing.T) {
				p := verify.Problem{X: storage.Of(c.x), B: c.b, Lambda: 0.6}
				testenv.AllNear(t, "β", solve(t, p, pmm.Settings{Tolerance: 1e-10}).Beta(), c.want, 1e-8)
				_, n := c.x.Dims()
				for _, penalty := range verify.AllPenalties(n) {
					p.Penalty = penalty.Penalty
					solve(t, p, pmm.Settings{})
				}
			})
		}
	}
}

func TestEqualColumnsShareTheirCoefficient(t *testing.T) {
	const n = 150
	p, tight := penalised(planted(60, n, 5), verify.Penalty{}, 0.5), pmm.Settings{Tolerance: 1e-10}
	want := solve(t, p, tight).Beta()
	var twice mat.Dense
	twice.Augment(p.X, p.X)
	p.X = &twice
	beta := solve(t, p, tight).Beta()
	testenv.AllNear(t, "the sum over both copies", floats.AddTo(make([]float64, n), beta[:n], beta[n:]), want, 1e-7)
	p.Sigma = 0.1 // a ridge term makes the split even
	beta = solve(t, p, tight).Beta()
	testenv.AllNear(t, "the first copy", beta[:n], beta[n:], 1e-6)
}

func TestANoiselessSignalIsRecovered(t *testing.T) {
	p, truth := planted(200, 1000, 5), make([]float64, 1000)
	copy(truth[500:], []float64{1, -2, 0, 0, 3, 0, 0, -1, 2})
	p.B, p.Lambda = testenv.Times(p.X, truth), 3
	for _, fold := range []verify.Fold{"", verify.SCAD, verify.MCP} {
		p.Penalty = verify.Penalty{Fold: fold, Gamma: 3}
		testenv.AllNear(t, "β", solve(t, p, pmm.Settings{}).Beta(), truth, 1e-5)
	}
}

func TestALargeSupportOnSparseText(t *testing.T) {
	testenv.Long(t)
	data := testenv.Must(synth.Text{Rows: 2000, Cols: 6000, Entries: 60_000, Nonzeros: 50, Noise: 1}.Draw(1))
	p := verify.Problem{X: data.X, B: data.Y, Penalty: verify.Penalty{Weights: make([]float64, 6000)}, Lambda: 0.03}
	column := verify.Columns(p.X)
	for j := range p.Penalty.Weights {
		p.Penalty.Weights[j] = verify.Length(column(j))
	}
	if result := solve(t, p, pmm.Settings{}); len(result.Support) < 500 {
		t.Errorf("only %d nonzeros", len(result.Support))
	}
}
