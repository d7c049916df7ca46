package endtoend

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func pathOf(t *testing.T, d data, o sqrtreg.Options) *sqrtreg.PathResult {
	t.Helper()
	return must(sqrtreg.Path(t.Context(), d.x, d.y, &o))(t)
}

func crossValidated(t *testing.T, d data, o sqrtreg.Options) *sqrtreg.CVResult {
	t.Helper()
	return must(sqrtreg.CrossValidate(t.Context(), d.x, d.y, &o))(t)
}

// Each rule is applied here to the whole path, to find where the short one must end.
func TestAPathThatStopsEarlyIsTheStartOfTheWholeOne(t *testing.T) {
	threshold := func(m *sqrtreg.Model) float64 { return m.Lambda * m.Sigma }
	for end, c := range map[sqrtreg.GridEnd]struct {
		d    data
		o    sqrtreg.Options
		ends func(models []*sqrtreg.Model) bool
	}{
		sqrtreg.ExactFit: {planted(130, 40, 60, 0, 3, -2), sqrtreg.Options{}, func(m []*sqrtreg.Model) bool { return last(m).Sigma < 1e-9 }},
		sqrtreg.SmallPenalty: {planted(131, 60, 70, 0.05, 3, -2), sqrtreg.Options{}, func(m []*sqrtreg.Model) bool {
			return threshold(last(m)) < 0.01*threshold(m[0])
		}},
		sqrtreg.NoGain: {planted(132, 200, 6, 1, 3, -2), sqrtreg.Options{}, func(m []*sqrtreg.Model) bool {
			return len(m) > 5 && last(m).R2-m[len(m)-6].R2 < 5e-5*last(m).R2
		}},
		sqrtreg.CriterionSettled: {planted(133, 60, 50, 1, 3, -2), sqrtreg.Options{Select: sqrtreg.BIC}, func(m []*sqrtreg.Model) bool {
			return len(m) >= 5 && !slices.ContainsFunc(m[len(m)-5:], func(m *sqrtreg.Model) bool { return len(m.Coefficients) <= 30 })
		}},
	} {
		t.Run(string(end), func(t *testing.T) {
			whole := pathOf(t, c.d, c.o)
			c.o.StopEarly = true
			short := pathOf(t, c.d, c.o)
			want := 1 + where(100, func(k int) bool { return c.ends(whole.Models[:k+1]) })[0]
			if whole.End != sqrtreg.WholeGrid || short.End != end || short.Planned != 100 || short.Selected != whole.Selected {
				t.Errorf("the ends are %s and %s of %d, and the choices %d and %d", whole.End, short.End, short.Planned, whole.Selected, short.Selected)
			}
			sameModels(t, short.Models, whole.Models[:want])
		})
	}
}

func TestAGridAboveLambdaMaxIsNoFlatStretch(t *testing.T) {
	path := pathOf(t, everyday(134), sqrtreg.Options{Lambdas: []float64{1000, 500, 200, 100, 50, 20, 2, 1}, StopEarly: true})
	if len(path.Models) != 8 || path.End != sqrtreg.WholeGrid {
		t.Errorf("the path ends with %s after %d models", path.End, len(path.Models))
	}
}

func TestCrossValidationStopsWellPastTheLeastError(t *testing.T) {
	for _, d := range []data{planted(135, 400, 310, 2, 3, -2), planted(136, 310, 900, 3, 3, -2)} {
		whole, short := crossValidated(t, d, sqrtreg.Options{Folds: 4}), crossValidated(t, d, sqrtreg.Options{Folds: 4, StopEarly: true})
		want := where(101, func(n int) bool {
			if n <= 5 {
				return false
			}
			least := floats.MinIdx(whole.MSE[:n])
			above := func(points int) float64 {
				return (slices.Min(whole.MSE[n-points:n]) - whole.MSE[least]) / whole.SE[least]
			}
			return above(5) > 1 || above(2) > 1 && above(1) > 4
		})[0]
		if short.End != sqrtreg.ErrorRises || short.Planned != 100 || short.Folds != 4 || len(whole.MSE) != 100 {
			t.Errorf("the curve ends with %s of %d, on %d folds", short.End, short.Planned, short.Folds)
		}
		testenv.AllNear(t, "the curve", short.MSE, whole.MSE[:want], 1e-9*whole.MSE[0])
		sameModel(t, short.Model, whole.Model)
	}
	// On a coarse grid the error leaps.
	if cv := crossValidated(t, planted(140, 400, 380, 1, 3, -2), sqrtreg.Options{StopEarly: true, NumLambdas: 12}); cv.End != sqrtreg.ErrorRises ||
		len(cv.MSE)-floats.MinIdx(cv.MSE) > 5 {
		t.Errorf("a steep curve ends with %s after %v", cv.End, cv.MSE)
	}
	if cv := crossValidated(t, planted(137, 60, 90, 0, 3, -2), sqrtreg.Options{StopEarly: true}); cv.End != sqrtreg.ExactFit || last(cv.MSE) > 1e-15 {
		t.Errorf("without noise the curve ends with %s at %v", cv.End, last(cv.MSE))
	}
}

func TestMaxNonzerosEndsTheGridBeforeTheFirstLargerModel(t *testing.T) {
	d := planted(138, 50, 80, 1, 3, -2, 2)
	whole := pathOf(t, d, sqrtreg.Options{})
	want := slices.IndexFunc(whole.Models, func(m *sqrtreg.Model) bool { return len(m.Coefficients) > 6 })
	path, cv := pathOf(t, d, sqrtreg.Options{MaxNonzeros: 6}), crossValidated(t, d, sqrtreg.Options{MaxNonzeros: 6})
	sameModels(t, path.Models, whole.Models[:want])
	if path.End != sqrtreg.TooManyNonzeros || cv.End != path.End || len(cv.MSE) != want || len(cv.Model.Coefficients) > 6 {
		t.Errorf("the ends are %s and %s, and the curve has %d points, want %d", path.End, cv.End, len(cv.MSE), want)
	}
	_, err := sqrtreg.Path(t.Context(), d.x, d.y, &sqrtreg.Options{MaxNonzeros: 1, Lambdas: []float64{1}})
	testenv.Refused(t, err, "at most 1 are allowed")
}

func TestProgressIsTruthfulWhenTheEndIsOpen(t *testing.T) {
	d := planted(139, 40, 100, 1, 3, -2)
	for _, o := range []sqrtreg.Options{{StopEarly: true}, {MaxNonzeros: 5}, {StopEarly: true, NumLambdas: 2, LambdaMinRatio: 0.5}} {
		var reports []sqrtreg.Progress
		o.Progress = func(p sqrtreg.Progress) { reports = append(reports, p) }
		for _, call := range []func(){func() { pathOf(t, d, o) }, func() { crossValidated(t, d, o) }} {
			reports = nil
			call()
			end := last(reports)
			for _, p := range reports {
				if end.MayEndEarly || p.Total < end.Done || !p.MayEndEarly && p.Total != end.Done {
					t.Fatalf("%+v was reported, and at the end %+v", p, end)
				}
			}
		}
	}
}

func TestAWideConcaveCurveEndsWhereItsConvexStartIsExact(t *testing.T) {
	d := planted(1, 110, 1500, 1, 0.3)
	o := sqrtreg.Options{StopEarly: true, Folds: 3}
	convex := must(sqrtreg.CrossValidate(t.Context(), d.x, d.y, &o))(t)
	o.Penalty = sqrtreg.MCP{}
	concave := must(sqrtreg.CrossValidate(t.Context(), d.x, d.y, &o))(t)
	if convex.End != sqrtreg.ExactFit || concave.End != sqrtreg.ExactFit || len(concave.Lambdas) != len(convex.Lambdas) {
		t.Errorf("ℓ1 has %s after %d points, and MCP %s after %d", convex.End, len(convex.Lambdas), concave.End, len(concave.Lambdas))
	}
}
