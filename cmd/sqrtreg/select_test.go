package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg"
)

func TestPathSavesTheSelectedModel(t *testing.T) {
	s := newShell(t)
	report := s.fitPath("houses.csv --select bic --lambdas 1,8 --lambdas 3,0.01 --out m.json")
	saved := decode[sqrtreg.Model](s, s.read("m.json"))
	if len(report.Path) != 4 || report.Path[0].Lambda != 8 || saved.Lambda != 1 || report.Path[*report.Selected].Lambda != 1 {
		t.Errorf("saved λ = %v of %+v", saved.Lambda, report)
	}
	s.contains(s.ok("path houses.csv --select bic --n-lambda 10").out, "BIC picks", "converged  area, zone=centre, 2 more\n", "(intercept)")

	s.writeTable("wide.csv", gaussian(10, 40))
	result := s.exits(exitFailure, "path wide.csv --select bic --lambdas 0.001 --out none.json --json")
	s.contains(result.log, "no model was selected")
	if decode[pathReport](s, result.out).Selected != nil {
		t.Error("an exact fit was selected")
	}
}

func TestCVSavesTheModelOfItsRule(t *testing.T) {
	s := newShell(t)
	const line = "houses.csv --n-lambda 20 --folds 5 "
	least, within := s.cv(line+"--threads 1"), s.cv(line+"--rule 1se --out m.json")
	saved := decode[sqrtreg.Model](s, s.read("m.json"))
	if least.Model.Lambda != least.LambdaMin || saved.Lambda != within.Lambda1SE || within.Lambda1SE <= within.LambdaMin {
		t.Errorf("chose %v and %v of %+v", least.Model.Lambda, saved.Lambda, within)
	}
	if !slices.Equal(least.MSE, within.MSE) || slices.Equal(least.MSE, s.cv(line+"--seed 1").MSE) {
		t.Error("the curve must depend on the seed, and not on the threads")
	}
	s.contains(s.ok("cv "+line).out, "5 random folds", "*  min", "1se", "(intercept)")
}

func TestValidationErrorIsThatOfPredict(t *testing.T) {
	s := newShell(t)
	rows := cells(s.read("houses.csv"))
	s.write("train.csv", joinCells(rows[:201], ","))
	held := slices.Concat(rows[:1], rows[201:])
	for _, row := range held {
		slices.Reverse(row)
	}
	s.write("held.csv", joinCells(held, ","))

	report := s.cv("train.csv --response 14 --validation held.csv --n-lambda 10 --out m.json")
	score := decode[struct{ RMSE float64 }](s, s.ok("predict m.json held.csv --json").out)
	s.near("the least error", slices.Min(report.MSE), score.RMSE*score.RMSE, 1e-6)

	held[5][0] = ""
	s.write("gap.csv", joinCells(held, ","))
	s.refuses(exitFailure, "cv train.csv --validation gap.csv --strict", "gap.csv")
	s.contains(s.ok("cv train.csv --validation gap.csv --missing drop --n-lambda 5").out, "99 validation rows")
	s.write("none.csv", strings.Replace(s.read("held.csv"), "target", "other", 1))
	s.refuses(exitFailure, "cv train.csv --validation none.csv", "response")
}

func TestFoldLabelsCountDroppedRows(t *testing.T) {
	s := newShell(t)
	rows := cells(s.read("houses.csv"))
	s.write("short.csv", joinCells(slices.Delete(slices.Clone(rows), 1, 2), ","))
	rows[1][0] = ""
	s.write("gap.csv", joinCells(rows, ","))
	labels := strings.Repeat("a\nb\nb\nc\n", 75)
	s.write("all", labels)
	s.write("rest", labels[2:])
	got, want := s.cv("gap.csv --missing drop --fold-labels all --n-lambda 5"), s.cv("short.csv --fold-labels rest --n-lambda 5")
	if !slices.Equal(got.MSE, want.MSE) {
		t.Errorf("got %v, want %v", got.MSE, want.MSE)
	}
}

func TestALeastErrorAtEitherEndGetsAdviceThatWorks(t *testing.T) {
	s := newShell(t)
	s.contains(s.ok("cv houses.csv --lambdas 9,6").log, "add values below 6 to --lambdas")
	s.contains(s.ok("cv houses.csv --n-lambda 5 --lambda-min-ratio 0.5").log, "try --lambda-min-ratio 0.05")
	if log := s.ok("cv houses.csv --n-lambda 10 --lambda-min-ratio 0.005").log; strings.Contains(log, "the grid") {
		t.Errorf("a note on a least error inside the grid: %s", log)
	}

	noise := gaussian(40, 30)
	for _, row := range noise {
		row[1], row[2], row[0] = 0, 0, row[1]
	}
	s.writeTable("noise.csv", noise)
	s.contains(s.ok("cv noise.csv --lambdas 0.3,0.1").log, "a larger λ may do better: add values up to λmax")
	s.contains(s.ok("cv noise.csv --n-lambda 3").log, "none of them helps")
}

func TestAColumnGivenAsAFilePointsToItsFlag(t *testing.T) {
	s := newShell(t)
	s.refuses(exitFailure, "cv houses.csv --fold-labels zone", "use --fold-by\n")
	s.refuses(exitFailure, "fit houses.csv --weights-file area", "use --weights\n")
	s.refuses(exitFailure, "path houses.csv --response-file area", "use --response\n")
}

func TestFoldByKeepsASubjectInOneFold(t *testing.T) {
	s := newShell(t)
	// Twelve subjects have five equal rows each, so a row left in training gives its twins away.
	var rows [][]string
	var labels string
	for subject, row := range gaussian(12, 30) {
		line := []string{fmt.Sprint("s", subject)}
		for _, x := range row[2:] {
			line = append(line, fmt.Sprint(x))
		}
		rows, labels = append(rows, slices.Repeat([][]string{line}, 5)...), labels+strings.Repeat(line[0]+"\n", 5)
	}
	s.write("d.csv", joinCells(rows, ","))
	s.write("subjects", labels)
	const line = "d.csv --header no --response 2 --lambdas 3,0.01 "
	leaky, apart := s.cv(line+"--ignore 1"), s.cv(line+"--fold-by 1 --folds 4 --out m.json")
	if leaky.MSE[1] > 1e-6 || apart.MSE[1] < 0.1 || apart.Folds != 4 || apart.Model.Inputs != 28 {
		t.Errorf("errors %v by row, and by subject %+v", leaky.MSE, apart)
	}
	if slices.Equal(apart.MSE, s.cv(line+"--fold-by 1 --folds 4 --seed 1").MSE) {
		t.Error("the seed does not deal the subjects")
	}
	if got, want := s.cv(line+"--fold-by 1 --folds 12").MSE, s.cv(line+"--ignore 1 --fold-labels subjects").MSE; !slices.Equal(got, want) {
		t.Errorf("with a fold for each subject: got %v, want %v", got, want)
	}
	s.contains(s.ok("cv houses.csv --fold-by zone --n-lambda 5").out, "3 random folds by zone")
	s.refuses(exitFailure, "cv houses.csv --fold-by zone --folds 4", "4 folds")
	s.refuses(exitFailure, "cv houses.csv --fold-by street", "--fold-by")
}
