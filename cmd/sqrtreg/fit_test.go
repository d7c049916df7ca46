package main

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func TestTheExampleGivesItsTrueColumns(t *testing.T) {
	s := newShell(t)
	if got := names(s.fit("houses.csv")); got != "area age garden zone=centre zone=village station_km" {
		t.Errorf("selected %s", got)
	}
	result := s.ok("fit houses.csv")
	s.contains(result.out, "300 rows, 15 columns", "λ = 3.229", "σ̂ = ", "R² = ", "converged, with gap", "(intercept)")
	s.contains(result.log, "note: ", "zone")
	if at := func(name string) int { return strings.Index(result.out, name) }; at("area") > at("zone=centre") || at("zone=centre") > at("garden") {
		t.Errorf("the largest effect is not first:\n%s", result.out)
	}
}

func TestThePapersHousingObjective(t *testing.T) {
	s := newShell(t)
	result := s.ok("fit --degree 7 --raw --lambda 4.282833731907755", s.dataFile("housing_scale"))
	s.contains(result.out, "269.57", "77520", "x13^2")
}

func (s *shell) hasFields(document, fields string) map[string]any {
	s.Helper()
	object := decode[map[string]any](s, document)
	for field := range strings.FieldsSeq(fields) {
		if _, found := object[field]; !found {
			s.Errorf("the field %q is missing", field)
		}
	}
	if seconds, _ := object["seconds"].(map[string]any); seconds["load"] == nil || seconds["solve"] == nil {
		s.Errorf("seconds is %v", object["seconds"])
	}
	return object
}

func TestJSONKeepsItsFields(t *testing.T) {
	s := newShell(t)
	const fields = `format rows columns penalty lambda knee_scale intercept sigma coefficients
		status objective gap kkt iterations newton_steps passes backend schema`
	printed := s.ok("fit houses.csv --json --out m.json").out
	if convex := s.hasFields(printed, fields); convex["knee_scale"] != nil || convex["gap"] == nil || convex["backend"] != blas.Name() {
		t.Errorf("l1 gave %v", convex)
	}
	if printed != s.read("m.json") {
		t.Error("--json and --out differ")
	}
	if folded := s.hasFields(s.ok("fit houses.csv --json --penalty mcp").out, fields); folded["knee_scale"] == nil || folded["gap"] != nil {
		t.Errorf("mcp gave %v", folded)
	}
	if path := s.hasFields(s.ok("path houses.csv --json --n-lambda 3").out, "format path selected"); path["selected"] != nil {
		t.Errorf("without --select, %v is selected", path["selected"])
	}
	s.hasFields(s.ok("cv houses.csv --json --n-lambda 3").out, "format lambdas mse se lambda_min lambda_1se model")
}

func TestFlagsReachTheLibrary(t *testing.T) {
	s := newShell(t)
	s.writeTable("d.csv", gaussian(80, 4))
	s.write("groups", "a\nb\na\nc\n")
	s.write("factors", "1\n0.5\n0\ninf\n")
	s.write("slope", "1\n0.5\n0.25\n0.1\n")
	data, err := dataset.ReadFile(t.Context(), s.path("d.csv"), dataset.Options{})
	s.check(err)

	type options = sqrtreg.Options
	labels := []int{0, 1, 0, 2}
	raw := func(p sqrtreg.Penalty, rule sqrtreg.Pivotal) options {
		return options{Penalty: p, Pivotal: rule, NoIntercept: true, NoStandardize: true}
	}
	for flags, opts := range map[string]options{
		"":                                      {},
		"--lambda 2":                            {Lambda: sqrtreg.Fixed(2)},
		"--lambda 0":                            {Lambda: sqrtreg.Fixed(0)},
		"--lambda-c 0.5 --refit":                {Lambda: sqrtreg.PivotalTimes(0.5), Refit: true},
		"--pivotal simulated --seed 7":          {Pivotal: sqrtreg.PivotalSimulated, Seed: 7},
		"--ridge 3 --positive":                  {Ridge: 3, Positive: true},
		"--no-intercept":                        {NoIntercept: true},
		"--no-standardize":                      {NoStandardize: true},
		"--degree 2 --threads 1":                {Degree: 2},
		"--solver dadmm --tol 1e-3":             {Solver: sqrtreg.DualADMM, Tolerance: 1e-3},
		"--penalty-factors factors":             {PenaltyFactors: []float64{1, 0.5, 0, math.Inf(1)}},
		"--penalty scad --gamma 9":              {Penalty: sqrtreg.SCAD{Gamma: 9}},
		"--penalty mcp --knee-scale 2":          {Penalty: sqrtreg.MCP{KneeScale: 2}},
		"--penalty slope --slope-weights slope": {Penalty: sqrtreg.SLOPE{Weights: []float64{1, 0.5, 0.25, 0.1}}},

		"--groups groups --penalty group":                     {Penalty: sqrtreg.Group{Labels: labels}},
		"--groups groups --penalty group --l1-ratio 0.3":      {Penalty: sqrtreg.SparseGroup{Labels: labels, L1Ratio: 0.3}},
		"--groups groups --penalty sparse-group":              {Penalty: sqrtreg.SparseGroup{Labels: labels}},
		"--groups groups --penalty sparse-group --l1-ratio 0": {Penalty: sqrtreg.Group{Labels: labels}},
		"--groups groups --penalty group-scad --gamma 9":      {Penalty: sqrtreg.GroupSCAD{Labels: labels, Gamma: 9}},
		"--groups groups --penalty group-mcp --knee-scale 2":  {Penalty: sqrtreg.GroupMCP{Labels: labels, KneeScale: 2}},

		"--raw":                                  raw(nil, sqrtreg.PivotalFormula),
		"--raw --pivotal simulated":              raw(nil, sqrtreg.PivotalSimulated),
		"--raw --penalty scad":                   raw(sqrtreg.SCAD{KneeScale: 1}, sqrtreg.PivotalFormula),
		"--raw --penalty mcp --knee-scale 0.125": raw(sqrtreg.MCP{KneeScale: 0.125}, sqrtreg.PivotalFormula),
		"--raw --penalty group --groups groups":  raw(sqrtreg.Group{Labels: labels}, sqrtreg.PivotalSimulated),
	} {
		want, err := sqrtreg.Fit(t.Context(), data.X, data.Y, &opts)
		s.check(err)
		got := s.fit("d.csv " + flags)
		if got.Penalty != want.Penalty || got.Lambda != want.Lambda || got.Objective != want.Objective || !slices.Equal(got.Coefficients, want.Coefficients) {
			t.Errorf("%s:\n got %+v\nwant %+v", flags, got, want)
		}
	}
}

func TestACountWeightIsThatManyRows(t *testing.T) {
	s := newShell(t)
	var repeated [][]float64
	var counts []byte
	table := gaussian(30, 6)
	for i, row := range table {
		repeated, counts = append(repeated, slices.Repeat([][]float64{row}, i%4)...), append(counts, "0123"[i%4], '\n')
	}
	s.writeTable("d.csv", table)
	s.writeTable("repeated.csv", repeated)
	s.write("counts", string(counts))
	got, want := s.fit("d.csv --weights-file counts --count-weights --tol 1e-10"), s.fit("repeated.csv --tol 1e-10")
	s.near("the objective", got.Objective, want.Objective, 1e-9)
	s.near("the first coefficient", got.Beta()[0], want.Beta()[0], 1e-6)
	if relative := s.fit("d.csv --weights-file counts"); math.Abs(relative.Objective/want.Objective-1) < 0.01 {
		t.Error("relative weights gave the same fit")
	}
}

func TestIndicatorsFormAGroup(t *testing.T) {
	s := newShell(t)
	s.contains(names(s.fit("houses.csv --penalty group")), "zone=centre zone=suburb zone=village")

	// With --degree, so do the products of a column with them. The columns are
	// 1 | x | a b c | x² | xa xb xc | a² ab ac b² bc c².
	var rows [][]string
	for i, row := range gaussian(90, 1) {
		level := i % 3
		rows = append(rows, []string{string(appendExact(nil, row[0]+float64(4*level)*row[1])), string(appendExact(nil, row[1])), "abc"[level : level+1]})
	}
	s.write("d.csv", "y,x,z\n"+joinCells(rows, ","))
	s.write("groups", "0 1 2 2 2 3 4 4 4 5 5 5 5 5 5\n")
	got, want := s.fit("d.csv --penalty group --degree 2"), s.fit("d.csv --penalty group --degree 2 --groups groups")
	s.contains(names(got), "x*z=a x*z=b x*z=c")
	if !slices.Equal(got.Coefficients, want.Coefficients) {
		t.Errorf("got %v, want %v", got.Coefficients, want.Coefficients)
	}

	s.contains(s.ok("fit houses.csv --penalty group --ignore zone").log, "a group of its own")
	s.refuses(exitFailure, "fit d.csv --penalty group --groups groups", "15 labels, but 4")
}

func TestVerboseLogsEachIterationAndQuietNothing(t *testing.T) {
	s := newShell(t)
	s.writeTable("d.csv", gaussian(50, 5))
	verbose := s.ok("fit d.csv --verbose --json")
	if rows, m := strings.Count(verbose.log, "\n")-1, decode[sqrtreg.Model](s, verbose.out); rows != m.Iterations {
		t.Errorf("%d rows for %d iterations:\n%s", rows, m.Iterations, verbose.log)
	}
	if quiet := s.ok("fit houses.csv --quiet --lambda-c 100"); quiet.log != "" || quiet.out == "" {
		t.Errorf("--quiet gave %+v", quiet)
	}
}

func (s *shell) dataFile(name string) string {
	path, err := filepath.Abs(testenv.DataFile(s.T, name))
	s.check(err)
	return path
}
