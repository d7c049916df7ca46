package infer_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/pmm"
)

func realData(t testing.TB, name, response string) *dataset.Data {
	return testenv.Must(dataset.ReadFile(t.Context(), testenv.DataFile(t, name), dataset.Options{Response: response}))
}

// The values are those of a separate implementation in NumPy.
func TestRecordedValues(t *testing.T) {
	for _, c := range []struct {
		file, response, column string
		method                 sqrtreg.Method
		want                   []float64
	}{
		{"growth.csv", "Outcome", "gdpsh465", sqrtreg.Debiased, []float64{-0.0449887, 0.0181969, 81}},
		{"growth.csv", "Outcome", "gdpsh465", sqrtreg.DoubleSelection, []float64{-0.0418857, 0.0183000, 81}},
		{"prostate.csv", "y", "lcavol", sqrtreg.Debiased, []float64{0.5377851, 0.0753538, 92}},
		{"prostate.csv", "y", "lcavol", sqrtreg.DoubleSelection, []float64{0.5418601, 0.0748135, 92}},
	} {
		data := realData(t, c.file, c.response)
		question := sqrtreg.Question{Of: []int{slices.Index(data.Names, c.column)}, Method: c.method}
		got := infer(t, data.X, data.Y, sqrtreg.Options{Names: data.Names}, question).Estimates[0]
		testenv.AllNear(t, c.column, []float64{got.Value, got.SE, got.DF}, c.want, 1e-7)
		if want := []string{"freetar", "hm65", "sf65", "lifee065", "humanf65", "pop6565", "teapri65"}; c.file == "growth.csv" && !slices.Equal(got.Controls, want) {
			t.Errorf("the controls are %v", got.Controls)
		}
	}
}

// The values are those of statsmodels 0.15 for svi: OLS, then WLS, each with classical,
// HC3 and clustered errors.
func TestKeepingEveryColumnGivesLeastSquares(t *testing.T) {
	data := realData(t, "prostate.csv", "y")
	weights := make([]float64, len(data.Y))
	for i := range weights {
		weights[i] = float64(1 + i%4)
	}
	for k, want := range [][]float64{
		{0.761673402071, 0.241175690633, 0.282387396432, 0.00217563406534},
		{0.761673402071, 0.237337327734, 0.290015336119, 0.00185765299461},
		{0.761673402071, 0.299216818523, 0.13540540342, 0.0197442141325},
		{0.817548795322, 0.226198700859, 0.368026409667, 0.000501053080524},
		{0.817548795322, 0.243379958408, 0.333882270674, 0.00115728689062},
		{0.817548795322, 0.288834973049, 0.213010248975, 0.010688239836},
	} {
		o := noises(len(data.Y))[k%3]
		if k >= 3 {
			o.Weights = weights
		}
		for _, method := range methods {
			got := infer(t, data.X, data.Y, o, sqrtreg.Question{Keep: upTo(8), Method: method}).Estimates[4]
			testenv.AllNear(t, "svi", []float64{got.Value, got.SE, got.Lower, got.P}, want, 1e-11)
		}
	}
}

// complement returns I − H for least squares on some columns and perhaps a constant.
func complement(x *mat.Dense, columns []int, intercept bool) *mat.Dense {
	rows, _ := x.Dims()
	a := mat.NewDense(rows, len(columns)+1, nil)
	for k, j := range columns {
		a.SetCol(k, mat.Col(nil, j, x))
	}
	if intercept {
		a.SetCol(len(columns), slices.Repeat([]float64{1}, rows))
	}
	var svd mat.SVD
	var u, m mat.Dense
	svd.Factorize(a, mat.SVDFull)
	svd.UTo(&u)
	outside := u.Slice(0, rows, svd.Rank(1e-10), rows)
	m.Mul(outside, outside.T())
	return &m
}

// byHand follows the recipe of docs/inference.md for one column, with Fit for each selection.
// It returns the estimate, and its classical, robust and clustered standard errors.
func byHand(t *testing.T, x *mat.Dense, y []float64, j, keep int, method sqrtreg.Method, intercept bool) (estimate float64, se [3]float64) {
	rows, columns := x.Dims()
	column, others := mat.Col(nil, j, x), slices.Repeat([]float64{1}, columns)
	others[j] = math.Inf(1)
	level := testenv.Must(sqrtreg.PivotalLambda(t.Context(), x, y, nil))
	nodewise := func(lambda float64) *sqrtreg.Model {
		o := &sqrtreg.Options{Lambda: sqrtreg.Fixed(lambda), PenaltyFactors: others, NoIntercept: !intercept, Tolerance: 1e-10}
		return testenv.Must(sqrtreg.Fit(t.Context(), x, column, o))
	}
	controls := []int{keep}
	outcome := testenv.Must(sqrtreg.Fit(t.Context(), x, y, &sqrtreg.Options{Penalty: sqrtreg.MCP{}, NoIntercept: !intercept}))
	for _, c := range slices.Concat(outcome.Coefficients, nodewise(level).Coefficients) {
		controls = append(controls, c.Index)
	}
	controls = slices.DeleteFunc(controls, func(k int) bool { return k == j })
	z := slices.Clone(column)
	if method == sqrtreg.Debiased {
		floats.Sub(z, testenv.Times(x, nodewise(level/2).Beta()))
	}
	w := testenv.Times(complement(x, controls, intercept), z)
	floats.Scale(1/floats.Dot(w, column), w)

	m := complement(x, append(controls, j), intercept)
	e, df, sums := testenv.Times(m, y), mat.Trace(m), make([]float64, rows/5)
	for i := range w {
		se[1] = math.Hypot(se[1], w[i]*e[i]/m.At(i, i))
		sums[i/5] += w[i] * e[i]
	}
	g := float64(len(sums))
	se[0], se[2] = floats.Norm(w, 2)*floats.Norm(e, 2)/math.Sqrt(df), floats.Norm(sums, 2)*math.Sqrt(g/(g-1)*float64(rows-1)/df)
	return floats.Dot(w, y), se
}

func TestEstimatesFollowTheRecipe(t *testing.T) {
	for _, c := range []struct {
		rows, columns int
		// common is the size of a factor that all columns share.
		rho, common float64
		intercept   bool
	}{{60, 300, 0.9, 0, true}, {50, 90, 0, 0, false}, {120, 12, 0.6, 0, true}, {100, 200, 0, 2, true}} {
		x, y := drawn(c.rows, c.columns, c.rho)
		factor := testenv.NewRandom(2).Vector(c.rows)
		x.Apply(func(i, _ int, v float64) float64 { return v + c.common*factor[i] }, x)
		floats.AddScaled(y, 3*c.common, factor)
		of := []int{0, 1, 5, c.columns / 3}
		slices.Sort(of)
		for _, method := range methods {
			var results []*sqrtreg.Inference
			for _, o := range noises(c.rows) {
				o.NoIntercept = !c.intercept
				results = append(results, infer(t, x, y, o, sqrtreg.Question{Of: of, Keep: []int{5}, Method: method, Controls: sqrtreg.SelectedControls}))
			}
			for k, j := range of {
				estimate, se := byHand(t, x, y, j, 5, method, c.intercept)
				for kind, result := range results {
					got := result.Estimates[k]
					testenv.AllNear(t, got.Name, []float64{got.Value, got.SE}, []float64{estimate, se[kind]}, 1e-7)
				}
			}
		}
	}
}

// Among so many columns the fit at λ₀/2 is exact, and pmm.Solve gives its dual solution.
func TestASaturatedFitGivesItsDualSolution(t *testing.T) {
	const rows, columns = 30, 3000
	x, y := drawn(rows, columns, 0)
	for j := range columns {
		column := mat.Col(nil, j, x)
		floats.Scale(math.Sqrt(rows)/floats.Norm(column, 2), column)
		x.SetCol(j, column)
	}
	result := infer(t, x, y, sqrtreg.Options{NoIntercept: true}, sqrtreg.Question{Of: []int{0}})
	noted(t, result, "rows are few")
	b := mat.Col(nil, 0, x)
	fit := testenv.Must(pmm.Solve(t.Context(), pmm.Problem{X: x.Slice(0, rows, 1, columns), B: b, Lambda: result.Lambda / 2}, &pmm.Settings{Tolerance: 1e-9}))
	if got := result.Estimates[0]; len(got.Controls) > 0 || fit.ResidualNorm > 1e-6 {
		t.Fatalf("the case is not the one meant: %+v, and a residual of %v", got, fit.ResidualNorm)
	}
	testenv.Near(t, "the estimate", result.Estimates[0].Value, floats.Dot(fit.Dual, y)/floats.Dot(fit.Dual, b), 1e-6)
}
