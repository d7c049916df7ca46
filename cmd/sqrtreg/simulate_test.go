package main

import (
	"strconv"
	"strings"
	"testing"
)

func TestFitFindsWhatSimulatePlants(t *testing.T) {
	s := newShell(t)
	for _, design := range []string{"wide --columns 300", "sparse"} {
		s.ok("simulate " + design + " --out d.txt")
		var planted []string
		for _, row := range cells(s.read("d.truth.csv"))[1:] {
			planted = append(planted, row[1])
		}
		if got, want := names(s.fit("d.txt --penalty mcp")), strings.Join(planted, " "); got != want || len(planted) != trueColumns {
			t.Errorf("%s: selected %s, want %s", design, got, want)
		}
	}
}

func TestWithoutNoiseTheTruthIsExact(t *testing.T) {
	s := newShell(t)
	for _, design := range []string{"wide --correlation -0.3", "sparse --entries 1000"} {
		s.stdin = s.ok("simulate " + design + " --rows 200 --columns 20 --nonzeros 3 --noise 0 --truth beta.csv").out
		beta := s.fit("- --lambda 0").Beta()
		for _, row := range cells(s.read("beta.csv"))[1:] {
			index, err := strconv.Atoi(row[0])
			s.check(err)
			value, err := strconv.ParseFloat(row[2], 64)
			s.check(err)
			s.near(row[1], beta[index], value, 1e-10)
		}
	}
}

func TestExamplesHaveThePapersWidthAndFollowTheSeed(t *testing.T) {
	s := newShell(t)
	for name, columns := range map[string]int{"example1": 800, "example2": 800, "example3": 400, "example4": 800} {
		line := "simulate " + name + " --rows 20"
		s.stdin = s.ok(line).out
		if m := s.fit("-"); m.Rows != 20 || m.Columns != columns {
			t.Errorf("%s is %d × %d", name, m.Rows, m.Columns)
		}
		if s.ok(line+" --seed 0").out != s.stdin || s.ok(line+" --seed 1").out == s.stdin {
			t.Errorf("%s does not follow its seed", name)
		}
	}
}
