package endtoend

import (
	"testing"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// The rounding error of such a column's product with u is 1e-5 of λ. Its coefficient is so small
// that the optimum is that of a fit in which it has no penalty, whatever its units.
func TestARawColumnOfTimestampsConverges(t *testing.T) {
	for seed := range uint64(20) {
		in := func(unit float64) data {
			return planted(seed, 3000, 4, 1, 2, -1).withColumn(3, func(i int) float64 { return (1.7e9 + 60*float64(i)) / unit }).mapY(1, 10)
		}
		o := sqrtreg.Options{NoIntercept: true, NoStandardize: true, Lambda: sqrtreg.Fixed(3)}
		got := fit(t, in(1), o)
		o.PenaltyFactors = []float64{1, 1, 1, 0}
		want := fit(t, in(1e9), o)
		testenv.Near(t, "the objective", got.Objective, want.Objective, 1e-6*want.Objective)
	}
}
