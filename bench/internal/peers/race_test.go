package peers

import (
	"math"
	"testing"
)

func TestAPeerFinishesOnlyAtTheOptimum(t *testing.T) {
	c := Course{lambdas: []float64{3, 2, 1}, optima: []float64{10}}
	for _, test := range []struct {
		objectives []float64
		want       bool
	}{
		{[]float64{99, 99, 10.000009}, true},
		{[]float64{10, 10, 10.000011}, false},
		{[]float64{10, 10, math.NaN()}, false},
		{[]float64{10, 10}, false},
		{nil, false},
	} {
		if got := c.finishedBy(outcome{objectives: test.objectives}); got != test.want {
			t.Errorf("%v: finished is %v", test.objectives, got)
		}
	}
}
