package endtoend

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func TestShiftingTheResponseMovesOnlyTheIntercept(t *testing.T) {
	d, o := everyday(10), sqrtreg.Options{Tolerance: tight}
	eachVariant(t, func(t *testing.T, v variant) {
		shifted := v.models(t, d.mapY(1, 1000), o)
		for _, m := range shifted {
			m.Intercept -= 1000
		}
		sameModels(t, shifted, v.models(t, d, o))
	})
}

func TestTheUnitsOfTheResponseDoNotChangeTheModel(t *testing.T) {
	d := everyday(11)
	eachVariant(t, func(t *testing.T, v variant) {
		for _, o := range []sqrtreg.Options{{}, {Ridge: 2}} {
			precise := o
			precise.Tolerance = tight
			want := must(v.try(t.Context(), d, precise))(t)
			for _, unit := range []float64{1e-8, 1e8} {
				v.models(t, d.mapY(unit, 0), o) // it converges at the default tolerance too
				for k, m := range must(v.try(t.Context(), d.mapY(unit, 0), precise))(t) {
					testenv.Near(t, "λ", m.Lambda, want[k].Lambda, 1e-12)
					sameCoefficients(t, scaled(1/unit, m.Beta()), want[k].Beta())
				}
			}
		}
	})
}

func TestATinyColumnIsKeptAndAConstantOneIsNot(t *testing.T) {
	const tiny = 0x1p-33 // about 1e-10, and exact in any storage
	plain := everyday(12).withColumn(1, func(int) float64 { return 0 })
	d := plain.withColumn(0, func(i int) float64 { return tiny * plain.x.At(i, 0) }).withColumn(1, func(int) float64 { return 0.1 })
	o := sqrtreg.Options{Weights: cycle(everydayRows, 0.3, 1, 1.7, 0, 2.2), Tolerance: tight}
	eachVariant(t, func(t *testing.T, v variant) {
		got, want := last(v.models(t, d, o)).Beta(), last(v.models(t, plain, o)).Beta()
		if got[0] == 0 || got[1] != 0 {
			t.Errorf("the tiny column has %v, and the constant one %v", got[0], got[1])
		}
		got[0] *= tiny
		sameCoefficients(t, got, want)
	})
}

func TestNoInterceptCentresNothing(t *testing.T) {
	d := everyday(13).withColumn(2, func(int) float64 { return 1 })
	eachVariant(t, func(t *testing.T, v variant) {
		models := v.models(t, d, sqrtreg.Options{NoIntercept: true, NumLambdas: 2, LambdaMinRatio: 0.1})
		for _, m := range models {
			testenv.Near(t, "the intercept", m.Intercept, 0, 0)
		}
		if constant := last(models).Beta()[2]; constant < 2 {
			t.Errorf("the constant column has %v, and must carry most of the offset of 5", constant)
		}
	})
}

func TestTheStorageOfXDoesNotChangeTheModel(t *testing.T) {
	d := everyday(14)
	eachVariant(t, func(t *testing.T, v variant) {
		o := v.options(d, sqrtreg.Options{Tolerance: tight})
		x, y := v.storage.Of(d.x), slices.Clone(d.y)
		sameModels(t, must(v.call.run(t.Context(), x, y, o))(t), must(v.call.run(t.Context(), d.x, d.y, o))(t))
		if !mat.Equal(x, d.x) || !slices.Equal(y, d.y) {
			t.Error("the call changed its data")
		}
	})
}

func TestACoefficientThatOverflowsIsAnError(t *testing.T) {
	d := planted(15, 30, 1, 0.1, 1)
	d.x.Scale(1e-290, d.x)
	for _, c := range calls {
		_, err := c.run(t.Context(), d.x, d.mapY(1e60, 0).y, sqrtreg.Options{})
		testenv.Refused(t, err, "change the units")
	}
}
