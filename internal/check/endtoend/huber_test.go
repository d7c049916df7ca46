package endtoend

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// slipped has three true columns, and the response of row 7 off by so much.
func slipped(rows, cols int, by float64) data {
	d := planted(3, rows, cols, 0.5, 3, -2, 2)
	d.y[7] += by
	return d
}

func TestHuberCheckValues(t *testing.T) {
	table := must(dataset.ReadFile(t.Context(), testenv.DataFile(t, "tables/one-slip.csv"), dataset.Options{}))(t)
	for lambda, want := range map[float64][5]float64{
		0:      {357.19437, 0.026408, 3.017634, -2.061694, 0.351731},
		3.0078: {371.47084, 0.078786, 2.835136, -1.844740, 0.458184},
	} {
		m := must(sqrtreg.Fit(t.Context(), table.X, table.Y, &sqrtreg.Options{Loss: sqrtreg.HuberLoss, Lambda: sqrtreg.Fixed(lambda)}))(t)
		const consistency = 0.8444
		got := []float64{m.Intercept, m.Beta()[0], m.Beta()[3]}
		if !floats.EqualApprox(got, want[1:4], 1e-6) || math.Abs(m.Objective/want[0]-1) > 1e-7 || math.Abs(m.Sigma*consistency/want[4]-1) > 1e-4 {
			t.Errorf("λ = %v: objective %v, coefficients %v and σ̂ %v, want %v", lambda, m.Objective, got, m.Sigma, want)
		}
	}
}

func TestHuberEqualsThePlainSolverOnExplicitShifts(t *testing.T) {
	const rows, cols, lambda = 40, 6, 1.5
	d, labels := slipped(rows, cols, 30), []int{0, 0, 1, 1, 2, 2}
	falling := []float64{1.5, 1.4, 1.2, 1, 1, 0.5}
	for name, c := range map[string]struct {
		public  sqrtreg.Penalty
		checker verify.Penalty
	}{
		"l1":           {sqrtreg.L1{}, verify.Penalty{}},
		"group":        {sqrtreg.Group{Labels: labels}, verify.Penalty{Labels: labels}},
		"sparse group": {sqrtreg.SparseGroup{Labels: labels, L1Ratio: 0.4}, verify.Penalty{Labels: labels, L1Ratio: 0.4}},
		"SLOPE":        {sqrtreg.SLOPE{Weights: falling}, verify.Penalty{Sorted: true, Weights: falling}},
		"custom":       {sqrtreg.Custom{Norm: sparsecore.L1(falling)}, verify.Penalty{Weights: falling}},
		"SCAD":         {sqrtreg.SCAD{Gamma: 3.7, KneeScale: 0.2}, verify.Penalty{Fold: verify.SCAD, Gamma: 3.7, Knees: []float64{0.2}}},
		"MCP":          {sqrtreg.MCP{Gamma: 3, KneeScale: 0.2}, verify.Penalty{Fold: verify.MCP, Gamma: 3, Knees: []float64{0.2}}},
		"group SCAD": {
			sqrtreg.GroupSCAD{Labels: labels, Gamma: 3.7, KneeScale: 0.2},
			verify.Penalty{Labels: labels, Fold: verify.SCAD, Gamma: 3.7, Knees: []float64{0.2}},
		},
		"group MCP": {
			sqrtreg.GroupMCP{Labels: labels, Gamma: 3, KneeScale: 0.2},
			verify.Penalty{Labels: labels, Fold: verify.MCP, Gamma: 3, Knees: []float64{0.2}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			m := fit(t, d, sqrtreg.Options{Loss: sqrtreg.HuberLoss, Penalty: c.public, Lambda: sqrtreg.Fixed(lambda), NoIntercept: true, NoStandardize: true})
			p := verify.Huber{Problem: verify.Problem{X: d.x, B: d.y, Penalty: c.checker, Lambda: lambda}, Limits: cycle(rows, 1.6/math.Sqrt(rows))}
			explicit := p.Explicit(t.Context(), m.Beta())
			if explicit.Status != pmm.Converged || !floats.EqualApprox(m.Beta(), explicit.Beta()[:cols], 1e-5) {
				t.Errorf("got %v, and on [X I] %v (%s)", m.Beta(), explicit.Beta()[:cols], explicit.Status)
			}
		})
	}
}

func TestHuberDoesNotCareHowWildARowIs(t *testing.T) {
	for _, o := range []sqrtreg.Options{{}, {Penalty: sqrtreg.MCP{}}, {Refit: true}, {Ridge: 1}, {Penalty: sqrtreg.SLOPE{}}} {
		o.Loss = sqrtreg.HuberLoss
		want := fit(t, slipped(100, 30, 100), o)
		if !slices.Equal(support(want), []int{0, 1, 2}) || want.OutlierCount != 1 || want.Outliers[0].Row != 8 {
			t.Errorf("%+v: selected %v, with the outliers %v", o, support(want), want.Outliers)
		}
		for _, by := range []float64{1e4, 1e9} {
			got := fit(t, slipped(100, 30, by), o)
			if !floats.EqualApprox(got.Beta(), want.Beta(), 1e-5) || math.Abs(got.Intercept-want.Intercept)+math.Abs(got.R2-want.R2) > 1e-5 {
				t.Errorf("%+v: a row off by %g gives %v, and by 100 %v", o, by, got.Coefficients, want.Coefficients)
			}
		}
	}
}

func TestHuberCountsAreRepeatedRowsAndARefitIsUnpenalised(t *testing.T) {
	d, counts := slipped(60, 8, 50), cycle(60, 1.0, 2, 0, 3)
	var rows []int
	for i, count := range counts {
		rows = append(rows, cycle(int(count), i)...)
	}
	o := sqrtreg.Options{Loss: sqrtreg.HuberLoss, PenaltyFactors: []float64{1, 1, 1, 1, 1, 0, 1, 1}, Refit: true}
	repeated := fit(t, d.pickRows(rows), o)
	o.Weights, o.CountWeights = counts, true
	weighted := fit(t, d, o)
	sameCoefficients(t, append(weighted.Beta(), weighted.Intercept, weighted.Sigma), append(repeated.Beta(), repeated.Intercept, repeated.Sigma))

	// The clipped residuals of an unpenalised fit are orthogonal to its columns and the constant.
	d = d.pickRows(rows)
	p := verify.Huber{Limits: cycle(len(rows), 1.6/math.Sqrt(float64(len(rows))))}
	r := floats.SubTo(make([]float64, len(rows)), d.y, must(repeated.Predict(d.x))(t))
	_, norm := p.Loss(r)
	pulls := tabulate(len(r), func(i int) float64 { return max(-p.Limits[i], min(r[i]/norm, p.Limits[i])) })
	worst := math.Abs(floats.Sum(pulls))
	for _, j := range support(repeated) {
		worst = max(worst, math.Abs(floats.Dot(pulls, mat.Col(nil, j, d.x))))
	}
	if len(repeated.Coefficients) < 4 || worst > 1e-7 {
		t.Errorf("the refit of %v leaves a product of %g", support(repeated), worst)
	}
}

// Columns this long are read where they lie, but sparse ones and those of float32 are copied.
func TestHuberOnATallMatrixInEveryStorage(t *testing.T) {
	testenv.Long(t)
	const rows, cols = 5000, 30
	d := slipped(rows, cols, 1e4)
	d.x.Apply(func(_, _ int, v float64) float64 { return float64(float32(v + 3)) }, d.x)
	o := sqrtreg.Options{Loss: sqrtreg.HuberLoss, Weights: cycle(rows, 1.0, 0, 2), PenaltyFactors: append([]float64{0}, cycle(cols-1, 1.0)...)}
	want := fit(t, d, o)
	for _, storage := range testenv.Storages() {
		got := must(sqrtreg.Fit(t.Context(), storage.Of(d.x), d.y, &o))(t)
		if !floats.EqualApprox(got.Beta(), want.Beta(), 1e-6) || got.NewtonSteps > 2*want.NewtonSteps || want.NewtonSteps > 2*got.NewtonSteps {
			t.Errorf("%s: got %v in %d steps, want %v in %d", storage.Name, got.Coefficients, got.NewtonSteps, want.Coefficients, want.NewtonSteps)
		}
	}
}

func TestOneWildHeldOutRowDecidesNothing(t *testing.T) {
	for _, folds := range []int{5, 40} {
		o := sqrtreg.Options{Loss: sqrtreg.HuberLoss, Folds: folds, Lambdas: []float64{8, 4, 2, 1, 0.5}}
		d, wilder := slipped(40, 6, 100), slipped(40, 6, 1e8)
		want := must(sqrtreg.CrossValidate(t.Context(), d.x, d.y, &o))(t)
		got := must(sqrtreg.CrossValidate(t.Context(), wilder.x, wilder.y, &o))(t)
		if got.Measure != "winsorised_mse" || !floats.EqualApprox(got.MSE, want.MSE, 1e-4) || slices.Min(got.MSE) > 1 || got.Lambda1SE > 4 {
			t.Errorf("%d folds: the %s is %v with 1se at %v, and with a milder row %v", folds, got.Measure, got.MSE, got.Lambda1SE, want.MSE)
		}
	}
}

func TestHuberOnManyResponsesAndOnTies(t *testing.T) {
	d, o := slipped(60, 8, 50), sqrtreg.Options{Loss: sqrtreg.HuberLoss}
	tied := slices.Clone(d.y)
	clear(tied[10:])
	models := must(sqrtreg.FitEach(t.Context(), d.x, [][]float64{tied, d.y, d.y, cycle(60, 2.0)}, &o))(t)
	sameCoefficients(t, models[2].Beta(), fit(t, d, o).Beta())
	if m := models[0]; m.OutlierCount != 10 || !strings.Contains(strings.Join(m.Notes, " "), "all but 10 of the rows") {
		t.Errorf("a response of mostly zeros has %d outliers and the notes %q", m.OutlierCount, m.Notes)
	}
	if m := models[3]; m.Intercept != 2 || m.OutlierCount != 0 {
		t.Errorf("a constant response gives %+v", m)
	}
}

func TestWhatHuberDoesNotGoWithIsRefusedByName(t *testing.T) {
	d := slipped(30, 4, 10)
	for name, o := range map[string]sqrtreg.Options{
		"l0": {Penalty: sqrtreg.L0{}}, "padmm": {Solver: sqrtreg.PrimalADMM}, "dadmm": {Solver: sqrtreg.DualADMM},
		"robust errors": {Errors: sqrtreg.RobustErrors}, "clusters": {Clusters: cycle(30, 1, 2)}, "refit under": {Refit: true, Positive: true},
		"inference": {},
	} {
		o.Loss = sqrtreg.HuberLoss
		_, err := sqrtreg.Fit(t.Context(), d.x, d.y, &o)
		if name == "inference" {
			_, err = sqrtreg.Infer(t.Context(), d.x, d.y, &o, nil)
		}
		if !errors.Is(err, sqrtreg.ErrInput) || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAStoppedHuberFitStillGivesAModel(t *testing.T) {
	d := slipped(60, 8, 50)
	m, err := sqrtreg.Fit(cancelled(t), d.x, d.y, &sqrtreg.Options{Loss: sqrtreg.HuberLoss, Refit: true})
	if !errors.Is(err, sqrtreg.ErrStopped) || m.Status != sqrtreg.Cancelled {
		t.Errorf("got %+v and %v", m, err)
	}
}
