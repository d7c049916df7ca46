package endtoend

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// hiddenPair has a response with the difference of its first two columns, which are so far
// apart, and with a plain effect of the third.
func hiddenPair(seed uint64, rows, cols int, apart, plain float64) data {
	random := testenv.NewRandom(seed)
	x := random.Matrix(rows, cols)
	for i := range rows {
		x.Set(i, 1, x.At(i, 0)+apart*x.At(i, 1))
	}
	return respond(random, x, 0.1, 1/apart, -1/apart, plain)
}

func mentions(m *sqrtreg.Model, words string) bool {
	return slices.ContainsFunc(m.Notes, func(note string) bool { return strings.Contains(note, words) })
}

func TestStoppingEarlyFindsColumnsThatHelpOnlyTogether(t *testing.T) {
	for seed := range uint64(12) {
		d := hiddenPair(seed, 100, 30, 0.05, float64(seed%2))
		o := sqrtreg.Options{StopEarly: true, Refit: seed%3 == 1}
		if seed%3 == 2 {
			o.Penalty = sqrtreg.MCP{}
		}
		if cv := crossValidated(t, d, o); slices.Min(cv.MSE) > 0.03 || mentions(cv.Model, "none of them helps") {
			t.Errorf("seed %d: the least error is %v, where the noise has 0.01; notes %q", seed, slices.Min(cv.MSE), cv.Model.Notes)
		}
	}
	// Here the tail is costly, and only the likeness to the empty model keeps the grid going.
	cv := crossValidated(t, hiddenPair(1, 500, 310, 0.02, 0), sqrtreg.Options{StopEarly: true, NumLambdas: 30, Folds: 4})
	if slices.Min(cv.MSE) > 0.5 {
		t.Errorf("the curve ends with %s at %v", cv.End, cv.MSE)
	}
}

func TestAPathIsNotCutWhereRSquaredOnlyPauses(t *testing.T) {
	d := hiddenPair(3, 400, 3, 0.002, 30)
	whole := pathOf(t, d, sqrtreg.Options{LambdaMinRatio: 1e-4})
	short := pathOf(t, d, sqrtreg.Options{LambdaMinRatio: 1e-4, StopEarly: true})
	pauses := where(96, func(k int) bool { return whole.Models[k+4].R2-whole.Models[k].R2 < 5e-5 })
	if len(pauses) == 0 || whole.Models[pauses[0]+4].Sigma < 2*last(whole.Models).Sigma {
		t.Fatal("the whole path has no pause before a gain")
	}
	if last(short.Models).R2 < last(whole.Models).R2-1e-4 {
		t.Errorf("the path ends at R² = %v, and the whole one at %v", last(short.Models).R2, last(whole.Models).R2)
	}
}

func TestADefaultGridGoesOnWhileTheErrorClearlyFalls(t *testing.T) {
	d := hiddenPair(4, 200, 6, 0.003, 1)
	var end sqrtreg.Progress
	long := crossValidated(t, d, sqrtreg.Options{StopEarly: true, Progress: func(p sqrtreg.Progress) { end = p }})
	points := len(long.MSE)
	if points <= 100 || long.Planned != points || slices.Min(long.MSE) > 0.013 || mentions(long.Model, "the grid") || end.Done != end.Total {
		t.Fatalf("%d of %d points reach %v; notes %q; progress %+v", points, long.Planned, slices.Min(long.MSE), long.Model.Notes, end)
	}
	asked := crossValidated(t, d, sqrtreg.Options{NumLambdas: points, LambdaMinRatio: math.Pow(1e-3, float64(points-1)/99)})
	testenv.AllNear(t, "the curve", long.MSE, asked.MSE, 1e-4)

	for _, o := range []sqrtreg.Options{{}, {StopEarly: true, NumLambdas: 100}, {StopEarly: true, LambdaMinRatio: 1e-3}} {
		if cv := crossValidated(t, d, o); len(cv.MSE) != 100 || !mentions(cv.Model, "--lambda-min-ratio 0.0001") {
			t.Errorf("a grid that was asked for has %d points, and the notes %q", len(cv.MSE), cv.Model.Notes)
		}
	}
	if path := pathOf(t, d, sqrtreg.Options{Select: sqrtreg.BIC}); !mentions(path.Models[path.Selected], "still falls") {
		t.Errorf("model %d is selected, with the notes %q", path.Selected, path.Models[path.Selected].Notes)
	}
}

func TestAFlatEndOfACurveGetsNoNoteAndNoFurtherPoints(t *testing.T) {
	for seed := range uint64(10) {
		if cv := crossValidated(t, planted(seed, 300, 3, 1, 3, -2, 1), sqrtreg.Options{StopEarly: true}); len(cv.MSE) != 100 || mentions(cv.Model, "the grid") {
			t.Errorf("seed %d: %d points, and the notes %q", seed, len(cv.MSE), cv.Model.Notes)
		}
	}
}

func TestForwardSplitsShowWhatRandomFoldsHide(t *testing.T) {
	const rows, cols = 240, 20
	steps := testenv.NewRandom(5).Matrix(rows, cols+1)
	for i := 1; i < rows; i++ {
		for j := range cols + 1 {
			steps.Set(i, j, steps.At(i, j)+steps.At(i-1, j))
		}
	}
	walks := data{mat.DenseCopyOf(steps.Slice(0, rows, 0, cols)), mat.Col(nil, cols, steps)}
	var splits []sqrtreg.Split
	for start := 60; start < rows; start += 60 {
		splits = append(splits, sqrtreg.Split{Train: upTo(start), Test: upTo(start + 60)[start:]})
	}
	forward := crossValidated(t, walks, sqrtreg.Options{Forward: 3})
	testenv.AllNear(t, "the curve", forward.MSE, crossValidated(t, walks, sqrtreg.Options{Splits: splits}).MSE, 0)
	random := crossValidated(t, walks, sqrtreg.Options{})
	if slices.Min(forward.MSE) < 4*slices.Min(random.MSE) || forward.Folds != 3 {
		t.Errorf("unrelated walks have the errors %v forward, and %v in random folds", slices.Min(forward.MSE), slices.Min(random.MSE))
	}
}

// These curves rise clearly after the plain effect. Only some have a pair that is still to come.
func TestAConcaveCurveEndsOnARiseOnlyIfNothingLiesAhead(t *testing.T) {
	for seed := range uint64(4) {
		early := sqrtreg.Options{Penalty: sqrtreg.MCP{}, StopEarly: true}
		d := hiddenPair(seed, 80, 50, 0.01, 3)
		whole, cv := crossValidated(t, d, sqrtreg.Options{Penalty: sqrtreg.MCP{}}), crossValidated(t, d, early)
		if hump := slices.Max(whole.MSE[20:50]); hump < 1.3*slices.Min(whole.MSE[:20+slices.Index(whole.MSE[20:], hump)]) {
			t.Fatalf("seed %d has no rise before its fall: %v", seed, whole.MSE)
		}
		if slices.Min(cv.MSE) > 1.01*slices.Min(whole.MSE) {
			t.Errorf("seed %d ends with %s at the error %v, and the whole grid reaches %v", seed, cv.End, slices.Min(cv.MSE), slices.Min(whole.MSE))
		}
		testenv.AllNear(t, "the points before the end", cv.MSE[:40], whole.MSE[:40], 1e-4)

		if cv := crossValidated(t, planted(seed, 80, 50, 1, 3), early); cv.End != sqrtreg.ErrorRises || len(cv.MSE) > 50 {
			t.Errorf("seed %d has no pair, and ends with %s after %d points", seed, cv.End, len(cv.MSE))
		}
	}
}

func TestAWeakSignalEndsACostlyGridToo(t *testing.T) {
	cv := crossValidated(t, planted(1, 1200, 1100, 1, 0.3, -0.3), sqrtreg.Options{StopEarly: true})
	if share := slices.Min(cv.MSE) / cv.MSE[0]; share < 0.8 || cv.End != sqrtreg.ErrorRises {
		t.Errorf("the least error is %v of the first, and the grid ends with %s", share, cv.End)
	}
}
