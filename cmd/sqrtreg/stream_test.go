package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg"
)

// sameModel compares the coefficients relative to the largest.
func (s *shell) sameModel(what string, got, want *sqrtreg.Model) {
	s.Helper()
	s.near(what+": the objective", got.Objective, want.Objective, 1e-8)
	if got.Status != sqrtreg.Converged || names(got) != names(want) || len(want.Coefficients) == 0 {
		s.Fatalf("%s: %s with %q, want %q", what, got.Status, names(got), names(want))
	}
	largest := 0.0
	for _, c := range want.Coefficients {
		largest = max(largest, math.Abs(c.Value))
	}
	for k, c := range want.Coefficients {
		if !(math.Abs(got.Coefficients[k].Value-c.Value) <= 1e-5*largest) {
			s.Errorf("%s: %s is %v, want %v", what, c.Name, got.Coefficients[k].Value, c.Value)
		}
	}
}

func (s *shell) sameCurve(what string, got, want cvReport) {
	s.Helper()
	if len(got.MSE) != len(want.MSE) {
		s.Fatalf("%s: %d points, want %d", what, len(got.MSE), len(want.MSE))
	}
	for k := range want.MSE {
		s.near(fmt.Sprint(what, ": the error at point ", k), got.MSE[k], want.MSE[k], 1e-7)
	}
	s.sameModel(what, got.Model, want.Model)
}

// writeSales writes sales.csv, the same rows as parts/, and folds.txt. A level and the gaps come late, and a mean is huge.
func (s *shell) writeSales(rows int) {
	const header = "y,w,stamp,a,b,side,shop\n"
	random := rand.New(rand.NewPCG(1, 2))
	var lines []string
	var folds strings.Builder
	for i := range rows {
		stamp, a, side := random.NormFloat64(), random.NormFloat64(), random.IntN(2+2*i/rows)
		b := fmt.Sprint(random.NormFloat64())
		if i > rows/2 && i%17 == 0 {
			b = ""
		}
		lines = append(lines, fmt.Sprintf("%v,%d,%v,%v,%s,%s,s%d\n", 2*stamp-a+float64(side*side)+random.NormFloat64(),
			random.IntN(4), 1e9+stamp, a, b, []string{"north", "south", "east"}[side], random.IntN(25)))
		fmt.Fprintln(&folds, random.IntN(4))
	}
	s.write("sales.csv", header+strings.Join(lines, ""))
	s.write("folds.txt", folds.String())
	s.check(os.Mkdir(s.path("parts"), 0o700))
	for k, part := range [][]string{lines[:rows/7], lines[rows/7 : rows/2], lines[rows/2:]} {
		s.write(fmt.Sprintf("parts/part-%d.csv", k), header+strings.Join(part, ""))
	}
}

func TestAStreamGivesTheResultsOfMemory(t *testing.T) {
	s := newShell(t)
	s.writeSales(600)
	const flags = " --missing keep --weights w --tol 1e-9 "
	for _, more := range []string{"", "--penalty mcp", "--penalty group --lambda 3", "--penalty slope", "--refit", "--count-weights --positive"} {
		s.sameModel(more, s.fit("parts --stream"+flags+more), s.fit("sales.csv"+flags+more))
	}
	for _, more := range []string{"", "--fold-labels folds.txt", "--fold-by shop --folds 5", "--validation sales.csv"} {
		s.sameCurve(more, s.cv("parts --stream --n-lambda 20"+flags+more), s.cv("sales.csv --n-lambda 20"+flags+more))
	}
	s.stdin = s.read("houses.csv")
	s.sameModel("a pipe", s.fit("- --stream --degree 2 --tol 1e-9 --plot p.svg"), s.fit("houses.csv --degree 2 --tol 1e-9"))
	s.contains(s.svgText(), "area")
}

func TestStreamedPredictionsAreThoseOfMemory(t *testing.T) {
	s := newShell(t)
	s.writeSales(600)
	s.ok("fit sales.csv --missing drop --lambda 0 --out m.json")
	streamed, whole := s.ok("predict m.json parts --stream"), s.ok("predict m.json sales.csv")
	if streamed.out != whole.out || len(s.predictions(whole.out)) != 600 || !strings.Contains(whole.out, "NaN") {
		t.Errorf("streamed:\n%s\nin memory:\n%s", streamed.out, whole.out)
	}
	s.contains(streamed.log, regexp.MustCompile("RMSE.*").FindAllString(whole.log, 1)[0])
	type scored struct {
		Predictions []*float64
		RMSE, R2    float64
	}
	got, want := decode[scored](s, s.ok("predict m.json parts --stream --json").out), decode[scored](s, s.ok("predict m.json sales.csv --json").out)
	s.near("the number of predictions", float64(len(got.Predictions)), 600, 0)
	s.near("RMSE", got.RMSE, want.RMSE, 1e-12)
	s.near("R²", got.R2, want.R2, 1e-12)
}

// The table has more values than smallTable, so its rows are dealt into folds as they come.
func TestATableThatDoesNotFitIsStreamed(t *testing.T) {
	s := newShell(t)
	s.writeArrays(gaussian(smallTable/50, 50))
	s.check(os.Mkdir(s.path("parts"), 0o700)) // a folder cannot stay on disk, as a lone array would
	s.check(os.Rename(s.path("x.npy"), s.path("parts/x.npy")))
	const line = "parts --response-file y.npy --n-lambda 10"
	want := s.cv(line)
	s.env = []string{"GOMEMLIMIT=60MiB"}
	result := s.ok("cv --json " + line)
	s.contains(result.log, "as with --stream")
	got := decode[cvReport](s, result.out)
	for k := range want.MSE {
		s.near("the error on other folds", got.MSE[k], want.MSE[k], 0.01)
	}
}

func TestWhatCannotBeStreamedIsRefused(t *testing.T) {
	s := newShell(t)
	s.refuses(exitUsage, "fit houses.csv --stream --errors robust", "--errors robust applies only to rows in memory")
	s.refuses(exitUsage, "fit houses.csv --stream --cluster zone", "--cluster")
	s.refuses(exitUsage, "fit x.npy --stream --mmap", "--mmap")
	s.write("wide.svm", "1 1:1 900000:2\nthis line is never reached\n")
	s.refuses(exitFailure, "fit wide.svm --stream", "5000")
	s.refuses(exitFailure, "fit houses.csv --stream --degree 6", "5000")
	s.writeSales(100)
	s.write("parts/part-3.csv", "y,w,stamp,a,b,side,shop\n1,2,3\n")
	s.refuses(exitFailure, "fit parts --stream --missing drop", `"part-3.csv"`)
}
