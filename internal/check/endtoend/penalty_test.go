package endtoend

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

func TestEveryPenaltyReachesATightCertificate(t *testing.T) {
	tall, wide := planted(100, 200, 14, 1, 2, -1), planted(101, 30, 62, 1, 3, -2, 0, 0, 2)
	eachOf(t, calls, true, func(t *testing.T, v variant) {
		o := sqrtreg.Options{Tolerance: 1e-8}
		for _, m := range slices.Concat(v.models(t, tall, o), v.models(t, wide, at(1.5, o)), v.models(t, wide, at(0.05, o))) {
			folded := slices.Contains(foldedPenalties, v.penalty)
			if m.Penalty != string(v.penalty) || math.IsNaN(m.Gap) != folded || math.IsNaN(m.KneeScale) == folded {
				t.Errorf("the penalty is %s, with gap %v and knee scale %v", m.Penalty, m.Gap, m.KneeScale)
			}
		}
	})
}

func TestSpecialCasesReproduceTheSimplerPenalty(t *testing.T) {
	const n = everydayCols
	d, groups := everyday(102), labels(n)
	for _, pair := range [][2]sqrtreg.Penalty{
		{nil, sqrtreg.L1{}},
		{&sqrtreg.SCAD{}, sqrtreg.SCAD{Gamma: 3.7}},
		{sqrtreg.Group{Labels: upTo(n)}, sqrtreg.L1{}},
		{sqrtreg.SparseGroup{Labels: groups, L1Ratio: 1}, sqrtreg.L1{}},
		{sqrtreg.SLOPE{Weights: cycle(n, 1.0)}, sqrtreg.L1{}},
		{sqrtreg.SCAD{KneeScale: 1e6}, sqrtreg.L1{}},
		{sqrtreg.GroupSCAD{Labels: upTo(n), Gamma: 5}, sqrtreg.SCAD{Gamma: 5}},
		{sqrtreg.GroupMCP{Labels: upTo(n), KneeScale: 0.5}, sqrtreg.MCP{KneeScale: 0.5}},
		{sqrtreg.Custom{Norm: sparsecore.Group(groups, 0, nil)}, sqrtreg.Group{Labels: groups}},
	} {
		for _, c := range calls {
			models := tabulate(2, func(k int) []*sqrtreg.Model {
				o := sqrtreg.Options{Penalty: pair[k], Pivotal: sqrtreg.PivotalFormula, Tolerance: tight}
				return must(c.run(t.Context(), d.x, d.y, o))(t)
			})
			sameModels(t, models[0], models[1])
		}
	}
}

func TestAPenaltysParametersAreUsed(t *testing.T) {
	d, groups := everyday(103), labels(everydayCols)
	for _, p := range []sqrtreg.Penalty{
		sqrtreg.SCAD{Gamma: 2.5, KneeScale: 0.6}, sqrtreg.MCP{Gamma: 1.85, KneeScale: 1},
		sqrtreg.GroupSCAD{Labels: groups, Gamma: 6, KneeScale: 0.5}, sqrtreg.GroupMCP{Labels: groups, Gamma: 8, KneeScale: 0.3},
		sqrtreg.SparseGroup{Labels: groups, L1Ratio: 0.9}, sqrtreg.SLOPE{Weights: padded([]float64{2, 1, 1, 0.5}, everydayCols)},
	} {
		for _, raw := range []bool{false, true} {
			o := sqrtreg.Options{Penalty: p, NoStandardize: raw, Lambda: sqrtreg.Fixed(2)}
			certify(t, d, o, fit(t, d, o))
		}
	}
}

func TestFoldedGroupPenaltiesFindPlantedGroupsWithLessError(t *testing.T) {
	const cols = 120
	truth := padded([]float64{1, -2, 0, 0, 1.5, 1, 0, 0, -1, 1}, cols) // the first two groups
	d := planted(104, 100, cols, 1, truth...)
	distance := func(m *sqrtreg.Model) float64 { return floats.Distance(m.Beta(), truth, 2) }
	convex := distance(fit(t, d, penalty("group").on(cols, sqrtreg.Options{})))
	for _, p := range []penalty{"group-scad", "group-mcp"} {
		m := fit(t, d, p.on(cols, sqrtreg.Options{}))
		if !slices.Equal(support(m), []int{0, 1, 4, 5, 8, 9}) || distance(m) > convex/2 {
			t.Errorf("%s selects %v with the error %v; the group norm's is %v", p, support(m), distance(m), convex)
		}
	}
}

func TestTheADMMsSolveTheSameProblem(t *testing.T) {
	d := everyday(105)
	eachPenalty(t, convexPenalties, func(t *testing.T, p penalty) {
		for k, c := range calls {
			v, o := variant{p, testenv.Storages()[3*k+1], c}, sqrtreg.Options{Weights: cycle(everydayRows, 1.0, 2, 0), Ridge: 0.1}
			want := last(v.models(t, d, o))
			for _, o.Solver = range []sqrtreg.Solver{sqrtreg.PrimalADMM, sqrtreg.DualADMM} {
				m := last(v.models(t, d, o))
				testenv.Near(t, "the objective", m.Objective, want.Objective, 1e-6*want.Objective)
				if m.NewtonSteps != 0 || m.Iterations < 10 {
					t.Errorf("%s took %d iterations and %d Newton steps", o.Solver, m.Iterations, m.NewtonSteps)
				}
			}
		}
	})
}

// The paper's knee scale bends so little that these problems have one stationary point.
func TestTheNonconvexADMMAgreesWithPMM(t *testing.T) {
	d, groups := everyday(106), labels(everydayCols)
	for _, p := range []sqrtreg.Penalty{
		sqrtreg.SCAD{KneeScale: 1}, sqrtreg.MCP{KneeScale: 1},
		sqrtreg.GroupSCAD{Labels: groups, KneeScale: 1}, sqrtreg.GroupMCP{Labels: groups, KneeScale: 1},
	} {
		for _, c := range calls {
			o := sqrtreg.Options{Penalty: p, Lambda: sqrtreg.Fixed(1), Lambdas: []float64{1.5, 1}, Tolerance: 1e-8}
			want := must(c.run(t.Context(), d.x, d.y, o))(t)
			o.Solver = sqrtreg.PrimalADMM
			sameModels(t, must(c.run(t.Context(), d.x, d.y, o))(t), want)
		}
	}
}
