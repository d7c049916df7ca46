package endtoend

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

func realData(t *testing.T, name string) *dataset.Data {
	t.Helper()
	return must(dataset.ReadFile(t.Context(), testenv.DataFile(t, name), dataset.Options{}))(t)
}

// Both back ends must meet these optima, which come from an independent solver.
func TestRealDataReachTheReferenceOptima(t *testing.T) {
	t.Parallel()
	for _, row := range testenv.Table(t, "standardized.tsv") {
		t.Run(row["file"]+"/"+row["lambda_c"], func(t *testing.T) {
			d := realData(t, row["file"])
			o := sqrtreg.Options{Lambda: sqrtreg.PivotalTimes(row.Number("lambda_c"))}
			m := must(sqrtreg.Fit(t.Context(), d.X, d.Y, &o))(t)
			optimum := row.Number("optimum")
			testenv.Near(t, "λ", m.Lambda, row.Number("lambda"), 1e-10)
			testenv.Near(t, "the objective", m.Objective, optimum, 1e-6*optimum)
			if excess := 1 - optimum/m.Objective; excess > m.Gap+1e-9 {
				t.Errorf("the objective is %.3g above the optimum, and the gap is %.3g", excess, m.Gap)
			}
			t.Logf("relative error %.2g", m.Objective/optimum-1)

			o.Tolerance = tight
			m = must(sqrtreg.Fit(t.Context(), d.X, d.Y, &o))(t)
			testenv.Near(t, "the number of coefficients", float64(len(m.Coefficients)), row.Number("nonzeros"), 0)
			testenv.Near(t, "the intercept", m.Intercept, row.Number("intercept"), 1e-5)
			testenv.Near(t, "σ̂", m.Sigma, row.Number("sigma"), 1e-6)
		})
	}
}

func TestSCADAndMCPReachTheOracleInAnyUnits(t *testing.T) {
	t.Parallel()
	const draws = 20
	if hurried() {
		t.Skip("this takes 60 large draws")
	}
	for _, setting := range []struct {
		rows, cols, nonzeros int
		least                float64 // coefficients have sizes from this to twice this
	}{{400, 5000, 10, 1}, {1000, 2000, 20, 0.5}, {200, 2000, 5, 2}} {
		t.Run(fmt.Sprintf("%dx%d", setting.rows, setting.cols), func(t *testing.T) {
			oracle, errors := 0.0, map[string]float64{}
			for seed := range uint64(draws) {
				design := synth.AR{Rows: setting.rows, Cols: setting.cols, Rho: 0.5, Noise: 1}
				instance := must(design.Draw(seed))(t)
				_, entries := instance.X.(*linalg.Dense).Raw()
				d := data{mat.NewDense(setting.rows, setting.cols, entries), instance.Y}

				random, beta := testenv.NewRandom(seed), make([]float64, setting.cols)
				active := random.Perm(setting.cols)[:setting.nonzeros]
				for _, j := range active {
					beta[j] = math.Copysign(setting.least*(1+random.Float64()), random.NormFloat64())
				}
				floats.Add(d.y, testenv.Times(d.x, beta))
				_, best := leastSquares(d, active, nil)
				oracle += floats.Distance(best, beta, 2)

				for _, p := range []sqrtreg.Penalty{sqrtreg.SCAD{}, sqrtreg.MCP{}} {
					for _, unit := range []float64{1e-4, 1, 1e5} {
						m := fit(t, d.mapY(unit, 0), sqrtreg.Options{Penalty: p})
						errors[fmt.Sprintf("%s on y × %g", m.Penalty, unit)] += floats.Distance(scaled(1/unit, m.Beta()), beta, 2)
					}
				}
			}
			for name, sum := range errors {
				t.Logf("%s: %.4f times the oracle's error", name, sum/oracle)
				if sum > 1.15*oracle {
					t.Errorf("%s: want at most 1.15", name)
				}
			}
		})
	}
}

func TestCrossValidatedSCADConvergesOnHousingAtDegree7(t *testing.T) {
	t.Parallel()
	if hurried() {
		t.Skip("this takes 200 fits of 77,520 columns")
	}
	d := realData(t, "housing_scale")
	cv := must(sqrtreg.CrossValidate(t.Context(), d.X, d.Y, &sqrtreg.Options{
		Penalty: sqrtreg.SCAD{KneeScale: 1}, Degree: 7, NoIntercept: true, NoStandardize: true,
		Lambdas: floats.LogSpan(make([]float64, 20), 4, 0.2),
	}))(t)
	if cv.Status != sqrtreg.Converged || len(cv.MSE) != 20 {
		t.Errorf("the status is %s, after %d of 20 points", cv.Status, len(cv.MSE))
	}
}
