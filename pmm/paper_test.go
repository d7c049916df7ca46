package pmm_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// instance is the ℓ1 problem of a row of a reference table.
func instance(t *testing.T, row testenv.Row) verify.Problem {
	t.Helper()
	data, err := dataset.ReadFile(t.Context(), testenv.DataFile(t, row["file"]), dataset.Options{})
	if err != nil {
		t.Fatal(err)
	}
	x := testenv.Must(linalg.NewPolynomial(data.X, int(row.Number("degree"))))
	return verify.Problem{X: x, B: data.Y, Lambda: row.Number("lambda")}
}

// stored multiplies an expansion out.
func stored(x mat.Matrix) mat.Matrix {
	m, n := x.Dims()
	data, column := make([]float64, 0, m*n), verify.Columns(x)
	for j := range n {
		data = append(data, column(j)...)
	}
	return testenv.Must(linalg.NewDense(m, n, linalg.ColMajor, data))
}

func checkOptimum(t *testing.T, result *pmm.Result, optimum float64) {
	t.Helper()
	const tableRounding = 1e-9
	testenv.Near(t, "the objective", result.Objective, optimum, defaultTolerance*optimum)
	if excess := (result.Objective - optimum) / optimum; result.Gap+tableRounding < excess {
		t.Errorf("the gap %.3g is below the error %.3g", result.Gap, excess)
	}
}

func TestLassoReachesTheReferenceOptima(t *testing.T) {
	for _, row := range testenv.Table(t, "lasso.tsv") {
		t.Run(row["instance"]+" at "+row["lambda_c"], func(t *testing.T) {
			checkOptimum(t, solve(t, instance(t, row), pmm.Settings{}), row.Number("optimum"))
		})
	}
}

func TestStoredExpansionsReachThemToo(t *testing.T) {
	for _, row := range testenv.Table(t, "lasso.tsv") {
		if name := row["instance"]; name != "mpg7" && name != "space_ga9" && name != "pyrim5" {
			continue
		}
		t.Run(row["instance"]+" at "+row["lambda_c"], func(t *testing.T) {
			p := instance(t, row)
			problem := p.Build()
			problem.X = stored(p.X)
			result, err := pmm.Solve(t.Context(), problem, nil)
			requireSolved(t, p, result, err, defaultTolerance)
			checkOptimum(t, result, row.Number("optimum"))
		})
	}
}

func TestHousingTakesFewPasses(t *testing.T) {
	p := instance(t, testenv.Row{"file": "housing_scale", "degree": "7", "lambda": "4.282833731907755"})
	result := solve(t, p, pmm.Settings{})
	testenv.Near(t, "the objective", result.Objective, 269.57, 0.005)
	if result.Passes < 1 || result.Passes > 6 {
		t.Errorf("%.2f passes, want 1 to 6", result.Passes)
	}
}

func TestFoldedPenaltiesMatchThePaper(t *testing.T) {
	folds := map[string]verify.Fold{"scad": verify.SCAD, "mcp": verify.MCP}
	var above []string
	for _, row := range testenv.Table(t, "nonconvex.tsv") {
		t.Run(row["instance"]+" "+row["penalty"], func(t *testing.T) {
			p := instance(t, row)
			p.Penalty = verify.Penalty{Fold: folds[row["penalty"]], Gamma: row.Number("gamma")}
			result := solve(t, p, pmm.Settings{Progress: descending(t)})
			ratio := result.Objective / row.Number("published")
			if ratio > 1.02 {
				t.Errorf("the objective is %.4f times the published one", ratio)
			}
			if ratio > 1.001 {
				above = append(above, t.Name())
			}
		})
	}
	if len(above) > 2 {
		t.Errorf("more than two end above 1.001 times the published objective: %v", above)
	}
}

func TestExactFitAndTheSection3Estimator(t *testing.T) {
	testenv.Long(t)
	data := testenv.Must(synth.AR{Rows: 200, Cols: 5000, Nonzeros: 20, Noise: 1}.Draw(1))
	p := verify.Problem{X: data.X, B: data.Y, Lambda: 0.25}
	exact := solve(t, p, pmm.Settings{})
	if k := len(exact.Support); !isExact(p, exact) || k < 195 || k > 205 {
		t.Errorf("‖r‖ = %.3g on %d columns, want an exact fit on about 200", exact.ResidualNorm, k)
	}
	for _, terms := range [][2]float64{{0.1, 0.1}, {1e-3, 10}, {5, 0}, {0, 1}} {
		p.Sigma, p.Tau = terms[0], terms[1]
		if result := solve(t, p, pmm.Settings{}); result.Objective < exact.Objective*(1-defaultTolerance) {
			t.Errorf("σ, τ = %v lowered the objective from %v to %v", terms, exact.Objective, result.Objective)
		}
	}
}

func TestNNZCountsWhatMakesUpTheNorm(t *testing.T) {
	for _, c := range []struct {
		coefficients []float64
		want         int
	}{
		{nil, 0},
		{[]float64{1e-300}, 1},
		{[]float64{-3, 2, 1}, 3},
		{[]float64{9e-5, -1}, 1},
		{[]float64{-1, 11e-5}, 2},
		{[]float64{4e-5, 1, -4e-5, 4e-5}, 2},
	} {
		if got := (&pmm.Result{Coefficients: c.coefficients}).NNZ(); got != c.want {
			t.Errorf("NNZ of %v is %d, want %d", c.coefficients, got, c.want)
		}
	}
}
