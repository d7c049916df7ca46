package path

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

// lassoJob is the ℓ1 job with an intercept and standardised columns.
func lassoJob(t *testing.T, x mat.Matrix, y, weights []float64) *Job {
	t.Helper()
	reader := new(design.Reader)
	reader.Begin(t.Context())
	_, columns := x.Dims()
	spec := testenv.Must(problem.NewSpec(problem.Choices{Columns: columns, Shape: penalty.Shape{Name: "l1"}, Intercept: true, Standardize: true}))
	data := problem.Data{X: testenv.Must(reader.Open(x)), Y: y, Weights: weights}
	return &Job{Data: data, Spec: spec, Limits: objective.Limits{Tolerance: 1e-9}}
}

// noisyLine draws columns, and a response that is the first of them plus noise.
func noisyLine(seed uint64, rows, columns int) (*mat.Dense, []float64) {
	random := testenv.NewRandom(seed)
	x, y := random.Matrix(rows, columns), random.Vector(rows)
	testenv.RoundToSingle(x)
	floats.Add(y, mat.Col(nil, 0, x))
	return x, y
}

// lineAt solves the problem of one column on some rows in closed form. With the correlation ρ and
// a = λ/√m, the standardised slope is ρ shrunk towards 0 by a·√((1 − ρ²)/(1 − a²)).
func lineAt(x, y, weights []float64, rows []int, lambda float64) (intercept, slope float64) {
	x, y = linsolve.Pick(x, rows), linsolve.Pick(y, rows)
	if weights != nil {
		weights = linsolve.Pick(weights, rows)
	}
	rho, a := stat.Correlation(x, y, weights), lambda/math.Sqrt(float64(len(rows)))
	if a < math.Abs(rho) {
		shrunk := rho - math.Copysign(a*math.Sqrt((1-rho*rho)/(1-a*a)), rho)
		slope = shrunk * stat.PopStdDev(y, weights) / stat.PopStdDev(x, weights)
	}
	return stat.Mean(y, weights) - slope*stat.Mean(x, weights), slope
}

func TestTheCurveOfOneColumnHasItsClosedForm(t *testing.T) {
	const rows = 300
	x, y := noisyLine(1, rows, 1)
	column := mat.Col(nil, 0, x)
	uneven := make([]float64, rows)
	for i := range uneven {
		uneven[i] = float64(1 + i%4)
	}
	for name, deal := range map[string]func(problem.Data) ([]Split, error){
		"five folds":    func(d problem.Data) ([]Split, error) { return Folds(d, Dealing{Count: 5}) },
		"leave one out": func(d problem.Data) ([]Split, error) { return Folds(d, Dealing{Count: rows}) },
		"forward":       func(d problem.Data) ([]Split, error) { return Forward(d, 4) },
	} {
		for _, weights := range [][]float64{nil, uneven} {
			t.Run(fmt.Sprint(name, ", weighted: ", weights != nil), func(t *testing.T) {
				job := lassoJob(t, x, y, weights)
				splits := testenv.Must(deal(job.Data))
				curve := testenv.Must(job.CrossValidate(t.Context(), testenv.Engine(t), Grid{Count: 6}, splits, true))
				for point, lambda := range curve.Lambdas {
					var residuals, rowWeights []float64
					for _, s := range splits {
						train := s.train
						if train == nil {
							train = slices.DeleteFunc(linsolve.Positions(rows), func(i int) bool { return slices.Contains(s.rows, i) })
						}
						intercept, slope := lineAt(column, y, weights, train, lambda)
						for _, i := range s.rows {
							residuals = append(residuals, intercept+slope*column[i]-y[i])
							if weights != nil {
								rowWeights = append(rowWeights, weights[i])
							}
						}
					}
					if point == curve.Within {
						testenv.AllNear(t, "the residuals", curve.Residuals.Values, residuals, 1e-6)
						testenv.AllNear(t, "their weights", curve.Residuals.Weights, rowWeights, 0)
					}
					floats.Mul(residuals, residuals)
					testenv.Near(t, "the error", curve.MSE[point], stat.Mean(residuals, rowWeights), 1e-6)
				}
				_, slope := lineAt(column, y, weights, linsolve.Positions(rows), curve.Lambdas[curve.Within])
				testenv.AllNear(t, "the chosen slope", curve.Chosen.Fit.Values, []float64{slope}, 1e-6)
			})
		}
	}
}

// Leaving a row out of least squares divides its residual by 1 − its leverage.
func TestLeavingOneOutOfLeastSquaresHasItsClosedFormInEveryStorage(t *testing.T) {
	const rows, columns = 260, 3
	x, y := noisyLine(2, rows, columns)
	var full, inverse, hat mat.Dense
	full.Augment(x, mat.NewDense(rows, 1, slices.Repeat([]float64{1}, rows)))
	if err := inverse.Solve(&full, mat.NewDiagDense(rows, slices.Repeat([]float64{1}, rows))); err != nil {
		t.Fatal(err)
	}
	hat.Mul(&full, &inverse)
	want := testenv.Times(&hat, y)
	for i := range want {
		want[i] = (want[i] - y[i]) / (1 - hat.At(i, i))
	}
	for _, storage := range testenv.Storages() {
		job := lassoJob(t, storage.Of(x), y, nil)
		splits := testenv.Must(Folds(job.Data, Dealing{Count: rows}))
		got := testenv.Must(job.HeldOut(t.Context(), testenv.Engine(t), 0, splits))
		testenv.AllNear(t, storage.Name, got.Values, want, 1e-9)
	}
}

func TestHeldOutResidualsAreThoseOfThePlainProductInEveryStorage(t *testing.T) {
	const rows = 600
	x, y := noisyLine(3, rows, 4)
	model := &problem.Fit{Intercept: 2, Support: []int{1, 3}, Values: []float64{-1, 0.5}}
	for _, storage := range testenv.Storages() {
		job := lassoJob(t, storage.Of(x), y, nil)
		for _, split := range []Split{
			{data: job.Data, rows: []int{599, 7}, own: true},
			{data: job.Data, rows: []int{3, 3, 80, 400, 5}, own: true},
			Validation(job.Data),
		} {
			var want []float64
			for _, i := range split.rows {
				want = append(want, 2-x.At(i, 1)+0.5*x.At(i, 3)-y[i])
			}
			e, h := testenv.Engine(t), newHeldOut(job, &split, nil, 1)
			mse := h.score(e, model)
			h.score(e, &problem.Fit{})
			testenv.AllNear(t, storage.Name, h.residuals(e, 0), want, 1e-12)
			floats.Mul(want, want)
			testenv.Near(t, "the error", mse, stat.Mean(want, nil), 1e-12)
			testenv.Near(t, "its standard error", h.standardError(e, 0), stat.StdErr(stat.StdDev(want, nil), float64(len(want))), 1e-12)
		}
	}
}

func TestManyFoldsHoldOneWaveAtATimeAndStopWithinIt(t *testing.T) {
	const rows = 3000
	x, y := noisyLine(4, rows, 4)
	job, e := lassoJob(t, x, y, nil), testenv.Engine(t)
	splits := testenv.Must(Folds(job.Data, Dealing{Count: rows}))
	folds := newFolds(job.share(e, splits, 100))
	testenv.Must(folds.walk(t.Context(), e, []float64{5, 1}))
	for _, f := range folds.all {
		if f.walker != nil || f.heldOut.scratch != nil || f.heldOut.models != nil || len(f.heldOut.kept) != 2 {
			t.Fatalf("fold %d holds more than its two residuals", f.number)
		}
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	job.Progress = NewProgress(func(r Report) {
		if r.Done >= 1000 {
			cancel()
		}
	})
	curve, err := job.CrossValidate(ctx, e, Grid{}, splits, false)
	if !errors.Is(err, context.Canceled) || curve.End != Interrupted || curve.Folds > folds.wave || curve.Residuals != nil {
		t.Errorf("the curve ends with %s on %d folds: %v", curve.End, curve.Folds, err)
	}
}

func TestAPathOfOneColumnAndItsScoresHaveTheirClosedForms(t *testing.T) {
	const rows, price = 50, 3
	x, y := noisyLine(5, rows, 1)
	column := mat.Col(nil, 0, x)
	walk := testenv.Must(lassoJob(t, x, y, nil).Path(t.Context(), testenv.Engine(t), Grid{Count: 4}, func(_, _ float64) float64 { return price }))
	var scores []float64
	for k, p := range walk.Points {
		testenv.Near(t, "λ", p.Lambda, math.Sqrt(rows)*stat.Correlation(column, y, nil)/math.Pow(10, float64(k)), 1e-12)
		intercept, slope := lineAt(column, y, nil, linsolve.Positions(rows), p.Lambda)
		squares := 0.0
		for i := range y {
			squares += square(intercept + slope*column[i] - y[i])
		}
		scores = append(scores, rows*math.Log(squares/rows)+price*float64(min(k, 1)))
	}
	testenv.AllNear(t, "the scores", walk.Scores, scores, 1e-6)
	if walk.Selected != 3 || walk.StillFalls() {
		t.Errorf("point %d is selected, and the residual still falls: %v", walk.Selected, walk.StillFalls())
	}
}
