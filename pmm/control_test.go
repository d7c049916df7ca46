package pmm_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// requireStopped checks an early stop, and returns the true objective.
func requireStopped(t *testing.T, p verify.Problem, result *pmm.Result, err error, want pmm.Status) float64 {
	t.Helper()
	if result == nil || result.Status != want || !errors.Is(err, pmm.ErrStopped) || errors.Is(err, pmm.ErrInput) {
		t.Fatalf("the error is %v, want a result with the status %q", err, want)
	}
	if !strings.Contains(err.Error(), string(want)) || !strings.Contains(err.Error(), "at tolerance") {
		t.Errorf("%q lacks the status or the tolerance", err)
	}
	return checkHonest(t, p, result).Objective
}

func TestEveryEarlyStopIsHonest(t *testing.T) {
	for _, r := range regimes {
		t.Run(r.name, func(t *testing.T) {
			data := planted(r.rows, r.cols, 6)
			forEach(t, verify.AllPenalties(r.cols), func(t *testing.T, penalty verify.Penalty) {
				p := penalised(data, penalty, r.share)
				for _, limit := range []int{1, 2, 5} {
					result, err := pmm.Solve(t.Context(), p.Build(), &pmm.Settings{MaxIterations: limit})
					if err == nil {
						requireSolved(t, p, result, err, defaultTolerance)
					} else if requireStopped(t, p, result, err, pmm.IterationLimit) >= verify.Length(p.B) {
						t.Errorf("%d iterations did not improve on β = 0", limit)
					}
					if result.Iterations > limit || err != nil && result.Iterations < limit {
						t.Errorf("%d iterations at a limit of %d", result.Iterations, limit)
					}
				}
			})
		})
	}
}

func slowProblem() verify.Problem { return penalised(planted(60, 600, 6), verify.Penalty{}, 0.01) }

func TestCancellingKeepsTheBestIterate(t *testing.T) {
	p := slowProblem()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last pmm.Progress
	result, err := pmm.Solve(ctx, p.Build(), &pmm.Settings{Progress: func(progress pmm.Progress) {
		last = progress
		if last.Iteration == 2 {
			cancel()
		}
	}})
	testenv.Near(t, "the objective", requireStopped(t, p, result, err, pmm.Cancelled), last.Objective, 1e-10)
	if !errors.Is(err, context.Canceled) || result.Iterations != 2 {
		t.Errorf("%d iterations and the error %v", result.Iterations, err)
	}

	start := result.Beta()
	result, err = pmm.Solve(ctx, p.Build(), &pmm.Settings{Start: start})
	requireStopped(t, p, result, err, pmm.Cancelled)
	testenv.AllNear(t, "β under a context that has already ended", result.Beta(), start, 0)
}

func TestTimeLimits(t *testing.T) {
	p := slowProblem()
	const limit = time.Millisecond
	result, err := pmm.Solve(t.Context(), p.Build(), &pmm.Settings{TimeLimit: limit, Progress: func(pmm.Progress) { time.Sleep(20 * limit) }})
	requireStopped(t, p, result, err, pmm.TimeLimit)

	ctx, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	result, err = pmm.Solve(ctx, p.Build(), nil)
	requireStopped(t, p, result, err, pmm.TimeLimit)
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("%v does not wrap the context's error", err)
	}
}

func TestAToleranceOutOfReachStalls(t *testing.T) {
	p := slowProblem()
	result, err := pmm.Solve(t.Context(), p.Build(), &pmm.Settings{Tolerance: 1e-300})
	requireStopped(t, p, result, err, pmm.Stalled)
	if result.Gap > 1e-10 {
		t.Errorf("it stalled at a gap of %.3g", result.Gap)
	}
}

func TestProgressFollowsEveryIteration(t *testing.T) {
	p := penalised(planted(80, 600, 6), verify.Penalty{Fold: verify.MCP, Gamma: 3, Knees: []float64{0.1}}, 0.6)
	var rows []pmm.Progress
	result := solve(t, p, pmm.Settings{Progress: func(row pmm.Progress) { rows = append(rows, row) }})
	previous := pmm.Progress{Stage: 1}
	for _, row := range rows {
		if row.Iteration != previous.Iteration+1 || row.Stage < previous.Stage || row.NewtonSteps < previous.NewtonSteps ||
			row.Passes < previous.Passes || row.Nonzeros > row.WorkingSet || !(row.Error >= 0) {
			t.Errorf("%+v follows %+v", row, previous)
		}
		previous = row
	}
	if rows[0].Stage != 1 || previous.Stage != 2 || previous.Iteration != result.Iterations ||
		previous.NewtonSteps != result.NewtonSteps || previous.Nonzeros != len(result.Support) {
		t.Errorf("the rows run from %+v to %+v, and the result is %+v", rows[0], previous, result)
	}
	testenv.Near(t, "the last objective", previous.Objective, result.Objective, 1e-10)
}

func TestStartingAtTheSolutionTakesNoStep(t *testing.T) {
	data := planted(80, 600, 6)
	forEach(t, verify.ConvexPenalties(600), func(t *testing.T, penalty verify.Penalty) {
		p := penalised(data, penalty, 0.7)
		start := solve(t, p, pmm.Settings{Tolerance: 1e-10}).Beta()
		if again := solve(t, p, pmm.Settings{Start: start}); again.Iterations > 0 {
			t.Errorf("%d iterations", again.Iterations)
		}
	})
}

func TestAnyStartLeadsToTheSolution(t *testing.T) {
	testenv.Long(t)
	for _, r := range regimes {
		t.Run(r.name, func(t *testing.T) {
			data := planted(r.rows, r.cols, 6)
			dense, sparse := testenv.NewRandom(1).Vector(r.cols), make([]float64, r.cols) // both break β ≥ 0
			sparse[3], sparse[r.cols-1] = -1e4, 1e-12
			forEach(t, verify.AllPenalties(r.cols), func(t *testing.T, penalty verify.Penalty) {
				for _, start := range [][]float64{dense, sparse} {
					given := slices.Clone(start)
					solve(t, penalised(data, penalty, r.share), pmm.Settings{Start: given})
					testenv.AllNear(t, "the caller's start", given, start, 0)
				}
			})
		})
	}
}

// Under β ≥ 0 the convex fit uses small parts of these groups, and stage II needs the rest.
func TestAStartOnPartsOfGroups(t *testing.T) {
	const rows, cols, size, active = 500, 900, 30, 8
	random := testenv.NewRandom(1)
	x, truth, labels, knees := random.Matrix(rows, cols), make([]float64, cols), make([]int, cols), make([]float64, cols)
	for j := range labels {
		labels[j], knees[j] = j/size, 0.001*(1+random.Float64())
		if j < active*size {
			truth[j] = -0.3
			if j%size == 0 {
				truth[j] = 3
			}
		}
	}
	convex := penalised(verify.Problem{X: x, B: testenv.Times(x, truth)}, verify.Penalty{Labels: labels, Positive: true}, 0.6)
	p := convex
	p.Penalty.Fold, p.Penalty.Gamma, p.Penalty.Knees = verify.MCP, 3, knees
	solve(t, p, pmm.Settings{Start: solve(t, convex, pmm.Settings{}).Beta()})
}

func TestASolverFollowsAPath(t *testing.T) {
	data := planted(40, 300, 6)
	forEach(t, verify.AllPenalties(300), func(t *testing.T, penalty verify.Penalty) {
		solver := testenv.Must(pmm.NewSolver(data.Build(), nil))
		var problems []verify.Problem
		var results []*pmm.Result
		for _, share := range []float64{1.1, 0.8, 0.6, 0.3, 0.05, 0.01, 0.7, 2} { // into exact fits and back
			p := penalised(data, penalty, share)
			result, err := solver.Solve(t.Context(), penalty.Build(), p.Lambda)
			if err != nil {
				t.Fatalf("at %g·λmax: %v", share, err)
			}
			problems, results = append(problems, p), append(results, result)
		}
		for k, p := range problems { // only now, to show that later solves leave a result alone
			requireSolved(t, p, results[k], nil, defaultTolerance)
		}
	})
}

func TestThePathBelowAnExactFitIsFree(t *testing.T) {
	p := slowProblem()
	solver := testenv.Must(pmm.NewSolver(p.Build(), nil))
	first := testenv.Must(solver.Solve(t.Context(), nil, p.Lambda))
	p.Lambda /= 2
	second, err := solver.Solve(t.Context(), nil, p.Lambda)
	requireSolved(t, p, second, err, defaultTolerance)
	testenv.AllNear(t, "β", second.Beta(), first.Beta(), 1e-5)
	if second.NewtonSteps > first.NewtonSteps/10 {
		t.Errorf("%d Newton steps after %d", second.NewtonSteps, first.NewtonSteps)
	}
}

func TestASolverOutlivesErrorsAndChangesOfPenalty(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, r := range regimes {
		t.Run(r.name, func(t *testing.T) {
			data, penalties := planted(r.rows, r.cols, 6), verify.AllPenalties(r.cols)
			solver := testenv.Must(pmm.NewSolver(data.Build(), nil))
			for _, k := range testenv.NewRandom(1).Perm(len(penalties)) {
				p := penalised(data, penalties[k].Penalty, r.share)
				_, err := solver.Solve(t.Context(), nil, -1)
				testenv.Refused(t, err, "lambda")
				if result, err := solver.Solve(ended, p.Penalty.Build(), p.Lambda); err != nil {
					requireStopped(t, p, result, err, pmm.Cancelled)
				}
				result, err := solver.Solve(t.Context(), p.Penalty.Build(), p.Lambda)
				requireSolved(t, p, result, err, defaultTolerance)
			}
		})
	}
}
