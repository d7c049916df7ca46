package sparsecore_test

import (
	"math"
	"testing"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

func TestBadArgumentsReachTheSolversCheck(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	l1, labels := sparsecore.L1(nil), []int{4, -1, 4}
	own := struct{ sparsecore.Norm }{l1}
	for _, c := range []struct {
		penalty sparsecore.Norm // for 3 columns
		phrase  string
	}{
		{sparsecore.L1([]float64{}), "0 ℓ1 weights for 3 columns"},
		{sparsecore.L1([]float64{1, 0, 1}), "weight 1 is 0"},
		{sparsecore.L1([]float64{1, 1, nan}), "weight 2 is NaN"},
		{sparsecore.L1([]float64{inf, 1, 1}), "weight 0 is +Inf"},

		{sparsecore.Group(nil, 0, nil), "0 group labels for 3 columns"},
		{sparsecore.Group(labels, -0.1, nil), "ratio is -0.1"},
		{sparsecore.Group(labels, 1.1, nil), "ratio is 1.1"},
		{sparsecore.Group(labels, nan, nil), "ratio is NaN"},
		{sparsecore.Group(labels, 0, []float64{1, 1}), "2 group factors for 3 columns"},
		{sparsecore.Group(labels, 0, []float64{1, -1, 1}), "factor 1 is -1"},
		{sparsecore.Group(labels, 0, []float64{1, 1, 2}), "columns 0 and 2 share a group"},

		{sparsecore.SLOPE(nil), "0 SLOPE weights for 3 columns"},
		{sparsecore.SLOPE([]float64{0, 0, 0}), "weight 0 is 0"},
		{sparsecore.SLOPE([]float64{1, 0, -1}), "weight 2 is -1"},
		{sparsecore.SLOPE([]float64{inf, 1, 1}), "weight 0 is +Inf"},
		{sparsecore.SLOPE([]float64{2, 1, 2}), "must not increase"},

		{sparsecore.SCAD(l1, 2), "SCAD needs a finite gamma above 2"},
		{sparsecore.SCAD(l1, inf), "not +Inf"},
		{sparsecore.MCP(l1, 1), "MCP needs a finite gamma above 1"},
		{sparsecore.MCP(l1, nan), "not NaN"},
		{sparsecore.MCP(l1, 3, 0), "knee scale 0 is 0"},
		{sparsecore.MCP(l1, 3, 1, 1), "2 knee scales for 3 columns"},
		{sparsecore.MCP(sparsecore.Group(labels, 0, nil), 3, 5, 1, -1), "knee scale 2 is -1"},
		{sparsecore.MCP(sparsecore.Group(labels, 0, nil), 3, 1, 1), "2 knee scales for 3 columns"},
		{sparsecore.MCP(sparsecore.L1([]float64{1}), 3), "1 ℓ1 weights"},
		{sparsecore.MCP(sparsecore.Group(labels, 2, nil), 3), "ratio is 2"},
		{sparsecore.MCP(sparsecore.Group(labels, 0.5, nil), 3), "no ℓ1 part"},
		{sparsecore.MCP(sparsecore.SLOPE([]float64{3, 2, 1}), 3), "can be built only on"},
		{sparsecore.MCP(sparsecore.MCP(l1, 3), 3), "can be built only on"},
		{sparsecore.MCP(own, 3), "can be built only on"},
		{sparsecore.MCP(nil, 3), "can be built only on"},

		{sparsecore.NonNegative(own), "cannot be added"},
		{sparsecore.NonNegative(nil), "cannot be added"},
	} {
		testenv.Refused(t, penalty.Resolve(c.penalty).Check(3), c.phrase)
		testenv.Refused(t, penalty.Resolve(sparsecore.NonNegative(c.penalty)).Check(3), c.phrase)
	}
}

func TestNonNegativeLeavesItsArgumentAloneAndCommutesWithAFold(t *testing.T) {
	base, beta := sparsecore.L1(nil), []float64{-1}
	for _, p := range []sparsecore.Norm{sparsecore.NonNegative(sparsecore.MCP(base, 3)), sparsecore.MCP(sparsecore.NonNegative(base), 3)} {
		testenv.Near(t, "the constrained penalty", p.(concave).Total(beta, 1), math.Inf(1), 0)
	}
	testenv.Near(t, "the norm that it was built on", base.Value(beta), 1, 0)
}
