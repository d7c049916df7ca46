package frontend

import (
	"testing"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func TestEveryKindOfPenaltyIsFoundByItsNameAndTakesItsParameters(t *testing.T) {
	random := testenv.NewRandom(1)
	x, y := random.Matrix(20, 3), random.Vector(20)
	fit := func(name string, p PenaltyParameters) (*sqrtreg.Model, error) {
		return sqrtreg.Fit(t.Context(), x, y, &sqrtreg.Options{Penalty: testenv.Must(NamedPenalty(name, p))})
	}
	labels := []int{0, 0, 1}
	for _, kind := range PenaltyKinds() {
		m := testenv.Must(fit(kind.Name, PenaltyParameters{Labels: labels, KneeScale: 2}))
		_, withoutLabels := fit(kind.Name, PenaltyParameters{})
		_, withRisingWeights := fit(kind.Name, PenaltyParameters{Labels: labels, Weights: []float64{1, 2, 3}})
		if seen := (PenaltyKind{m.Penalty, m.KneeScale == 2, withoutLabels != nil, withRisingWeights != nil}); seen != kind {
			t.Errorf("%+v behaves as %+v", kind, seen)
		}
	}
	_, err := NamedPenalty("lasso", PenaltyParameters{})
	testenv.Refused(t, err, `"lasso"; it must be one of ["l1" "scad" "mcp" "group" "sparse-group" "group-scad" "group-mcp" "slope" "l0"]`)
}
