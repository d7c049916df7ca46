package endtoend

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// stopped checks the error of a call that ended early, and the truth of its models.
func stopped(t *testing.T, d data, o sqrtreg.Options, models []*sqrtreg.Model, err error, status sqrtreg.Status) {
	t.Helper()
	if !errors.Is(err, sqrtreg.ErrStopped) || errors.Is(err, sqrtreg.ErrInput) || !strings.Contains(err.Error(), string(status)) || models == nil {
		t.Fatalf("%d models and the error %v, want a result that stopped at %s", len(models), err, status)
	}
	e := writeOut(d, o)
	for _, m := range models {
		if m.Status == sqrtreg.Converged {
			certify(t, d, o, m)
			continue
		}
		e.checkReport(t, m)
		p, beta := e.of(m, o)
		testenv.Near(t, "the objective", m.Objective, p.Certify(beta, nil).Objective, 1e-10*m.Objective)
		if m.Status != status || m.Tolerance != 1e-6 || math.IsNaN(m.Gap) == math.IsNaN(m.Stationarity) {
			t.Errorf("the status is %s, with gap %v and stationarity %v at tolerance %v", m.Status, m.Gap, m.Stationarity, m.Tolerance)
		}
		if !math.IsNaN(m.Gap) {
			if optimum := fit(t, d, at(m.Lambda, sqrtreg.Options{Penalty: o.Penalty})).Objective; 1-optimum/m.Objective > m.Gap+1e-12 {
				t.Errorf("the gap is %v, and the true error %v", m.Gap, 1-optimum/m.Objective)
			}
		}
	}
}

func TestOneIterationGivesAnHonestAnswer(t *testing.T) {
	d := correlated(60, 20, 36, 0.25, 0.5, 3, -2, 1)
	testenv.RoundToSingle(d.x)
	eachVariant(t, func(t *testing.T, v variant) {
		o := at(0.05, sqrtreg.Options{MaxIterations: 1})
		models, err := v.try(t.Context(), d, o)
		stopped(t, d, v.options(d, o), models, err, sqrtreg.IterationLimit)
		if m := last(models); len(m.Coefficients) == 0 || !strings.Contains(err.Error(), "at tolerance 1e-06") {
			t.Errorf("the model has %d coefficients, and the error is %v", len(m.Coefficients), err)
		}
	})
}

func TestAnIterationLimitDoesNotShortenAPath(t *testing.T) {
	d := planted(61, 20, 36, 1, 3, -2)
	path, err := sqrtreg.Path(t.Context(), d.x, d.y, &sqrtreg.Options{MaxIterations: 1, NumLambdas: 6})
	stopped(t, d, sqrtreg.Options{}, path.Models, err, sqrtreg.IterationLimit)
	if len(path.Models) != 6 || path.Models[0].Status != sqrtreg.Converged || !strings.Contains(err.Error(), "of 6 fits") {
		t.Errorf("%d models, the first %s, and the error %v", len(path.Models), path.Models[0].Status, err)
	}
}

func TestAContextThatHasEndedStillGivesAModel(t *testing.T) {
	d := everyday(62)
	eachVariant(t, func(t *testing.T, v variant) {
		expired, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
		defer cancel()
		for status, ctx := range map[sqrtreg.Status]context.Context{sqrtreg.Cancelled: cancelled(t), sqrtreg.TimeLimit: expired} {
			models, err := v.try(ctx, d, sqrtreg.Options{})
			stopped(t, d, v.options(d, sqrtreg.Options{}), models, err, status)
			if !errors.Is(err, ctx.Err()) {
				t.Errorf("the error %v does not wrap %v", err, ctx.Err())
			}
		}
	})
}

func TestCancellingAtAnyMomentKeepsTheBestIterate(t *testing.T) {
	d := everyday(63)
	eachOf(t, calls, true, func(t *testing.T, v variant) {
		reports, cancelAt, cancel := 0, -1, func() {}
		o := sqrtreg.Options{Threads: 1, Progress: func(sqrtreg.Progress) {
			reports++
			if reports == cancelAt {
				cancel()
			}
		}}
		want := v.models(t, d, o)
		total := reports
		for cancelAt = 1; cancelAt <= total; cancelAt += 1 + total/12 {
			var ctx context.Context
			ctx, cancel = context.WithCancel(t.Context())
			reports = 0
			models, err := v.try(ctx, d, o)
			cancel()
			if err == nil { // it came too late to matter
				sameModels(t, models, want)
			} else {
				stopped(t, d, v.options(d, o), models, err, sqrtreg.Cancelled)
			}
		}
	})
}

func TestATimeLimitCoversTheWholeCall(t *testing.T) {
	d := planted(64, 20, 36, 1, 3, -2)
	for _, c := range calls {
		const limit = 10 * time.Millisecond
		o := sqrtreg.Options{Penalty: sqrtreg.SCAD{}, Lambda: sqrtreg.Fixed(0.5), TimeLimit: limit}
		o.Progress = func(sqrtreg.Progress) { time.Sleep(limit) }
		models, err := c.run(t.Context(), d.x, d.y, o)
		stopped(t, d, o, models, err, sqrtreg.TimeLimit)
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s: the error is %v", c, err)
		}
	}
}

func TestAnInterruptedCrossValidationKeepsItsFinishedFolds(t *testing.T) {
	d := everyday(65)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	o := sqrtreg.Options{FoldLabels: cycle(everydayRows, 1, 2, 3, 4), Lambdas: []float64{4, 2, 1}, Threads: 1, Tolerance: tight}
	o.Progress = func(p sqrtreg.Progress) {
		if p.Fold == 3 {
			cancel()
		}
	}
	cv, err := sqrtreg.CrossValidate(ctx, d.x, d.y, &o)
	if !errors.Is(err, context.Canceled) || cv.Status != sqrtreg.Cancelled || !slices.Contains(support(cv.Model), 0) {
		t.Fatalf("the status is %s, the model %v and the error %v", cv.Status, cv.Model.Coefficients, err)
	}
	o.Progress = nil
	want, _ := curveByHand(t, d, o, 1, 2)
	testenv.AllNear(t, "the curve", cv.MSE, want, closeEnough*want[0])
}

// The null model is optimal here at any level, but the level itself is not the one asked for.
func TestALambdaFromAnInterruptedSimulationIsNotPassedOff(t *testing.T) {
	d, o := planted(66, 30, 20, 1), sqrtreg.Options{Pivotal: sqrtreg.PivotalSimulated, Lambda: sqrtreg.PivotalTimes(5)}
	m, err := sqrtreg.Fit(cancelled(t), d.x, d.y, &o)
	stopped(t, d, o, []*sqrtreg.Model{m}, err, sqrtreg.Cancelled)
	if level, err := sqrtreg.PivotalLambda(cancelled(t), d.x, d.y, &o); !errors.Is(err, sqrtreg.ErrStopped) || !(level > 0) {
		t.Errorf("the level is %v, with the error %v", level, err)
	}
}

func TestAToleranceBelowRoundingErrorStalls(t *testing.T) {
	d := everyday(67)
	m, err := sqrtreg.Fit(t.Context(), d.x, d.y, &sqrtreg.Options{Tolerance: 1e-30})
	if !errors.Is(err, sqrtreg.ErrStopped) || m.Status != sqrtreg.Stalled || m.Gap > tight {
		t.Errorf("the status is %s, the gap %v and the error %v", m.Status, m.Gap, err)
	}
}
