package endtoend

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func lambdasOf(path *sqrtreg.PathResult) []float64 {
	return tabulate(len(path.Models), func(k int) float64 { return path.Models[k].Lambda })
}

func TestTheDefaultGridStartsWhereTheFirstColumnEnters(t *testing.T) {
	d := everyday(80)
	eachOf(t, []call{"Path"}, hurried(), func(t *testing.T, v variant) {
		path := v.path(t, d, sqrtreg.Options{})
		models := path.Models
		if len(models) != 100 || len(models[0].Coefficients) != 0 || len(models[1].Coefficients) == 0 {
			t.Errorf("%d models, which start with %v and %v", len(models), models[0].Coefficients, models[1].Coefficients)
		}
		top := writeOut(d, v.options(d, sqrtreg.Options{})).LambdaMax()
		testenv.AllNear(t, "the grid", lambdasOf(path), floats.LogSpan(make([]float64, 100), top, top/1000), 1e-12)
	})
}

func TestEachPointOfAPathIsTheFitAtItsLambda(t *testing.T) {
	d := planted(81, 60, 90, 1, 3, -2, 0, 0, 1.5, 1)
	eachPenalty(t, penalties, func(t *testing.T, p penalty) {
		o := p.on(90, sqrtreg.Options{Lambdas: []float64{2, 1.5, 5, 3, 2}, Tolerance: tight})
		path := must(sqrtreg.Path(t.Context(), d.x, d.y, &o))(t)
		if got, want := lambdasOf(path), []float64{5, 3, 2, 2, 1.5}; !slices.Equal(got, want) || path.Selected != -1 || path.Scores != nil {
			t.Errorf("the grid is %v, want %v, and the selection %d of %v", got, want, path.Selected, path.Scores)
		}
		for _, m := range path.Models {
			sameModel(t, m, fit(t, d, at(m.Lambda, o)))
		}
	})
}

func TestAPathMayEndInLeastSquares(t *testing.T) {
	d, o := everyday(82), sqrtreg.Options{Penalty: sqrtreg.MCP{}, Lambdas: []float64{0, 1}}
	path := must(sqrtreg.Path(t.Context(), d.x, d.y, &o))(t)
	certify(t, d, o, path.Models...)
	isLeastSquares(t, path.Models[1], d, upTo(everydayCols), nil)
}

func TestCriteriaFollowTheirFormulas(t *testing.T) {
	const rows, cols = 30.0, 40
	d := planted(83, rows, cols, 1, 3, -2, 2)
	for criterion, price := range map[sqrtreg.Criterion]float64{
		sqrtreg.AIC: 2, sqrtreg.BIC: math.Log(rows), sqrtreg.EBIC: math.Log(rows) + math.Log(cols),
	} {
		for _, refit := range []bool{false, true} {
			o := sqrtreg.Options{Select: criterion, Refit: refit, NumLambdas: 15, LambdaMinRatio: 0.05}
			path := must(sqrtreg.Path(t.Context(), d.x, d.y, &o))(t)
			for k, m := range path.Models {
				df := float64(len(m.Coefficients))
				want := rows*math.Log(floats.Sum(squaredErrors(m, d))/rows) + price*df
				if df > rows/2 {
					want = inf
				}
				testenv.Near(t, string(criterion), path.Scores[k], want, 1e-9)
			}
			if path.Selected != floats.MinIdx(path.Scores) || last(path.Scores) != inf {
				t.Errorf("%s picks %d of %v", criterion, path.Selected, path.Scores)
			}
		}
	}
}

func TestNothingIsSelectedIfEveryModelIsTooLarge(t *testing.T) {
	d := planted(84, 10, 30, 1)
	path := must(sqrtreg.Path(t.Context(), d.x, d.y, &sqrtreg.Options{Select: sqrtreg.BIC, Lambdas: []float64{0.01}}))(t)
	if path.Selected != -1 {
		t.Errorf("point %d is selected, with the scores %v", path.Selected, path.Scores)
	}
}

func TestExactFitsDoNotCompeteOnRoundingError(t *testing.T) {
	d := planted(85, 40, 10, 0, 2, -1)
	path := must(sqrtreg.Path(t.Context(), d.x, d.y, &sqrtreg.Options{Select: sqrtreg.AIC, Refit: true}))(t)
	first := slices.IndexFunc(path.Models, func(m *sqrtreg.Model) bool { return m.Sigma < 1e-9 })
	if m := path.Models[path.Selected]; path.Selected != first || !slices.Equal(support(m), []int{0, 1}) {
		t.Errorf("point %d is selected, with the columns %v; the first exact one is %d", path.Selected, support(m), first)
	}
}

// Near an exact fit the sweeps give way to a factor, on a new and smaller working set.
func TestASparsePathOutlivesItsSweeps(t *testing.T) {
	for seed := range uint64(8) {
		random, x := testenv.NewRandom(seed), mat.NewDense(135, 700, nil)
		for range 8000 {
			x.Set(random.IntN(135), random.IntN(700), random.NormFloat64())
		}
		d := respond(random, x, 0.1, 3, -2, 2)
		o := sqrtreg.Options{NumLambdas: 8 << (seed % 4), LambdaMinRatio: 0.1, Tolerance: 1e-9}
		certify(t, d, o, must(sqrtreg.Path(t.Context(), testenv.Sparse(x), d.y, &o))(t).Models...)
	}
}
