package endtoend

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func squaredErrors(m *sqrtreg.Model, d data) []float64 {
	predicted := testenv.Times(expand(d, m.Degree).x, m.Beta())
	return tabulate(d.rows(), func(i int) float64 { return square(m.Intercept + predicted[i] - d.y[i]) })
}

func meanAndError(values, weights []float64) (mean, se float64) {
	mean, variance := stat.PopMeanVariance(values, weights)
	return mean, math.Sqrt(variance / float64(len(values)-1))
}

// curveByHand holds out some of the folds of o.FoldLabels in turn. Each model is
// a separate Fit, on a copy of the training rows that has no trace of the others.
func curveByHand(t *testing.T, d data, o sqrtreg.Options, folds ...int) (mse, se []float64) {
	t.Helper()
	weights, labels := o.Weights, o.FoldLabels
	o.FoldLabels = nil
	if weights == nil {
		weights = cycle(d.rows(), 1.0)
	}
	for _, lambda := range o.Lambdas {
		var errors, sizes []float64
		for _, fold := range folds {
			training := where(d.rows(), func(i int) bool { return labels[i] != fold })
			held := where(d.rows(), func(i int) bool { return labels[i] == fold })
			o.Weights = pick(weights, training)
			m := fit(t, d.pickRows(training), at(lambda, o))
			errors = append(errors, stat.Mean(squaredErrors(m, d.pickRows(held)), pick(weights, held)))
			sizes = append(sizes, floats.Sum(pick(weights, held)))
		}
		mean, deviation := meanAndError(errors, sizes)
		mse, se = append(mse, mean), append(se, deviation)
	}
	return mse, se
}

// agreesByHand compares CrossValidate on three folds with curveByHand.
func agreesByHand(t *testing.T, d data, o sqrtreg.Options) {
	o.FoldLabels, o.Lambdas, o.Tolerance = cycle(d.rows(), 5, -1, 9, 9), []float64{3, 1}, tight
	eachOf(t, []call{"CrossValidate"}, hurried(), func(t *testing.T, v variant) {
		cv := v.crossValidate(t, d, o)
		mse, se := curveByHand(t, d, v.options(d, o), 5, -1, 9)
		testenv.AllNear(t, "the curve", cv.MSE, mse, closeEnough*largest(mse))
		testenv.AllNear(t, "the standard errors", cv.SE, se, closeEnough*largest(mse))
		certify(t, d, v.options(d, o), cv.Model)
	})
}

func TestFoldsAreFittedAndScoredWithTheWeights(t *testing.T) {
	agreesByHand(t, everyday(70), sqrtreg.Options{Weights: cycle(everydayRows, 0.0, 1, 2, 3, 4)})
}

func TestFoldsApplyEveryOptionToTheirOwnRows(t *testing.T) {
	agreesByHand(t, planted(71, 60, 3, 1, 2, 1), sqrtreg.Options{
		Degree: 2, Ridge: 1, Refit: true, Positive: true, NoStandardize: true, PenaltyFactors: cycle(10, 1, 1, 0, 1, inf),
	})
}

// Left in, the outlier would swamp the scale of column 0 and the knee scale in every fold.
func TestAHeldOutOutlierDoesNotLeakIntoItsFold(t *testing.T) {
	d := everyday(72)
	d.y[0] = 1e6
	d.x.Set(0, 0, 0x1p20)
	o := sqrtreg.Options{FoldLabels: cycle(everydayRows, 1, 2), Lambdas: []float64{2, 1}, Tolerance: tight, Threads: 1}
	training := d.pickRows(where(everydayRows, func(i int) bool { return i%2 == 1 }))
	eachOf(t, []call{"CrossValidate"}, hurried(), func(t *testing.T, v variant) {
		objectives := func(objective map[float64]float64, fold int) func(sqrtreg.Progress) {
			return func(p sqrtreg.Progress) {
				if p.Fold == fold && p.Step != nil {
					objective[p.Lambda] = p.Step.Objective
				}
			}
		}
		got, want := map[float64]float64{}, map[float64]float64{}
		o := o
		o.Progress = objectives(got, 1)
		v.crossValidate(t, d, o)
		o.FoldLabels, o.Progress = nil, objectives(want, 0)
		v.path(t, training, o)
		for _, lambda := range o.Lambdas {
			if !(want[lambda] > 0) {
				t.Fatalf("no iteration was reported at λ = %v", lambda)
			}
			testenv.Near(t, "the fold's objective", got[lambda], want[lambda], 1e-8*want[lambda])
		}
	})
}

// A coefficient on the constant part would move that fold's held-out predictions.
func TestAColumnThatIsConstantInOneFoldGetsZeroThere(t *testing.T) {
	d := everyday(73)
	agreesByHand(t, d.withColumn(1, func(i int) float64 {
		if i%4 == 0 {
			return float64(float32(d.y[i]))
		}
		return float64(float32(0.1))
	}), sqrtreg.Options{Weights: cycle(everydayRows, 0.3, 1, 1.7)})
}

func TestTheGridOfCrossValidationIsThatOfAllWeightedRows(t *testing.T) {
	d, o := everyday(74), sqrtreg.Options{Weights: cycle(everydayRows, 0.0, 1, 2, 3, 4), NumLambdas: 3, LambdaMinRatio: 0.25}
	cv := must(sqrtreg.CrossValidate(t.Context(), d.x, d.y, &o))(t)
	testenv.AllNear(t, "the grid", cv.Lambdas, scaled(writeOut(d, o).LambdaMax(), []float64{1, 0.5, 0.25}), 1e-12)
}

func TestAValidationSetScoresThePath(t *testing.T) {
	d, held := everyday(75), everyday(76)
	weights := cycle(everydayRows, 2.0, 0, 1)
	rows := where(everydayRows, func(i int) bool { return weights[i] > 0 })
	eachOf(t, []call{"CrossValidate"}, hurried(), func(t *testing.T, v variant) {
		o := sqrtreg.Options{NumLambdas: 4, LambdaMinRatio: 0.1, Tolerance: tight}
		o.Validation = &sqrtreg.Validation{X: v.storage.Of(held.x), Y: held.y, Weights: weights}
		cv, path := v.crossValidate(t, d, o), v.path(t, d, o)
		for k, m := range path.Models {
			mse, se := meanAndError(squaredErrors(m, held.pickRows(rows)), pick(weights, rows))
			testenv.AllNear(t, "λ, the error and its own", []float64{cv.Lambdas[k], cv.MSE[k], cv.SE[k]}, []float64{m.Lambda, mse, se}, 1e-10)
		}
		sameModel(t, cv.Model, path.Models[floats.MinIdx(cv.MSE)])
	})
}

func TestEachRulePicksItsLambda(t *testing.T) {
	d := planted(77, 60, 30, 2, 2, -1, 1)
	for _, rule := range []sqrtreg.Rule{"", sqrtreg.MinError, sqrtreg.OneStandardError} {
		o := sqrtreg.Options{Rule: rule, NumLambdas: 30, LambdaMinRatio: 0.05, Tolerance: tight}
		cv := must(sqrtreg.CrossValidate(t.Context(), d.x, d.y, &o))(t)
		least := floats.MinIdx(cv.MSE)
		within := where(30, func(k int) bool { return cv.MSE[k] <= cv.MSE[least]+cv.SE[least] })[0]
		if within == 0 || within == least || cv.LambdaMin != cv.Lambdas[least] || cv.Lambda1SE != cv.Lambdas[within] {
			t.Errorf("the choices are %v and %v, want points %d and %d of %v", cv.LambdaMin, cv.Lambda1SE, least, within, cv.Lambdas)
		}
		want := cv.LambdaMin
		if rule == sqrtreg.OneStandardError {
			want = cv.Lambda1SE
		}
		sameModel(t, cv.Model, fit(t, d, at(want, sqrtreg.Options{Tolerance: tight})))
	}
}

func TestRandomFoldsFollowTheSeed(t *testing.T) {
	d := everyday(78)
	curve := func(seed uint64) []float64 {
		return must(sqrtreg.CrossValidate(t.Context(), d.x, d.y, &sqrtreg.Options{Seed: seed, NumLambdas: 3}))(t).MSE
	}
	if !slices.Equal(curve(1), curve(1)) || slices.Equal(curve(1), curve(2)) {
		t.Errorf("the seeds 1, 1 and 2 give %v, %v and %v", curve(1), curve(1), curve(2))
	}
}

func TestFewerRowsThanFoldsLeaveOneOut(t *testing.T) {
	d, o := planted(79, 7, 3, 0.5, 2), sqrtreg.Options{Lambdas: []float64{2, 1}, Tolerance: tight}
	cv := must(sqrtreg.CrossValidate(t.Context(), d.x, d.y, &o))(t)
	o.FoldLabels = upTo(7)
	want, _ := curveByHand(t, d, o, upTo(7)...)
	testenv.AllNear(t, "the curve", cv.MSE, want, closeEnough*largest(want))
}
