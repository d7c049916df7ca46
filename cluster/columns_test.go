package cluster

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/linalg"
)

func TestEveryPenaltyOnSharedColumnsGivesTheModelOfOneProcess(t *testing.T) {
	inWorlds(t, oneToFour, func(t *testing.T, w *World) {
		for _, kind := range kinds {
			x, y := draw(100, 300, kind.zeros)
			onColumns(t, w, x, kind.store, func(ctx context.Context, shared mat.Matrix) error {
				for name, penalty := range everyPenalty(300) {
					opts := &sqrtreg.Options{Penalty: penalty, Tolerance: tight}
					got, err := sqrtreg.Fit(ctx, shared, y, opts)
					if err != nil {
						return err
					}
					sameFit(t, kind.name+" "+name, got, x, y, opts)
				}
				return nil
			})
		}
	})
}

func TestTheCertificateHoldsOnAllColumns(t *testing.T) {
	inWorlds(t, []int{4}, func(t *testing.T, w *World) {
		x, y := draw(80, 2000, 0)
		onColumns(t, w, x, asDense, func(ctx context.Context, shared mat.Matrix) error {
			m, err := sqrtreg.Fit(ctx, shared, y, &sqrtreg.Options{Lambda: sqrtreg.Fixed(2.8), NoIntercept: true, NoStandardize: true, Tolerance: tight})
			if err == nil {
				testenv.Near(t, "the gap", verify.Problem{X: x, B: y, Lambda: m.Lambda}.Certify(m.Beta(), nil).Error, 0, 1e-7)
			}
			return err
		})
	})
}

func TestOptionsThatReadXInOtherWaysAgree(t *testing.T) {
	const rows, cols = 90, 200
	weights, clusters, factors := make([]float64, rows), make([]int, rows), slices.Repeat([]float64{1}, cols)
	for i := range rows {
		weights[i], clusters[i] = float64((i+1)%5), i/2
	}
	factors[3], factors[150], factors[7] = 0, 0, math.Inf(1)
	inWorlds(t, []int{4}, func(t *testing.T, w *World) {
		for _, kind := range kinds {
			x, y := draw(rows, cols, kind.zeros)
			for i := range rows {
				x.Set(i, cols/2, x.At(i, cols/2)+1e6)
				x.Set(i, 20, 5)
			}
			onColumns(t, w, x, kind.store, func(ctx context.Context, shared mat.Matrix) error {
				for name, opts := range map[string]*sqrtreg.Options{
					"weights and free columns": {Weights: weights, PenaltyFactors: factors},
					"robust":                   {Errors: sqrtreg.RobustErrors},
					"robust and raw":           {Errors: sqrtreg.RobustErrors, NoIntercept: true},
					"clusters":                 {Clusters: clusters, Weights: weights, PenaltyFactors: factors},
					"refit":                    {Refit: true, Positive: true, Ridge: 0.1},
				} {
					opts.Tolerance, opts.Lambda = tight, sqrtreg.PivotalTimes(0.6)
					got, err := sqrtreg.Fit(ctx, shared, y, opts)
					if err != nil {
						return err
					}
					sameFit(t, kind.name+" "+name, got, x, y, opts)
					testenv.AllNear(t, "predictions", testenv.Must(got.Predict(shared)), testenv.Must(got.Predict(x)), 1e-7)
				}
				return nil
			})
		}
	})
}

func TestPathsAndCrossValidationOnSharedColumnsAgree(t *testing.T) {
	inWorlds(t, []int{3}, func(t *testing.T, w *World) {
		for _, kind := range kinds {
			x, y := draw(60, 1200, kind.zeros)
			opts := &sqrtreg.Options{NumLambdas: 8, LambdaMinRatio: 0.45, Folds: 3, Tolerance: tight}
			onColumns(t, w, x, kind.store, func(ctx context.Context, shared mat.Matrix) error {
				path, pathErr := sqrtreg.Path(ctx, shared, y, opts)
				cv, cvErr := sqrtreg.CrossValidate(ctx, shared, y, opts)
				if err := errors.Join(pathErr, cvErr); err != nil {
					return err
				}
				for k, want := range testenv.Must(sqrtreg.Path(ctx, x, y, opts)).Models {
					sameModel(t, kind.name+" path", path.Models[k], want)
				}
				testenv.AllNear(t, kind.name+" curve", cv.MSE, testenv.Must(sqrtreg.CrossValidate(ctx, x, y, opts)).MSE, 1e-5)
				return nil
			})
		}
	})
}

func TestSharesMayBeStoredInAnyMixtureOfWays(t *testing.T) {
	inWorlds(t, []int{4}, func(t *testing.T, w *World) {
		x, y := draw(70, 120, 0.5)
		all, opts := testenv.Storages(), &sqrtreg.Options{Tolerance: tight}
		for k := range all {
			onColumns(t, w, x, all[(k+w.Rank())%len(all)].Of, func(ctx context.Context, shared mat.Matrix) error {
				got, err := sqrtreg.Fit(ctx, shared, y, opts)
				if err == nil {
					sameFit(t, all[k].Name, got, x, y, opts)
				}
				if !mat.Equal(shared, x) {
					t.Errorf("%s: the entries differ", all[k].Name)
				}
				return err
			})
		}
	})
}

func TestASmallCacheChangesNothingAndKeepsItsBound(t *testing.T) {
	inWorlds(t, []int{3}, func(t *testing.T, w *World) {
		for _, kind := range kinds {
			x, y := draw(300, 40, kind.zeros)
			opts := &sqrtreg.Options{NumLambdas: 30, Folds: 3, Tolerance: tight}
			onColumns(t, w, x, kind.store, func(ctx context.Context, shared mat.Matrix) error {
				cache := shared.(*matrix).cache
				cache.room = 6000
				got, err := sqrtreg.CrossValidate(ctx, shared, y, opts)
				if err == nil {
					sameModel(t, kind.name, got.Model, testenv.Must(sqrtreg.CrossValidate(ctx, x, y, opts)).Model)
				}
				sameFit(t, kind.name, testenv.Must(sqrtreg.Fit(ctx, shared, y, opts)), x, y, opts)
				band, columns := mat.NewDense(6, 50, nil), []int{39, 0, 20, 19, 5, 20}
				err = errors.Join(err, shared.(linalg.Batched).Columns(ctx, columns, 100, band))
				for k, j := range columns {
					testenv.AllNear(t, "a band", band.RawRowView(k), mat.Col(nil, j, x)[100:150], 0)
				}
				if !mat.Equal(shared, x) { // which reads whole columns, as a tall fit need not
					t.Errorf("%s: the entries differ", kind.name)
				}
				if cache.used > cache.room || len(cache.byIndex) == 0 {
					t.Errorf("the cache has %d columns in %g bytes", len(cache.byIndex), cache.used)
				}
				return err
			})
		}
	})
}

func TestLittleOfTheMatrixTravels(t *testing.T) {
	inWorlds(t, []int{2}, func(t *testing.T, w *World) {
		const rows, cols = 500, 4000
		x, y := draw(rows, cols, 0)
		onColumns(t, w, x, func(x *mat.Dense) mat.Matrix { return mat.DenseCopyOf(x.T()).T() }, func(ctx context.Context, shared mat.Matrix) error {
			travelled := func(work func()) float64 {
				before, _ := w.Traffic()
				work()
				after, _ := w.Traffic()
				return float64(after-before) / (8 * rows * cols)
			}
			var m *sqrtreg.Model
			for _, errs := range []sqrtreg.Errors{sqrtreg.ClassicalErrors, sqrtreg.RobustErrors} {
				share := travelled(func() {
					m = testenv.Must(sqrtreg.Fit(ctx, shared, y, &sqrtreg.Options{Errors: errs}))
					testenv.Must(m.Predict(shared))
				})
				if share == 0 || share > 0.05 {
					t.Errorf("with %s errors, %.1f%% travelled", errs, 100*share)
				}
			}
			_, before := w.Traffic()
			shared.At(1, cols-1)
			if _, after := w.Traffic(); after != before {
				t.Error("a column of the model travelled twice")
			}
			return nil
		})
	})
}

func TestAnInterruptionAnywhereGivesTheBestIterate(t *testing.T) {
	inWorlds(t, []int{4}, func(t *testing.T, w *World) {
		x, y := draw(40, 100, 0)
		for _, interrupted := range []int{0, 3, -1} {
			ctx, cancel := context.WithCancel(t.Context())
			opts := &sqrtreg.Options{Lambda: sqrtreg.Fixed(1), Solver: sqrtreg.PrimalADMM, Tolerance: 1e-300, MaxIterations: math.MaxInt32}
			want := context.Canceled
			if interrupted < 0 {
				opts.TimeLimit, want = 50*time.Millisecond, context.DeadlineExceeded
			} else if w.Rank() == interrupted {
				time.AfterFunc(50*time.Millisecond, cancel)
			}
			err := w.ShareColumns(ctx, columnsOf(x, w, asDense), func(ctx context.Context, shared mat.Matrix) error {
				m, err := sqrtreg.Fit(ctx, shared, y, opts)
				if m == nil {
					t.Errorf("there is no model: %v", err)
				}
				return err
			})
			cancel()
			if !errors.Is(err, sqrtreg.ErrStopped) || !errors.Is(err, want) {
				t.Errorf("process %d has the error %v", w.Rank(), err)
			}
		}
	})
}

func TestAFaultInOneShareIsTheErrorOfEveryProcess(t *testing.T) {
	inWorlds(t, []int{4}, func(t *testing.T, w *World) {
		x, y := draw(30, 40, 0)
		var kept mat.Matrix
		fit := func(last mat.Matrix) error {
			share := columnsOf(x, w, asDense)
			if w.Rank() == 3 {
				share = last
			}
			return w.ShareColumns(t.Context(), share, func(ctx context.Context, shared mat.Matrix) error {
				kept = shared
				_, err := sqrtreg.Fit(ctx, shared, y, nil)
				return err
			})
		}
		spoilt := mat.NewDense(30, 5, nil)
		spoilt.Set(17, 2, math.NaN())
		testenv.Refused(t, fit(spoilt), "X[17, 22] is NaN")
		testenv.Refused(t, fit(mat.NewDense(29, 5, nil)), "process 3 has 29 rows, and that of process 1 has 30")
		testenv.Refused(t, w.ShareColumns(t.Context(), nil, func(context.Context, mat.Matrix) error { return nil }), "no process has a column")
		testenv.Refused(t, w.ShareColumns(t.Context(), x, nil), "no function")
		if err := fit(&testenv.Batched{Matrix: x, FailAt: 1}); err == nil ||
			!strings.Contains(err.Error(), "process 3 on ") || !strings.Contains(err.Error(), testenv.ErrBroken.Error()) {
			t.Errorf("the error is %v", err)
		}
		if w.Rank() == 0 {
			if _, err := sqrtreg.Fit(t.Context(), kept, y, nil); err == nil || !strings.Contains(err.Error(), "no longer shared") {
				t.Errorf("after the sharing, the error is %v", err)
			}
		}
	})
}
