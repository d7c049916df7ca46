package endtoend

import (
	"math"
	"slices"
	"testing"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
)

func pivotal(t *testing.T, d data, o sqrtreg.Options) float64 {
	t.Helper()
	return must(sqrtreg.PivotalLambda(t.Context(), d.x, d.y, &o))(t)
}

func TestTheDefaultLambdaIsTheFormulaWhereThatHolds(t *testing.T) {
	d, formula := everyday(90), 1.1*normalLevel(1, everydayCols)
	testenv.Near(t, "λ under nil options", must(sqrtreg.Fit(t.Context(), d.x, d.y, nil))(t).Lambda, formula, 1e-12)
	testenv.Near(t, "λ at degree 2", pivotal(t, d, sqrtreg.Options{Degree: 2}), 1.1*normalLevel(1, 91), 1e-12)
	eachPenalty(t, penalties, func(t *testing.T, p penalty) {
		for _, raw := range []bool{false, true} {
			o := p.on(everydayCols, sqrtreg.Options{NoStandardize: raw, Lambda: sqrtreg.PivotalTimes(0.5)})
			got := fit(t, d, o).Lambda
			o.Pivotal = sqrtreg.PivotalSimulated
			if !raw && slices.Contains([]penalty{"l1", "scad", "mcp", "slope"}, p) {
				o.Pivotal = sqrtreg.PivotalFormula
			}
			testenv.Near(t, "λ", got, 0.5*pivotal(t, d, o), 0)
			o.Pivotal = sqrtreg.PivotalFormula
			testenv.Near(t, "the formula", pivotal(t, d, o), formula, 1e-12)
		}
	})
}

// λmax of pure noise must exceed the level, less its margin, 5% of the time.
func TestTheSimulatedLevelIsTheQuantileOfTheDualNorm(t *testing.T) {
	const seeds, draws = 8, 2000
	d := correlated(91, 12, 14, 1, 1)
	eachPenalty(t, convexPenalties, func(t *testing.T, p penalty) {
		for _, o := range []sqrtreg.Options{
			{},
			{NoStandardize: true, NoIntercept: true, Positive: true},
			{Weights: cycle(12, 1.0, 0, 9), PenaltyFactors: cycle(14, 1, 0.5, 2, 1, 1, 0, inf)},
		} {
			o.Pivotal = sqrtreg.PivotalSimulated
			o = p.on(14, o)
			level := 0.0
			for o.Seed = range uint64(seeds) {
				level += pivotal(t, d, o) / 1.1 / seeds
			}
			e, random, alarms := writeOut(d, o), testenv.NewRandom(92), 0.0
			for range draws {
				e.B = random.Vector(len(e.B))
				e.project(e.B)
				if e.LambdaMax() > level {
					alarms++
				}
			}
			// This is three standard deviations of the two simulations together.
			testenv.Near(t, "the share of false alarms", alarms/draws, 0.05, 3*math.Sqrt(0.05*0.95*(1.0/draws+1.0/(500*seeds))))
		}
	})
}

func TestTheSimulatedLevelDependsOnTheSeedAndNotOnTheResponse(t *testing.T) {
	d, o := everyday(93), sqrtreg.Options{Pivotal: sqrtreg.PivotalSimulated}
	level := pivotal(t, d, o)
	testenv.Near(t, "the level for another response", pivotal(t, data{d.x, everyday(94).y}, o), level, 0)
	o.Seed = 1
	if pivotal(t, d, o) == level {
		t.Errorf("two seeds give %v", level)
	}
}

func TestLambdaMaxIsWhereTheFirstColumnEnters(t *testing.T) {
	d := everyday(95)
	eachPenalty(t, penalties, func(t *testing.T, p penalty) {
		o := p.on(everydayCols, sqrtreg.Options{Positive: true, Ridge: 1, NoStandardize: true})
		top := must(sqrtreg.LambdaMax(t.Context(), d.x, d.mapY(-1, 0).y, &o))(t)
		above, below := fit(t, d.mapY(-1, 0), at(top, o)), fit(t, d.mapY(-1, 0), at(0.99*top, o))
		if len(above.Coefficients) != 0 || len(below.Coefficients) == 0 {
			t.Errorf("at λmax there are %v, and just below %v", above.Coefficients, below.Coefficients)
		}
	})
}

func TestTheKneeScaleComesFromTheNoiseAtThePivotalLambda(t *testing.T) {
	d := everyday(96)
	eachPenalty(t, foldedPenalties, func(t *testing.T, p penalty) {
		o := p.on(everydayCols, sqrtreg.Options{})
		m := fit(t, d, o)
		testenv.Near(t, "the knee scale", m.KneeScale, m.Sigma/math.Sqrt(everydayRows), 0.01*m.KneeScale)
		testenv.Near(t, "the knee scale at another λ", fit(t, d, at(0.3, o)).KneeScale, m.KneeScale, 0)
	})
}

// The conversions of docs/guide.md: at the solution, xⱼᵀr/m is the α of a Lasso with ‖r‖²/(2m).
func TestTheFitIsAnOrdinaryLassoAtTheConvertedLevel(t *testing.T) {
	d, o := everyday(97), sqrtreg.Options{Tolerance: tight}
	m := fit(t, d, o)
	p, beta := writeOut(d, o).of(m, o)
	r := testenv.Times(p.X, beta)
	for i, b := range p.B {
		r[i] -= b
	}
	testenv.Near(t, "α", largest(p.Correlations(r))/everydayRows, m.Lambda*verify.Length(r)/everydayRows, 1e-8)
}
