package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

func TestInferOnAPanelAndASeries(t *testing.T) {
	s := newShell(t)
	const panel = "--of d --keep x1,x2 --ignore region --absorb firm,year "
	for _, c := range []struct {
		file, flags  string
		estimate, se float64
	}{
		{"panel.csv", panel + "--errors classical", 0.6491629, 0.0712660},
		{"panel.csv", panel + "--cluster firm", 0.6491629, 0.0669593},
		{"panel.csv", panel + "--cluster firm --cluster region", 0.6491629, 0.0929321},
		{"series.csv", "--of a --keep b,c --errors hac --lags 6", 0.3261710, 0.1016700},
	} {
		e := s.infer(c.flags, s.dataFile(filepath.Join("tables", c.file))).Estimates[0]
		s.near(c.flags, e.Estimate, c.estimate, 1e-6)
		s.near(c.flags, e.SE, c.se, 1e-6)
	}
}

func (s *shell) copyExample(name string) {
	s.write(name, s.readPath(filepath.Join(projectRoot, "examples", name)))
}

func TestOneColumnHasManyUses(t *testing.T) {
	s := newShell(t)
	s.copyExample("firms.csv")
	const line = "firms.csv --response sales --of subsidy --cluster firm "
	want := s.infer(line + "--absorb firm").Estimates[0]
	for _, flags := range []string{"--keep firm", "--absorb firm --keep firm --categorical firm --ignore firm"} {
		if got := s.infer(line + flags).Estimates[0]; got.Estimate != want.Estimate || got.SE != want.SE {
			t.Errorf("%s gives %+v, want %+v", flags, got, want)
		}
	}
	explicit := s.ok("infer " + line + "--categorical firm --controls all")
	s.contains(explicit.out, "least squares on all columns", "60 clusters of firm", "Controls   firm (60 levels), year, staff, capital\n")
	s.contains(s.ok("infer "+line+"--absorb firm,year --cluster year").out, "Absorbed   firm (60 levels), year (5 levels)", "60 clusters of firm and 5 of year")

	s.contains(s.ok("infer "+line).log, "60 clusters look like a panel's units", "--absorb")
	left := s.ok("infer firms.csv --response sales --of subsidy")
	s.contains(left.log, "60 levels of firm look like a panel's units")
	for _, flags := range []string{"--keep firm", "--absorb firm"} {
		if log := s.ok("infer firms.csv --response sales --of subsidy " + flags).log; strings.Contains(log, "panel's units") {
			t.Errorf("%s: %s", flags, log)
		}
	}
}

func TestUnitsThatTheReaderSkipsCanBeAbsorbed(t *testing.T) {
	s := newShell(t)
	text := "y,d,firm\n"
	for i, row := range gaussian(1000, 2) {
		text += fmt.Sprintf("%v,%v,f%d\n", row[0], row[1], i/4)
	}
	s.write("d.csv", text)
	s.contains(s.ok("infer d.csv").log, "give it to --absorb")
	s.contains(s.ok("infer d.csv --absorb firm").out, "firm (250 levels)")
}

func TestPatternsExpansionsAndRemarks(t *testing.T) {
	s := newShell(t)
	var rows [][]string
	for i, row := range gaussian(120, 4) {
		rows = append(rows, []string{fmt.Sprint(row[0]), fmt.Sprint(row[1]), fmt.Sprint(row[1] + row[2]/50), fmt.Sprint(row[3]), "abc"[i%3 : i%3+1], "1"})
	}
	s.write("d.csv", "y,female,female:age,f*,zone,one\n"+joinCells(rows, ","))
	for flags, want := range map[string]string{
		"--of female*":                 "female female:age",
		"--of f*":                      "f*",
		"--of *one --ignore one":       "zone=b zone=c",
		"--of f**z* --degree 2":        "female*zone=b female*zone=c female:age*zone=b female:age*zone=c f**zone=b f**zone=c",
		"--ignore *e* --degree 2":      "f* f*^2",
		"--ignore fe*,zone --degree 2": "f* one f*^2",
	} {
		if got := s.infer("d.csv " + flags).names(); got != want {
			t.Errorf("%s estimates %s, want %s", flags, got, want)
		}
	}
	s.refuses(exitFailure, "infer d.csv --keep male*", `no predictor fits the pattern "male*"`)
	s.contains(s.ok("infer d.csv --of female").out, "similar to female:age\n")
	s.contains(s.ok("infer d.csv --of female --degree 2").log, "--expand-controls")
	s.contains(s.ok("infer d.csv --of female* --expand-controls 2").out, "Expanded   the controls to degree 2, which makes 8 columns in all")
	s.contains(s.ok("infer d.csv --of female --ignore female:age --expand-controls 2 --controls all").out, "f*, zone (3 levels), f*^2, f**zone (2 terms)\n")
	s.contains(s.ok("infer d.csv --of zone --errors hac --controls selected --json").out, `"notes": []`, `"lags": 8`, `"route": "selected"`)
}

func TestInferRefusesFlagsThatContradictOneAnother(t *testing.T) {
	s := newShell(t)
	for line, words := range map[string]string{
		"fit houses.csv --cluster zone --cluster rooms":                 "only infer",
		"infer houses.csv --cluster zone --cluster rooms --cluster age": "two ways at most",
		"infer houses.csv --errors hac --cluster zone":                  "not to --errors hac",
		"infer houses.csv --lags 3":                                     "--errors hac",
		"infer houses.csv --expand-controls 2":                          "with --of",
		"infer houses.csv --of age --expand-controls 2 --degree 2":      "not both",
		"infer houses.csv --of zone --absorb zone":                      "is absorbed",
	} {
		s.refuses(exitUsage, line, words)
	}
	s.refuses(exitFailure, "infer houses.csv --absorb zone,street", `--absorb: there is no column "street"`)
}
