package main

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg"
)

// edited returns Gaussian rows, each changed by edit.
func edited(rows, columns int, edit func(row []float64)) [][]float64 {
	table := gaussian(rows, columns)
	for _, row := range table {
		edit(row)
	}
	return table
}

func TestNothingToExplainGivesTheNullModel(t *testing.T) {
	for name, edit := range map[string]func(row []float64){
		"zero response":     func(row []float64) { row[0] = 0 },
		"constant response": func(row []float64) { row[0] = 0.1 },
		"zero columns":      func(row []float64) { clear(row[1:]) },
	} {
		t.Run(name, func(t *testing.T) {
			s := newShell(t)
			s.writeTable("d.csv", edited(30, 4, edit))
			models := s.fitPath("d.csv --select bic --plot p.svg").Path
			models = append(models,
				s.fit("d.csv --refit --plot p.svg"), s.fit("d.csv --penalty scad"), s.cv("d.csv --plot p.svg --out m.json").Model)
			for _, m := range models {
				if m.Status != sqrtreg.Converged || len(m.Coefficients) > 0 {
					t.Fatalf("got %+v", m)
				}
			}
			for _, line := range []string{"fit", "path --select aic", "cv", "predict m.json"} {
				if result := s.ok(line + " d.csv"); strings.Contains(result.out+result.log, "NaN") {
					t.Errorf("%s printed %+v", line, result)
				}
			}
		})
	}
}

func TestTheSmallestProblemsAreOrdinary(t *testing.T) {
	s := newShell(t)
	s.writeTable("column.csv", gaussian(50, 1))
	s.writeTable("row.csv", gaussian(1, 3))
	column := s.fit("column.csv --refit --plot p.svg")
	s.near("the refitted coefficient", column.Beta()[0], s.fit("column.csv --lambda 0").Beta()[0], 1e-9)
	if m := s.fit("column.csv --refit --lambda", string(appendExact(nil, 2*column.LambdaMax))); len(m.Coefficients) > 0 {
		t.Errorf("2·λmax selects %s", names(m))
	}
	s.near("the intercept of one row", s.fit("row.csv --refit --plot p.svg").Intercept, gaussian(1, 3)[0][0], 1e-15)
	s.ok("path row.csv --n-lambda 1 --plot p.svg")
	s.refuses(exitFailure, "cv row.csv", "row")
}

func TestTwelveRowsGetANoteThatPointsToCV(t *testing.T) {
	s := newShell(t)
	s.writeTable("d.csv", gaussian(12, 50))
	result := s.ok("fit d.csv")
	s.contains(result.out, "0 of 50 columns")
	s.contains(result.log, "rows", "cv")
}

func TestTheUnitsOfTheResponseDoNotMatter(t *testing.T) {
	s := newShell(t)
	s.writeTable("d.csv", gaussian(60, 5))
	want := s.fit("d.csv --penalty scad")
	for _, scale := range []float64{1e-60, 1e-8, 1e8, 1e60} {
		s.writeTable("d.csv", edited(60, 5, func(row []float64) { row[0] = (row[0] + 1000) * scale }))
		got := s.fit("d.csv --penalty scad --plot p.svg")
		s.near("the coefficient", got.Beta()[0]/scale, want.Beta()[0], 1e-5)
		s.near("the intercept", got.Intercept/scale, want.Intercept+1000, 1e-6)
		s.cv("d.csv --n-lambda 5 --plot p.svg")
	}
}

func TestNoInterceptIsExactlyZero(t *testing.T) {
	s := newShell(t)
	s.writeTable("d.csv", gaussian(60, 5))
	if m := s.fit("d.csv --no-intercept"); m.Intercept != 0 || m.Sigma < 4 {
		t.Errorf("the mean of 5 was taken out: %+v", m)
	}
}

func TestPenaltyFactorsFreeAndExclude(t *testing.T) {
	s := newShell(t)
	s.writeTable("d.csv", gaussian(60, 4))
	s.write("factors", "0\ninf\n0\ninf\n")
	got, want := s.fit("d.csv --penalty-factors factors"), s.fit("d.csv --lambda 0 --ignore x2,x4")
	s.near("σ̂", got.Sigma, want.Sigma, 1e-12)
	if names(got) != "x1 x3" {
		t.Errorf("selected %s", names(got))
	}
}

func TestWeightZeroIsADroppedRow(t *testing.T) {
	s := newShell(t)
	table := gaussian(100, 4)
	for i, row := range table {
		row[4] = float64(i % 5)
	}
	s.writeTable("all.csv", table)
	s.writeTable("kept.csv", slices.DeleteFunc(table, func(row []float64) bool { return row[4] == 0 }))
	got, want := s.cv("all.csv --weights x4 --n-lambda 8"), s.cv("kept.csv --weights x4 --n-lambda 8")
	for k := range want.MSE {
		s.near("λ", got.Lambdas[k], want.Lambdas[k], 1e-12)
		s.near("the error", got.MSE[k], want.MSE[k], 1e-5)
	}
}

func TestAPathIntoExactFitsIsWholeAndSelectsASmallModel(t *testing.T) {
	s := newShell(t)
	s.ok("simulate wide --rows 100 --columns 500 --nonzeros 5 --noise 0.5 --out d.csv")
	report := s.fitPath("d.csv --select ebic --plot p.svg")
	models := report.Path
	if len(models) != 100 || len(models[0].Coefficients) != 0 || len(models[1].Coefficients) == 0 || models[99].Sigma > 1e-5 {
		t.Errorf("%d models, from %+v to %+v", len(models), models[0], models[len(models)-1])
	}
	selected := models[*report.Selected]
	s.contains(names(selected)+" ", "x1 ", "x101 ", "x201 ", "x301 ", "x401 ")
	if len(selected.Coefficients) > 15 {
		t.Errorf("selected %s", names(selected))
	}
}

func TestBadValuesAreNamedBeforeSolving(t *testing.T) {
	s := newShell(t)
	table := gaussian(5, 2)
	s.writeTable("d.csv", table)
	table[3][2] = math.NaN()
	s.writeArrays(table)
	table[3][2] = math.Inf(1)
	s.writeTable("inf.csv", table)
	s.write("negative", "1\n1\n-1\n1\n1\n")
	s.write("nan", "1\nNaN\n")
	s.write("three", "1\n1\n1\n")
	s.write("rising", "1\n2\n")
	for line, words := range map[string]string{
		"fit inf.csv":                                      "line 5",
		"fit x.npy --response-file y.npy":                  "row 4, column 2",
		"fit x.npy --response-file y.npy --mmap":           "NaN",
		"fit d.csv --weights-file negative":                "-1",
		"fit d.csv --weights-file three":                   "3 values",
		"fit d.csv --penalty-factors nan":                  "line 2",
		"fit d.csv --penalty-factors three":                "3 penalty factors for 2 columns",
		"fit d.csv --penalty slope --slope-weights rising": "weight",
	} {
		s.refuses(exitFailure, line, words)
	}
}

func TestHugeRequestsAreRefusedWithTheLimit(t *testing.T) {
	s := newShell(t)
	s.writeTable("d.csv", gaussian(5, 60))
	s.refuses(exitFailure, "fit d.csv --degree 30", "limit")
	s.refuses(exitFailure, "fit d.csv --degree 30 --penalty group", "limit")
	s.write("claims.mtx", "%%MatrixMarket matrix coordinate real general\n1000000 1000000 1000000000000\n1 1 1\n")
	s.refuses(exitFailure, "fit claims.mtx --response 1", "limit")
}

func TestASparseSquareOfMoreThan2To31CellsIsFitted(t *testing.T) {
	s := newShell(t)
	s.ok("simulate sparse --rows 50000 --columns 50000 --entries 200000 --out d.svm")
	if m := s.fit("d.svm"); m.Rows != 50000 || m.Columns != 50000 || len(m.Coefficients) < 10 {
		t.Errorf("%d × %d, and selected %s", m.Rows, m.Columns, names(m))
	}
}

func TestAnEarlyStopKeepsItsIterateAndSaysSo(t *testing.T) {
	s := newShell(t)
	for flag, status := range map[string]sqrtreg.Status{"--max-iter=1": sqrtreg.IterationLimit, "--timeout=1ns": sqrtreg.TimeLimit} {
		result := s.exits(exitStopped, "fit houses.csv --quiet --out m.json --plot p.svg", flag)
		s.contains(result.out, "NOT CONVERGED", "gap", "tolerance 1e-06")
		s.contains(result.log, string(status), strings.Split(flag, "=")[0])
		s.contains(s.read("p.svg"), "not converged")
		if m := decode[sqrtreg.Model](s, s.read("m.json")); m.Status != status || !(m.Gap > m.Tolerance) {
			t.Errorf("%s saved %+v", flag, m)
		}
		s.contains(s.ok("predict m.json houses.csv").log, "did not converge")
		for _, line := range []string{"path --select bic", "cv"} {
			printed := s.exits(exitStopped, line+" houses.csv --n-lambda 5 --json --out m.json --plot p.svg", flag).out
			if got := decode[struct{ Status sqrtreg.Status }](s, printed).Status; got != status {
				t.Errorf("%s %s has the status %s", line, flag, got)
			}
			s.contains(s.svgText(), "not converged")
			s.contains(s.read("m.json"), string(status))
		}
	}
}
