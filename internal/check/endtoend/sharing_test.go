package endtoend

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// The shapes reach each way to find a point: on sums, on rows with shared passes, in waves of
// folds, and by sweeps.
func TestEveryShapeOfPathIsCertifiedWithoutPMM(t *testing.T) {
	text := testenv.NewRandom(150).Matrix(500, 400)
	testenv.NewRandom(151).Thin(text, 0.97)
	for name, d := range map[string]data{
		"tall": planted(152, 300, 40, 1, 3, -2, 1), "square": planted(153, 60, 70, 1, 3, -2, 1), "wide": planted(154, 40, 2000, 1, 3, -2, 1),
		"text": respond(testenv.NewRandom(155), text, 0.3, 3, -2, 1),
	} {
		for option, o := range map[string]sqrtreg.Options{
			"plain": {}, "positive": {Positive: true}, "ridge": {Ridge: 1, LambdaMinRatio: 0.4},
			"weighted": {Weights: cycle(d.rows(), 1.0, 0, 2, 3), PenaltyFactors: append([]float64{1, 0, inf}, cycle(d.cols()-3, 1, 2.0)...)},
		} {
			t.Run(name+" "+option, func(t *testing.T) {
				var x mat.Matrix = d.x
				o.NumLambdas = 25
				if name == "text" {
					x, o.LambdaMinRatio = testenv.Sparse(d.x), max(o.LambdaMinRatio, 0.05)
				}
				models := must(sqrtreg.Path(t.Context(), x, d.y, &o))(t).Models
				for _, m := range models {
					if (m.SSNSteps > 0 || m.Route == "ssn-pmm") && (o.Ridge == 0 || m.Sigma > 1e-3) { // an exact fit with a ridge is left to PMM
						t.Errorf("λ = %v went by %s, with %d steps of SSN", m.Lambda, m.Route, m.SSNSteps)
					}
				}
				o.NumLambdas, o.LambdaMinRatio = 0, 0
				for _, m := range []*sqrtreg.Model{models[5], models[15], models[24]} {
					alone := fit(t, d, at(m.Lambda, o))
					testenv.Near(t, "the objective", m.Objective, alone.Objective, (m.Gap+alone.Gap+1e-12)*m.Objective)
				}
			})
		}
	}
}

func TestWideFoldsThatShareTheirPassesAgreeByHand(t *testing.T) {
	d := planted(156, 24, 3000, 1, 3, -2)
	for _, folds := range []int{3, 24} {
		o := sqrtreg.Options{FoldLabels: cycle(24, upTo(folds)...), Lambdas: []float64{3.2, 2.8}, Tolerance: tight}
		want, _ := curveByHand(t, d, o, upTo(folds)...)
		counted := &testenv.Batched{Matrix: d.x}
		testenv.AllNear(t, "the curve", must(sqrtreg.CrossValidate(t.Context(), counted, d.y, &o))(t).MSE, want, closeEnough*want[0])
		if passes := len(where(len(counted.Calls), func(k int) bool { return counted.Calls[k] == "MulTrans" })); folds == 24 && passes > folds/2 {
			t.Errorf("%d folds took %d passes", folds, passes)
		}
	}
}

// The entries are multiples of 1/8, so that adding a mean to them is exact.
func TestHugeMeansDoNotSpoilTheSumsOfTallFolds(t *testing.T) {
	d := everyday(157)
	d.x.Apply(func(_, _ int, v float64) float64 { return math.Round(8*v) / 8 }, d.x)
	far := d.clone()
	far.x.Apply(func(_, j int, v float64) float64 { return v + 0x1p30*float64(j%2) }, d.x)
	o := sqrtreg.Options{NumLambdas: 10}
	got, want := crossValidated(t, far, o), crossValidated(t, d, o)
	testenv.AllNear(t, "the curve", got.MSE, want.MSE, closeEnough)
	sameCoefficients(t, got.Model.Beta(), want.Model.Beta())
	if got.Model.Passes != 1 {
		t.Errorf("the model took %v passes, where the sums should do", got.Model.Passes)
	}
}

func TestAPanicInAFoldReachesTheCaller(t *testing.T) {
	for _, d := range []data{everyday(158), planted(159, 30, 3000, 1, 3)} {
		func() {
			defer func() {
				if value := recover(); value != "mine" {
					t.Errorf("recovered %v", value)
				}
			}()
			crossValidated(t, d, sqrtreg.Options{Progress: func(p sqrtreg.Progress) {
				if p.Fold == 4 && p.Done > 5 {
					panic("mine")
				}
			}})
		}()
	}
}
