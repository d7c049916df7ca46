package cluster

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// rowsOf sums up this process's rows, with their fold labels if there are any.
func rowsOf(x *mat.Dense, y []float64, labels []int, w *World, store storage) *sqrtreg.Summary {
	rows, cols := x.Dims()
	from, to := cuts(rows, w)
	if from == to {
		return nil
	}
	share, batch := new(sqrtreg.Summary), sqrtreg.Batch{X: store(mat.DenseCopyOf(x.Slice(from, to, 0, cols))), Y: y[from:to]}
	if labels != nil {
		batch.FoldLabels = labels[from:to]
	}
	return testenv.Must(share, share.Add(batch))
}

func TestEveryPenaltyOnSharedRowsGivesTheModelOfOneProcess(t *testing.T) {
	inWorlds(t, oneToFour, func(t *testing.T, w *World) {
		for _, kind := range kinds {
			x, y := draw(500, 20, kind.zeros)
			if err := w.ShareRows(t.Context(), rowsOf(x, y, nil, w, kind.store), func(ctx context.Context, all *sqrtreg.Summary) error {
				for name, penalty := range everyPenalty(20) {
					// A simulated level would have other draws.
					opts := &sqrtreg.Options{Penalty: penalty, Tolerance: tight, Pivotal: sqrtreg.PivotalFormula}
					got, err := all.Fit(ctx, opts)
					if err != nil {
						return err
					}
					sameFit(t, kind.name+" "+name, got, x, y, opts)
				}
				return nil
			}); err != nil {
				t.Error(err)
			}
		}
	})
}

func TestCrossValidationOnSharedRowsAgreesAndLeavesTheSharesAlone(t *testing.T) {
	inWorlds(t, []int{4}, func(t *testing.T, w *World) {
		const rows, cols, folds = 6000, 10, 3
		x, y := draw(rows, cols, 0)
		labels := make([]int, rows)
		for i := range labels {
			labels[i] = i * folds / rows // no share has them all
		}
		share := rowsOf(x, y, labels, w, asDense)
		if err := w.ShareRows(t.Context(), share, func(ctx context.Context, all *sqrtreg.Summary) error {
			opts := &sqrtreg.Options{NumLambdas: 12, Tolerance: tight}
			got, err := all.CrossValidate(ctx, opts)
			opts.FoldLabels = labels
			if err == nil {
				testenv.AllNear(t, "the curve", got.MSE, testenv.Must(sqrtreg.CrossValidate(ctx, x, y, opts)).MSE, 1e-7)
			}
			if bytes, _ := w.Traffic(); bytes < 8*cols*cols || bytes > 8*rows*cols/20 {
				t.Errorf("%d bytes travelled", bytes)
			}
			return err
		}); err != nil {
			t.Error(err)
		}
		if from, to := cuts(rows, w); share != nil && share.Rows() != int64(to-from) {
			t.Errorf("the share of process %d now has %d rows", w.Rank(), share.Rows())
		}
	})
}

func TestSummariesThatDoNotMatchAreTheErrorOfEveryProcess(t *testing.T) {
	inWorlds(t, []int{4}, func(t *testing.T, w *World) {
		fit := func(ctx context.Context, all *sqrtreg.Summary) error {
			_, err := all.Fit(ctx, nil)
			return err
		}
		x, y := draw(30, 4+w.Rank()/3, 0)
		testenv.Refused(t, w.ShareRows(t.Context(), rowsOf(x, y, nil, w, asDense), fit), "have 5 columns, and the summary has 4")
		testenv.Refused(t, w.ShareRows(t.Context(), nil, fit), "no row")
		testenv.Refused(t, w.ShareRows(t.Context(), nil, nil), "no function")
	})
}

func TestAnInterruptionReachesASolveOnSharedRows(t *testing.T) {
	inWorlds(t, []int{3}, func(t *testing.T, w *World) {
		x, y := draw(200, 30, 0)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		if w.Rank() == 2 {
			time.AfterFunc(50*time.Millisecond, cancel)
		}
		err := w.ShareRows(ctx, rowsOf(x, y, nil, w, asDense), func(ctx context.Context, all *sqrtreg.Summary) error {
			m, err := all.Fit(ctx, &sqrtreg.Options{Lambda: sqrtreg.Fixed(1), Solver: sqrtreg.PrimalADMM, Tolerance: 1e-300, MaxIterations: math.MaxInt32})
			w.Confirm()
			if m == nil {
				t.Errorf("there is no model: %v", err)
			}
			return err
		})
		if !errors.Is(err, sqrtreg.ErrStopped) || !errors.Is(err, context.Canceled) {
			t.Errorf("process %d has the error %v", w.Rank(), err)
		}
	})
}
