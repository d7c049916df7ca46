package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
)

type inferReport struct {
	Errors     string
	Status     sqrtreg.Status
	Clusters   int
	References []string
	Estimates  []struct {
		Name, Note                        string
		Estimate, SE, Lower, Upper, DF, P float64
		PAdjusted                         float64 `json:"p_adjusted"`
		Controls                          []string
	}
}

func (s *shell) infer(line string, more ...string) inferReport {
	s.Helper()
	return decode[inferReport](s, s.ok("infer --json "+line, more...).out)
}

func (r inferReport) names() string {
	var names []string
	for _, e := range r.Estimates {
		names = append(names, e.Name)
	}
	return strings.Join(names, " ")
}

func TestInferOnTheGrowthData(t *testing.T) {
	s := newShell(t)
	const line = "--response Outcome --of gdpsh465"
	e := s.infer(line, s.dataFile("growth.csv")).Estimates[0]
	s.near("the estimate", e.Estimate, -0.0449887, 1e-5)
	s.near("its standard error", e.SE, 0.0181969, 1e-5)
	s.contains(s.ok("infer "+line, s.dataFile("growth.csv")).out, "freetar, hm65, sf65", "-0.04499", "0.0182", "-2.47", "0.016  *\n")
}

func TestLevelsAreComparedWithAReference(t *testing.T) {
	s := newShell(t)
	// The means are 2, 12 and 21, and the squares about them sum to 2 + 10 + 2 on 7 degrees of freedom.
	s.write("d.csv", "y,g\n1,a\n2,a\n3,a\n10,b\n11,b\n12,b\n13,b\n14,b\n20,c\n22,c\n")
	const line = "d.csv --keep g --method double-selection --errors classical "
	usual, chosen := s.infer(line), s.infer(line+"--of g --reference g=a")
	if usual.names() != "g=a g=c" || chosen.names() != "g=b g=c" || !slices.Equal(chosen.References, []string{"g=a"}) {
		t.Fatalf("got %+v and %+v", usual, chosen)
	}
	s.near("a less b", usual.Estimates[0].Estimate, -10, 1e-9)
	s.near("c less a", chosen.Estimates[1].Estimate, 19, 1e-9)
	s.near("its standard error", chosen.Estimates[1].SE, math.Sqrt(14.0/7*(1.0/3+1.0/2)), 1e-9)
	s.contains(s.ok("infer "+line).out, "Reference  g=b\n")

	s.write("w", strings.Repeat("1\n", 3)+strings.Repeat("0\n", 5)+"1\n1\n")
	if got := s.infer(line + "--weights-file w").References; !slices.Equal(got, []string{"g=a"}) {
		t.Errorf("with b weighted out, the reference is %v", got)
	}
}

func TestOfAndKeepTakeLevelsAndProducts(t *testing.T) {
	s := newShell(t)
	var rows [][]string
	for i, row := range gaussian(120, 1) {
		rows = append(rows, []string{fmt.Sprint(row[0]), fmt.Sprint(row[1]), strconv.Itoa(i % 2), "aabc"[i/2%4 : i/2%4+1]})
	}
	s.write("d.csv", "y,x,on*off,z\n"+joinCells(rows, ","))
	for flags, want := range map[string]string{
		"--of z,x":                    "x z=b z=c",
		"--of 2,z=c,on*off":           "x on*off z=c",
		"--degree 3 --of z*x^2,x*x,x": "x x^2 x^2*z=b x^2*z=c",
		// Neither the reference level, nor the square of a 0-or-1 column, nor a product of levels.
		"--degree 2": "x on*off z=b z=c x^2 x*on*off x*z=b x*z=c on*off*z=b on*off*z=c",
	} {
		got := s.infer("d.csv " + flags)
		for _, e := range got.Estimates {
			if e.Note != "" {
				t.Errorf("%s: %s: %s", flags, e.Name, e.Note)
			}
		}
		if got.names() != want {
			t.Errorf("%s estimates %s, want %s", flags, got.names(), want)
		}
	}
	s.contains(strings.Join(s.infer("d.csv --of x --keep z").Estimates[0].Controls, " "), "z=b z=c")
	s.ok("simulate sparse --rows 60 --columns 30 --entries 600 --out d.libsvm")
	if got := s.infer("d.libsvm --of x3,1").names(); got != "x1 x3" {
		t.Errorf("of unnamed columns it estimates %s", got)
	}
	for flags, words := range map[string]string{
		"--of X":                "the nearest are x",
		"--of y":                "is the response",
		"--keep z=a":            "--reference",
		"--of x^2":              "--degree above 1",
		"--of z=b^2 --degree 2": "adds nothing",
		"--reference z=d":       "z=a, z=b, z=c",
		"--reference x":         "NAME=LEVEL",
	} {
		s.refuses(exitFailure, "infer d.csv "+flags, words)
	}
}

func TestInferFlagsReachTheLibrary(t *testing.T) {
	s := newShell(t)
	s.writeTable("d.csv", gaussian(60, 80))
	s.write("clusters", strings.Repeat("a\nb\nc\nd\ne\nf\n", 10))
	data, err := dataset.ReadFile(t.Context(), s.path("d.csv"), dataset.Options{})
	s.check(err)
	for flags, c := range map[string]struct {
		sqrtreg.Options
		sqrtreg.Question
	}{
		"":                          {},
		"--errors classical":        {Options: sqrtreg.Options{Errors: sqrtreg.ClassicalErrors}},
		"--cluster-file clusters":   {Options: sqrtreg.Options{Clusters: slices.Repeat([]int{0, 1, 2, 3, 4, 5}, 10)}},
		"--method double-selection": {Question: sqrtreg.Question{Method: sqrtreg.DoubleSelection}},
		"--level 0.5 --adjust bh":   {Question: sqrtreg.Question{Level: 0.5, Adjust: sqrtreg.BenjaminiHochberg}},
		"--keep x9 --adjust none":   {Question: sqrtreg.Question{Keep: []int{8}, Adjust: sqrtreg.NoAdjustment}},
	} {
		c.Of = []int{0, 4, 5}
		want, err := sqrtreg.Infer(t.Context(), data.X, data.Y, &c.Options, &c.Question)
		s.check(err)
		got := s.infer("d.csv --of x1,x5,x6 " + flags)
		for k, e := range want.Estimates {
			if g := got.Estimates[k]; g.Estimate != e.Value || g.Upper != e.Upper || g.PAdjusted != e.PAdjusted {
				t.Errorf("%s:\n got %+v\nwant %+v", flags, g, e)
			}
		}
	}
	s.hasFields(s.ok("infer d.csv --json").out, "format rows columns method errors level status estimates references")
}

func TestTheReportRanksAndTheTableIsWhole(t *testing.T) {
	s := newShell(t)
	table := gaussian(80, 50)
	for _, row := range table {
		slices.Reverse(row[1:])
		row[1] = 7
	}
	s.writeTable("d.csv", table)
	report := s.ok("infer d.csv --out t.csv --plot p.svg").out
	s.contains(report, "49 of 50 columns", "std. error", "Holm p", "and 9 with larger p-values", "Not estimable (1 column):\n  x1: ")
	_, rest, _ := strings.Cut(report, "Holm p\n")
	if lines := strings.Split(rest, "\n"); !strings.HasPrefix(lines[0], "  x50 ") || !strings.HasPrefix(lines[1], "  x49 ") || strings.Count(rest, "***\n") != 2 {
		t.Errorf("the true columns do not lead:\n%s", report)
	}
	s.contains(s.svgText(), "95% confidence intervals", "25 least p-values of 49", "x50")

	rows, err := csv.NewReader(strings.NewReader(s.read("t.csv"))).ReadAll()
	s.check(err)
	last := s.infer("d.csv").Estimates[49]
	if len(rows) != 51 || rows[1][2] != "" || rows[1][12] == "" || rows[50][1] != "x50" || rows[50][2] != fmt.Sprint(last.Estimate) || rows[50][8] != fmt.Sprint(last.P) {
		t.Errorf("%d rows, among them %q and %q", len(rows), rows[1], rows[50])
	}
}

func TestASumOfColumnsGetsAdviceThatWorks(t *testing.T) {
	s := newShell(t)
	table := gaussian(80, 5)
	for _, row := range table {
		row[3] = row[1] + row[2]
	}
	s.writeTable("d.csv", table)
	s.contains(s.ok("infer d.csv --of x3").out, "x3: it is a linear combination of its controls: x1, x2", "--ignore")
	s.near("the estimate", s.infer("d.csv --of x3 --ignore x2").Estimates[0].Estimate, -2, 0.2)
}

func TestNoNameInTheTableIsAFormula(t *testing.T) {
	s := newShell(t)
	s.writeTable("d.csv", gaussian(60, 4))
	rows := cells(s.read("d.csv"))
	rows[0] = []string{"y", "=cmd|a", "@b", "-c;+d", "+level"}
	for i, row := range rows[1:] {
		row[4] = []string{"u", "v", "w"}[i%3]
	}
	s.write("d.csv", joinCells(rows, ","))
	s.ok("infer d.csv --delimiter comma --out t.csv")
	s.contains(s.read("t.csv"), "\n0,'=cmd|a,", "\n2,'-c;'+d,", ",'+level=u,'=cmd|a;' @b")
}

func TestClustersComeFromAColumnOrAFile(t *testing.T) {
	s := newShell(t)
	rows := cells(s.read("houses.csv"))
	var labels string
	for i := range rows {
		rows[i] = append(rows[i], "street")
		if i > 0 {
			rows[i][len(rows[i])-1] = strconv.Itoa(i / 10)
			labels += fmt.Sprintf("s%d\n", i/10)
		}
	}
	s.write("d.csv", joinCells(rows, ","))
	s.write("streets", labels)
	got, want := s.infer("d.csv --cluster street"), s.infer("houses.csv --cluster-file streets")
	if got.names() != want.names() || got.Clusters != 31 || got.Estimates[0].DF != 30 || got.Estimates[0].SE != want.Estimates[0].SE {
		t.Errorf("got %+v, want %+v", got, want)
	}
	s.contains(s.ok("infer d.csv --cluster street").out, "31 clusters of street")
	s.contains(s.ok("infer houses.csv --cluster zone").log, "clusters")

	if got, want := s.fit("d.csv --cluster street --out m.json"), s.fit("houses.csv --cluster-file streets"); !slices.Equal(got.Coefficients, want.Coefficients) {
		t.Errorf("got %v, want %v", got.Coefficients, want.Coefficients)
	}
	s.ok("predict m.json houses.csv --strict")
	s.contains(s.ok("cv d.csv --cluster street --n-lambda 5").out, "within 31 clusters of street", "10 random folds of whole clusters")
	s.contains(s.ok("path houses.csv --errors robust --n-lambda 5").out, "Noise      may be uneven;")
	s.refuses(exitFailure, "fit d.csv --cluster-file street", "use --cluster\n")
}

// The values are those that the Stata package lassopack records.
func TestLoadingsOnTheHousePriceData(t *testing.T) {
	s := newShell(t)
	var clusters string
	for i := range 321 {
		clusters += fmt.Sprintln(i / 10)
	}
	s.write("clusters", clusters)
	for flags, want := range map[string]float64{
		"--lambda 3.3289869 --errors classical":      0.5641933,
		"--lambda 3.3289869 --errors robust":         0.5454463,
		"--lambda 3.1586141 --cluster-file clusters": 0.5633576,
	} {
		m := s.fit("--response lrprice "+flags, s.dataFile("kielmc.csv"))
		k := slices.IndexFunc(m.Coefficients, func(c sqrtreg.Coefficient) bool { return c.Name == "larea" })
		s.near(flags, m.Coefficients[k].Value, want, 1e-5)
	}
}

func TestAnInferenceThatIsCutShortStillDelivers(t *testing.T) {
	s := newShell(t)
	result := s.exits(exitStopped, "infer houses.csv --timeout 1ns --out t.csv --plot p.svg")
	s.contains(result.out, "NOT CONVERGED")
	s.contains(s.read("t.csv"), "index,name,")
	s.contains(s.svgText(), "not converged")
}
