package endtoend

import (
	"cmp"
	"flag"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/linalg"
	"github.com/sqrtreg/sqrtreg/pmm"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// mostStored keeps the largest expansions, which take a gigabyte, to a run with -stored.
const mostStored = 1 << 25

var storeAll = flag.Bool("stored", false, "also store the largest of the paper's expansions")

// eachWayToThePaper visits the objective that each way in reaches on each row of a reference table.
func eachWayToThePaper(t *testing.T, table string, check func(t *testing.T, row testenv.Row, objective float64)) {
	for _, row := range testenv.Table(t, table) {
		t.Run(row["instance"]+" "+row["penalty"]+" at "+row["lambda_c"], func(t *testing.T) {
			base := testenv.Must(dataset.ReadFile(t.Context(), testenv.DataFile(t, row["file"]), dataset.Options{}))
			expansion := testenv.Must(linalg.NewPolynomial(base.X, int(row.Number("degree"))))
			designs := map[string]mat.Matrix{"polynomial": expansion}
			if rows, cols := expansion.Dims(); rows*cols <= mostStored || *storeAll {
				designs["stored"] = multipliedOut(expansion)
			}
			o := sqrtreg.Options{NoIntercept: true, NoStandardize: true, Lambda: sqrtreg.Fixed(row.Number("lambda"))}
			norm := sparsecore.L1(nil)
			switch row["penalty"] {
			case "scad":
				o.Penalty, norm = sqrtreg.SCAD{Gamma: row.Number("gamma"), KneeScale: 1}, sparsecore.SCAD(norm, row.Number("gamma"))
			case "mcp":
				o.Penalty, norm = sqrtreg.MCP{Gamma: row.Number("gamma"), KneeScale: 1}, sparsecore.MCP(norm, row.Number("gamma"))
			}
			for name, x := range designs {
				t.Run(name+" pmm.Solve", func(t *testing.T) {
					check(t, row, must(pmm.Solve(t.Context(), pmm.Problem{X: x, B: base.Y, Penalty: norm, Lambda: row.Number("lambda")}, nil))(t).Objective)
				})
				for _, o.Solver = range []sqrtreg.Solver{"", sqrtreg.SSNPMM} {
					t.Run(name+" Fit "+cmp.Or(string(o.Solver), "by default"), func(t *testing.T) {
						check(t, row, must(sqrtreg.Fit(t.Context(), x, base.Y, &o))(t).Objective)
					})
				}
			}
		})
	}
}

func multipliedOut(x mat.Matrix) mat.Matrix {
	m, n := x.Dims()
	values, column := make([]float64, 0, m*n), verify.Columns(x)
	for j := range n {
		values = append(values, column(j)...)
	}
	return testenv.Must(linalg.NewDense(m, n, linalg.ColMajor, values))
}

func TestEveryWayInReachesThePapersOptima(t *testing.T) {
	testenv.Long(t)
	eachWayToThePaper(t, "lasso.tsv", func(t *testing.T, row testenv.Row, objective float64) {
		testenv.Near(t, "the objective", objective, row.Number("optimum"), 1e-6*objective)
	})
}

func TestEveryWayInMatchesThePapersStationaryValues(t *testing.T) {
	testenv.Long(t)
	eachWayToThePaper(t, "nonconvex.tsv", func(t *testing.T, row testenv.Row, objective float64) {
		if ratio := objective / row.Number("published"); !(ratio <= 1.002) {
			t.Errorf("the objective is %.4f times the published one", ratio)
		}
	})
}

func TestUnderSSNPMMNoOtherMethodRuns(t *testing.T) {
	for shape, d := range map[string]data{"tall": planted(160, 300, 20, 1, 3, -2, 1), "wide": planted(161, 30, 120, 1, 3, -2, 1)} {
		for name, penalty := range map[string]sqrtreg.Penalty{
			"ℓ1": nil, "MCP": sqrtreg.MCP{}, "SLOPE": sqrtreg.SLOPE{}, "group SCAD": sqrtreg.GroupSCAD{Labels: cycle(d.cols(), 0, 1, 2, 3, 4, 5, 6)},
		} {
			t.Run(shape+" "+name, func(t *testing.T) {
				iterations := 0
				o := sqrtreg.Options{Solver: sqrtreg.SSNPMM, Penalty: penalty, NumLambdas: 8, LambdaMinRatio: 0.3, Folds: 3}
				o.Progress = func(p sqrtreg.Progress) {
					if p.Route != "ssn-pmm" {
						t.Errorf("fold %d goes by %q at λ = %v", p.Fold, p.Route, p.Lambda)
					}
					if p.Step != nil && p.Fold > 0 {
						iterations++
					}
				}
				models := must(sqrtreg.Path(t.Context(), d.x, d.y, &o))(t).Models
				models = append(models, fit(t, d, o), must(sqrtreg.CrossValidate(t.Context(), d.x, d.y, &o))(t).Model)
				for _, m := range models {
					if m.Route != "ssn-pmm" || m.SSNSteps != m.NewtonSteps {
						t.Errorf("λ = %v goes by %q, and %d of its %d linear systems are SSN's", m.Lambda, m.Route, m.SSNSteps, m.NewtonSteps)
					}
				}
				if iterations == 0 || models[1].SSNSteps == 0 {
					t.Errorf("the folds took %d iterations, and the path's second point %d steps of SSN", iterations, models[1].SSNSteps)
				}
			})
		}
	}
}
