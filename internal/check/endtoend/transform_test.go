package endtoend

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
)

var inf = math.Inf(1)

func TestEveryOptionSolvesTheProblemThatItDescribes(t *testing.T) {
	d := everyday(30)
	weights := cycle(everydayRows, 1, 0, 2, 0.25, 4)
	factors := []float64{0.5, 2, 1, 1, 0.5, 0, 1, inf, 0, 2, 1, 1} // level within each group
	eachVariant(t, func(t *testing.T, v variant) {
		everything := sqrtreg.Options{Weights: weights, PenaltyFactors: factors, Positive: true, Ridge: 0.5}
		if v.penalty == "slope" || v.penalty == "custom" {
			everything.PenaltyFactors = cycle(everydayCols, 1, 1, 0, 1, 1, inf)
		}
		for _, o := range []sqrtreg.Options{
			{NoStandardize: true, Weights: weights},
			{NoIntercept: true, PenaltyFactors: factors},
			{NoIntercept: true, NoStandardize: true, Ridge: 3},
			{NoStandardize: true, PenaltyFactors: factors, Positive: true},
			everything,
		} {
			if m := last(v.models(t, d, o)); m.Lambda >= m.LambdaMax {
				t.Errorf("nothing is selected under %+v", o)
			}
		}
	})
}

func TestAPlaceholderInARowOfWeightZeroIsNeverUsed(t *testing.T) {
	d, weights := everyday(29), onesBut(everydayRows, 0)
	for _, placeholder := range []float64{1e300, 1e308} {
		t.Run(fmt.Sprint(placeholder), func(t *testing.T) {
			spoilt := d.clone()
			spoilt.x.SetRow(3, cycle(everydayCols, placeholder, -placeholder))
			spoilt.y[3] = -placeholder
			for _, x := range []mat.Matrix{spoilt.x, mat.DenseCopyOf(spoilt.x.T()).T(), testenv.Sparse(spoilt.x)} {
				for _, c := range calls {
					o := sqrtreg.Options{Weights: weights, PenaltyFactors: onesBut(everydayCols, 0), Refit: true}
					sameModels(t, must(c.run(t.Context(), x, spoilt.y, o))(t), must(c.run(t.Context(), d.x, d.y, o))(t))
				}
			}
		})
	}
}

func TestAWeightOfZeroIsADroppedRow(t *testing.T) {
	d, weights := everyday(31), cycle(everydayRows, 0.0, 1, 2, 3, 4)
	d.y[5] = 1e9
	d.x.Set(10, 0, -0x1p40)
	rows := where(everydayRows, func(i int) bool { return weights[i] > 0 })
	eachVariant(t, func(t *testing.T, v variant) {
		with := sqrtreg.Options{Weights: weights, Tolerance: tight}
		without := sqrtreg.Options{Weights: scaled(1e-200, pick(weights, rows)), Tolerance: tight} // only ratios count
		sameModels(t, v.models(t, d, with), v.models(t, d.pickRows(rows), without))
	})
}

// Repeating rows raises their count, and with it the λ of the same model by √(rows after/rows before).
func TestAWholeWeightIsARepeatedRow(t *testing.T) {
	d := everyday(32)
	repeated := d.pickRows(slices.Concat(upTo(everydayRows), where(everydayRows, func(i int) bool { return i%2 == 1 })))
	eachPenalty(t, convexPenalties, func(t *testing.T, p penalty) {
		o := p.on(everydayCols, sqrtreg.Options{Tolerance: tight})
		want := fit(t, repeated, at(math.Sqrt(1.5), o))
		o.Weights = cycle(everydayRows, 1.0, 2)
		sameCoefficients(t, fit(t, d, at(1, o)).Beta(), want.Beta())
	})
}

func TestFactorsOfZeroAreLeastSquaresAndInfinityExcludes(t *testing.T) {
	d := everyday(33)
	odd := where(everydayCols, func(j int) bool { return j%2 == 1 })
	eachVariant(t, func(t *testing.T, v variant) {
		for _, m := range v.models(t, d, sqrtreg.Options{PenaltyFactors: cycle(everydayCols, 0.0), Ridge: 5, Positive: true}) {
			isLeastSquares(t, m, d, upTo(everydayCols), nil)
		}
		isLeastSquares(t, last(v.models(t, d, at(0, sqrtreg.Options{PenaltyFactors: cycle(everydayCols, inf, 1)}))), d, odd, nil)
		m := last(v.models(t, d, at(0.2, sqrtreg.Options{PenaltyFactors: cycle(everydayCols, inf, 1)})))
		if got := support(m); len(got) == 0 || slices.ContainsFunc(got, func(j int) bool { return j%2 == 0 }) {
			t.Errorf("the columns are %v, want some odd ones", got)
		}
		m = last(v.models(t, d, sqrtreg.Options{PenaltyFactors: cycle(everydayCols, inf)}))
		isLeastSquares(t, m, d, nil, nil)
	})
}

func TestUnevenFactorsInAGroupScaleItsCoefficients(t *testing.T) {
	d := everyday(34)
	eachPenalty(t, convexPenalties, func(t *testing.T, p penalty) {
		o := p.on(everydayCols, sqrtreg.Options{PenaltyFactors: cycle(everydayCols, 0.5, 1, 2)})
		certify(t, d, o, fit(t, d, at(1, o)))
	})
}

func TestDependentUnpenalisedColumnsAreReported(t *testing.T) {
	d := everyday(35)
	d = d.withColumn(2, func(i int) float64 { return 2*d.x.At(i, 0) + 1 })
	o := sqrtreg.Options{PenaltyFactors: append([]float64{0, 1, 0}, cycle(everydayCols-3, 1.0)...)}
	m := fit(t, d, o)
	certify(t, d, o, m)
	hasNote(t, m, "no unique solution")
	testenv.Near(t, "the second of them", m.Beta()[2], 0, 0)
}

// For one standardised column with correlation ρ, ‖r‖ = ‖b‖·√((1 − ρ²)/(1 − λ²/m)),
// and β falls short of least squares by λ‖r‖/m.
func TestOneColumnHasAClosedForm(t *testing.T) {
	const m, lambda = 30.0, 2.0
	for _, sign := range []float64{1, -1} {
		d := planted(36, m, 1, 1, 2*sign)
		e := writeOut(d, sqrtreg.Options{})
		x, length := mat.Col(nil, 0, e.X), verify.Length(e.B)
		rho := floats.Dot(x, e.B) / math.Sqrt(m) / length
		residual := length * math.Sqrt((1-rho*rho)/(1-lambda*lambda/m))
		want := (floats.Dot(x, e.B) - sign*lambda*residual) / m / e.spreads[0]

		o := at(lambda, sqrtreg.Options{Tolerance: tight})
		sameCoefficients(t, fit(t, d, o).Beta(), []float64{want})
		o.Positive = true
		sameCoefficients(t, fit(t, d, o).Beta(), []float64{max(want, 0)})
	}
}

// With next to no λ, the optimum is ridge regression with the weight Ridge·‖r‖/‖b‖.
func TestRidgeHasAClosedForm(t *testing.T) {
	d := everyday(37)
	o := at(1e-9, sqrtreg.Options{Ridge: 20})
	m, e := fit(t, d, o), writeOut(d, o)
	var normal mat.Dense
	normal.Mul(e.X.T(), e.X)
	weight := o.Ridge * m.Sigma * math.Sqrt(everydayRows) / verify.Length(e.B)
	normal.Add(&normal, mat.NewDiagDense(everydayCols, cycle(everydayCols, weight)))
	var want mat.VecDense
	if err := want.SolveVec(&normal, mat.NewVecDense(everydayCols, testenv.Times(e.X.T(), e.B))); err != nil {
		t.Fatal(err)
	}
	sameCoefficients(t, m.Beta(), floats.DivTo(make([]float64, everydayCols), want.RawVector().Data, e.spreads))
}

func TestDegreeIsTheExplicitExpansion(t *testing.T) {
	d := planted(38, 60, 3, 0.2, 1)
	for i := range d.y {
		d.y[i] += 2 * d.x.At(i, 0) * d.x.At(i, 0) * d.x.At(i, 2)
	}
	expanded := expand(d, 3)
	eachVariant(t, func(t *testing.T, v variant) {
		o := sqrtreg.Options{Tolerance: tight, Weights: cycle(60, 1, 2, 0.5)}
		want := must(v.call.run(t.Context(), expanded.x, d.y, v.options(expanded, o)))(t)
		o.Degree, o.Names = 3, []string{"a", "b", "c"}
		got := v.models(t, d, o)
		sameModels(t, got, want)
		m := last(got)
		testenv.AllNear(t, "the predictions", must(m.Predict(v.storage.Of(d.x)))(t), must(last(want).Predict(expanded.x))(t), 1e-5)
		if !slices.ContainsFunc(m.Coefficients, func(c sqrtreg.Coefficient) bool { return c.Name == "a^2*c" && c.Index == 12 }) {
			t.Errorf("a^2*c is not among %v", m.Coefficients)
		}
	})
}

func TestMonomialsAreNamedInOrder(t *testing.T) {
	m := fit(t, planted(39, 20, 2, 1), at(0, sqrtreg.Options{Degree: 2, NoIntercept: true}))
	names := tabulate(len(m.Coefficients), func(k int) string { return m.Coefficients[k].Name })
	if want := []string{"1", "x1", "x2", "x1^2", "x1*x2", "x2^2"}; !slices.Equal(names, want) {
		t.Errorf("the names are %q, want %q", names, want)
	}
}
