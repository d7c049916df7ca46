package endtoend

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// responses returns some on the columns of d: a constant, one without noise, one far from 0,
// and ordinary ones.
func responses(d data, count int) [][]float64 {
	random := testenv.NewRandom(77)
	ys := [][]float64{slices.Repeat([]float64{3}, d.rows()), respond(random, d.x, 0, 2, 1).y, d.mapY(1e3, 1e7).y}
	for k := len(ys); k < count; k++ {
		ys = append(ys, respond(random, d.x, 1, float64(k%4), 0, -2, float64(k%3)).y)
	}
	return ys
}

func optionsForEach(d data) map[string]sqrtreg.Options {
	factors := slices.Repeat([]float64{1}, d.cols())
	factors[0], factors[1], factors[4], factors[5] = 0, 2, 0, math.Inf(1)
	return map[string]sqrtreg.Options{
		"default":      {},
		"mcp":          {Penalty: sqrtreg.MCP{}, Pivotal: sqrtreg.PivotalSimulated},
		"group":        {Penalty: sqrtreg.Group{Labels: tabulate(d.cols(), func(j int) int { return j / 2 })}},
		"weights":      {Weights: cycle(d.rows(), 1, 0, 2.5, 1), PenaltyFactors: factors},
		"counts":       {Weights: cycle(d.rows(), 1.0, 3), CountWeights: true, Refit: true},
		"no intercept": {NoIntercept: true, NoStandardize: true, Ridge: 0.1},
		"robust":       {Errors: sqrtreg.RobustErrors, Calibrate: true},
		"subset":       {Penalty: sqrtreg.L0{}},
		"huber":        {Loss: sqrtreg.HuberLoss},
		"paper":        {Solver: sqrtreg.SSNPMM, Forward: 3},
	}
}

func sameFit(t *testing.T, got, want *sqrtreg.Model) {
	t.Helper()
	size := largest(want.Beta()) + want.Sigma + 1e-9
	testenv.Near(t, "λ", got.Lambda, want.Lambda, 1e-9*want.Lambda)
	testenv.Near(t, "the objective", got.Objective, want.Objective, 2e-6*want.Objective)
	testenv.Near(t, "σ̂", got.Sigma, want.Sigma, 1e-4*size)
	testenv.Near(t, "the intercept", got.Intercept, want.Intercept, 1e-4*size)
	testenv.AllNear(t, "β", got.Beta(), want.Beta(), 1e-4*size)
	if got.Status != want.Status || got.Rows != want.Rows || len(got.Notes) != len(want.Notes) || math.Abs(got.R2-want.R2) > 1e-4 {
		t.Errorf("got %v, want %v", got, want)
	}
}

// The sums serve a tall X, and passes a wide one.
var shapesForEach = map[string][2]int{"tall": {300, 12}, "wide": {50, 400}}

func TestEachResponseGetsTheModelOfItsOwnFit(t *testing.T) {
	for shape, size := range shapesForEach {
		d := planted(1, size[0], size[1], 1, 3, -2)
		ys := responses(d, 19)
		for name, o := range optionsForEach(d) {
			t.Run(shape+"/"+name, func(t *testing.T) {
				models := must(sqrtreg.FitEach(t.Context(), d.x, ys, &o))(t)
				for k, y := range ys {
					sameFit(t, models[k], fit(t, data{d.x, y}, o))
				}
				if o.Errors == "" && !o.CountWeights && name != "subset" && name != "huber" { // which the independent certificate does not know
					certify(t, data{d.x, last(ys)}, o, last(models))
				}
			})
		}
		want := fit(t, data{d.x, last(ys)}, sqrtreg.Options{})
		for _, s := range testenv.Storages() {
			sameFit(t, last(must(sqrtreg.FitEach(t.Context(), s.Of(d.x), ys, nil))(t)), want)
		}
		one, all := must(sqrtreg.FitEach(t.Context(), d.x, ys, &sqrtreg.Options{Threads: 1}))(t), must(sqrtreg.FitEach(t.Context(), d.x, ys, nil))(t)
		for k := range ys {
			testenv.AllNear(t, "β on one thread", one[k].Beta(), all[k].Beta(), 0)
		}
	}
}

func TestEachResponseGetsTheCurveOfItsOwnCrossValidation(t *testing.T) {
	for shape, size := range shapesForEach {
		d := planted(2, size[0], size[1], 1, 3, -2)
		ys := slices.Delete(responses(d, 5), 1, 2) // without noise, rounding picks among equal errors
		for name, o := range optionsForEach(d) {
			t.Run(shape+"/"+name, func(t *testing.T) {
				o.NumLambdas, o.LambdaMinRatio = 6, 0.2
				results := must(sqrtreg.CrossValidateEach(t.Context(), d.x, ys, &o))(t)
				for k, y := range ys {
					want := must(sqrtreg.CrossValidate(t.Context(), d.x, y, &o))(t)
					testenv.AllNear(t, "the errors", results[k].MSE, want.MSE, 1e-5*largest(want.MSE))
					// Where a model stays unshrunk over several λ, rounding picks among them.
					got := results[k].Model
					if math.Abs(got.Lambda/want.Model.Lambda-1) < 1e-9 || name != "mcp" && name != "subset" {
						sameFit(t, got, want.Model)
					}
					testenv.AllNear(t, "β", got.Beta(), want.Model.Beta(), 1e-4*largest(got.Beta()))
					width := must(want.Model.HalfWidth(0.8))(t)
					testenv.Near(t, "the half-width", must(results[k].Model.HalfWidth(0.8))(t), width, 1e-4*width)
				}
			})
		}
	}
}

func TestManyResponsesCanLeaveOneOut(t *testing.T) {
	d := planted(5, 300, 6, 1, 3, -2)
	ys, o := responses(d, 5)[3:], &sqrtreg.Options{Folds: 300, NumLambdas: 3}
	results := must(sqrtreg.CrossValidateEach(t.Context(), d.x, ys, o))(t)
	want := must(sqrtreg.CrossValidate(t.Context(), d.x, ys[1], o))(t)
	testenv.AllNear(t, "the errors", results[1].MSE, want.MSE, 1e-6*largest(want.MSE))
}

func TestResponsesShareTheSurveyTheSimulationAndThePasses(t *testing.T) {
	for shape, size := range shapesForEach {
		d := planted(3, size[0], size[1], 1, 3, -2)
		passes := func(count int) (passes int) {
			x := &testenv.Batched{Matrix: d.x}
			must(sqrtreg.FitEach(t.Context(), x, responses(d, 3+count)[3:], &sqrtreg.Options{Pivotal: sqrtreg.PivotalSimulated}))(t)
			return len(slices.DeleteFunc(x.Calls, func(call string) bool { return call == "Columns" }))
		}
		if one, many := passes(1), passes(17); many > one+8 {
			t.Errorf("%s: %d passes for one response, and %d for 17", shape, one, many)
		}
	}
}

func TestManyResponsesNameTheBadOneAndCanBeStopped(t *testing.T) {
	d := planted(4, 60, 5, 1, 3)
	ys := responses(d, 600)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	models, err := sqrtreg.FitEach(ctx, d.x, ys, &sqrtreg.Options{Progress: func(p sqrtreg.Progress) {
		if p.Done == 550 && p.Total == 600 {
			cancel()
		}
	}})
	if !errors.Is(err, sqrtreg.ErrStopped) || !errors.Is(err, context.Canceled) || len(models) < 550 || len(models) > 570 {
		t.Fatalf("%d models, and %v", len(models), err)
	}
	sameFit(t, models[520], fit(t, data{d.x, ys[520]}, sqrtreg.Options{}))

	for phrase, y := range map[string][]float64{"values for 60 rows": nil, "is NaN": cycle(60, math.NaN()), "change its units": scaled(1e100, d.y)} {
		_, err = sqrtreg.FitEach(t.Context(), d.x, [][]float64{d.y, y}, nil)
		testenv.Refused(t, err, "for response 1 (from 0)")
		testenv.Refused(t, err, phrase)
	}
	_, err = sqrtreg.FitEach(t.Context(), d.x, nil, nil)
	testenv.Refused(t, err, "no responses")
	_, err = sqrtreg.CrossValidateEach(t.Context(), d.x, ys, &sqrtreg.Options{Validation: &sqrtreg.Validation{X: d.x, Y: d.y}})
	testenv.Refused(t, err, "has one response")
}
