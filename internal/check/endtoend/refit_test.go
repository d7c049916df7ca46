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

func TestRefitIsLeastSquaresOnTheSelection(t *testing.T) {
	d, weights := everyday(40), cycle(everydayRows, 1, 3, 0, 0.5)
	eachVariant(t, func(t *testing.T, v variant) {
		o := sqrtreg.Options{Weights: weights, Ridge: 1, PenaltyFactors: cycle(everydayCols, 1.0, 1, 1, 1, 1, 0)}
		if v.call == "CrossValidate" { // which scores the refits, and so may choose otherwise
			o = at(1, o)
		}
		selections := v.models(t, d, o)
		o.Refit = true
		for k, m := range v.models(t, d, o) {
			isLeastSquares(t, m, d, support(selections[k]), weights)
			if !m.Refit || m.Objective != selections[k].Objective {
				t.Errorf("Refit is %v and the objective %v, want that of the selection, %v", m.Refit, m.Objective, selections[k].Objective)
			}
		}
	})
}

// correlated draws columns that differ from a common one by a small share.
func correlated(seed uint64, rows, cols int, share, noise float64, leading ...float64) data {
	random := testenv.NewRandom(seed)
	common, x := random.Vector(rows), random.Matrix(rows, cols)
	x.Apply(func(i, _ int, v float64) float64 { return common[i] + share*v }, x)
	return respond(random, x, noise, leading...)
}

func residualNorm(d data, intercept float64, beta []float64) float64 {
	fitted := testenv.Times(d.x, beta)
	floats.AddConst(intercept, fitted)
	return floats.Distance(fitted, d.y, 2)
}

func TestRefitKeepsItsDigitsOnNearlyEqualColumns(t *testing.T) {
	for _, share := range []float64{1e-2, 1e-4, 1e-7} {
		d := correlated(41, 40, 6, share, 0.1, 1, 1)
		m := fit(t, d, at(1, sqrtreg.Options{Penalty: sqrtreg.Group{Labels: cycle(6, 0)}, Refit: true}))
		_, want := leastSquares(d, upTo(6), nil)
		testenv.AllNear(t, "β", m.Beta(), want, 1e-13/share*largest(want))
	}
}

func TestRefitOfMoreColumnsThanRowsInterpolates(t *testing.T) {
	for seed := range uint64(20) {
		d := planted(seed, 10, 24, 1, 3)
		d.x.Apply(func(_, _ int, v float64) float64 { return v + 1000 }, d.x)
		for _, x := range []mat.Matrix{d.x, testenv.Sparse(d.x)} {
			o := at(0.1, sqrtreg.Options{Penalty: sqrtreg.Group{Labels: cycle(24, 0)}, Refit: true})
			m := must(sqrtreg.Fit(t.Context(), x, d.y, &o))(t)
			testenv.AllNear(t, "the fitted values", must(m.Predict(x))(t), d.y, 1e-7)
			if len(m.Coefficients) != 9 {
				t.Errorf("seed %d, %T: %d coefficients and an intercept for 10 rows", seed, x, len(m.Coefficients))
			}
		}
	}
}

func TestRefitUnderPositiveIsTheBestNonNegativeFit(t *testing.T) {
	const cols = 7
	dropped := 0
	for seed := range uint64(30) {
		d := correlated(seed, 25, cols, 0.3, 1, 1, 1, -0.5, 0.5)
		o := at(1, sqrtreg.Options{Penalty: sqrtreg.Group{Labels: cycle(cols, 0)}, Positive: true})
		selected, best := support(fit(t, d, o)), math.Inf(1)
		for subset := range 1 << len(selected) {
			intercept, beta := leastSquares(d, pick(selected, where(len(selected), func(k int) bool { return subset>>k&1 == 1 })), nil)
			if slices.Min(beta) >= 0 {
				best = min(best, residualNorm(d, intercept, beta))
			}
		}
		o.Refit = true
		m := fit(t, d, o)
		testenv.Near(t, "the norm of the residual", residualNorm(d, m.Intercept, m.Beta()), best, 1e-10)
		if slices.Min(m.Beta()) < 0 {
			t.Errorf("seed %d: β is %v", seed, m.Beta())
		}
		dropped += len(selected) - len(m.Coefficients)
	}
	if dropped == 0 {
		t.Error("the constraint never mattered")
	}
}
