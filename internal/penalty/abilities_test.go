package penalty_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

func abilities(n penalty.Norm) string {
	var names []string
	for name, has := range map[string]bool{
		"screener": n.Screener != nil, "blocks": n.Blocks != nil, "separable": n.Separable != nil,
		"smooth": n.Smooth != nil, "concave": n.Concave != nil,
	} {
		if has {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

func TestNoBuiltInPenaltyLosesAnAbility(t *testing.T) {
	l1, group := sparsecore.L1(nil), sparsecore.Group([]int{0, 0, 1}, 0, nil)
	for _, c := range []struct {
		norm sparsecore.Norm
		want string
	}{
		{l1, "blocks screener separable smooth"},
		{sparsecore.SCAD(l1, 3), "blocks concave screener separable smooth"},
		{sparsecore.MCP(l1, 3), "blocks concave screener separable smooth"},
		{group, "blocks screener smooth"},
		{sparsecore.Group([]int{0, 0, 1}, 0.5, nil), "blocks screener smooth"},
		{sparsecore.SCAD(group, 3), "blocks concave screener smooth"},
		{sparsecore.MCP(group, 3), "blocks concave screener smooth"},
		{sparsecore.SLOPE([]float64{3, 2, 1}), "screener"},
	} {
		for _, norm := range []sparsecore.Norm{c.norm, sparsecore.NonNegative(c.norm)} {
			whole := penalty.Resolve(norm)
			if got, part := abilities(whole), abilities(whole.Restrict([]int{0, 2})); got != c.want || part != c.want {
				t.Errorf("%T has %q, and on some columns %q; want %q", norm, got, part, c.want)
			}
			if got := abilities(whole.Convex()); got != strings.Replace(c.want, " concave", "", 1) {
				t.Errorf("the convex part of %T has %q", norm, got)
			}
			testenv.Refused(t, penalty.Resolve(sparsecore.SCAD(norm, 1)).Check(3), "gamma")
		}
	}
}
