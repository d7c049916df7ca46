package tables

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

// The tables that need no other process are printed small, and must be whole.
func TestTablesAreWellFormed(t *testing.T) {
	t.Setenv("SQRTREG_DATA", "")
	for _, name := range []string{"paper", "solves", "exact", "float32", "norms", "routes", "stopping", "robust", "huber", "cv", "sparse", "mapped", "tall"} {
		t.Run(name, func(t *testing.T) {
			var out strings.Builder
			s := testSession(t, &out, name, "-instances", "example3,tall", "-scale", "0.02", "-repeats", "1", "-admm-cap", "100ms", "-peer-cap", "100ms")
			if err := s.Print(); err != nil {
				t.Fatal(err)
			}
			checkWellFormed(t, out.String())
		})
	}
}

func checkWellFormed(t *testing.T, page string) {
	t.Helper()
	tables := regexp.MustCompile(`(?m)(^\|.*\n)+`).FindAllString(page, -1)
	if len(tables) == 0 || strings.Contains(page, "NaN") {
		t.Errorf("no table, or a NaN:\n%s", page)
	}
	for _, table := range tables {
		var widths []int
		for line := range strings.Lines(table) {
			widths = append(widths, strings.Count(line, "|"))
		}
		if len(widths) < 3 || slices.Min(widths) != slices.Max(widths) {
			t.Errorf("a broken table:\n%s", table)
		}
	}
}

func TestKernelsAndJobsAreComparedWithAVerdict(t *testing.T) {
	var out strings.Builder
	s := testSession(t, &out, "-scale", "0.05", "-repeats", "1")
	for _, task := range []func(*Session) ([]timing, error){timeKernels, timeJobs} {
		rows := testenv.Must(task(s))
		s.printComparison("name", comparison{defaultBuild: rows, openBLASBuild: rows, portableBuild: rows})
	}
	checkWellFormed(t, out.String())

	taking := func(seconds float64) []timing { return []timing{{Seconds: seconds}} }
	for want, c := range map[string]comparison{
		"2.00 times faster on whole jobs. On this machine, build with":     {defaultBuild: taking(2), openBLASBuild: taking(1)},
		"level (1.05 of its time) on whole jobs. On this machine, use the": {defaultBuild: taking(2), openBLASBuild: taking(2.1)},
		"3.00 times slower on whole jobs. OpenBLAS was not measured":       {defaultBuild: taking(2), portableBuild: taking(6)},
		"None": {openBLASBuild: taking(2), portableBuild: taking(6)},
	} {
		if got := verdict(c, c); !strings.Contains(got, want) {
			t.Errorf("the verdict lacks %q: %s", want, got)
		}
	}
}

func TestTheReferenceValuesAreThoseOfTheData(t *testing.T) {
	s := testSession(t, io.Discard)
	for _, name := range []string{"lasso.tsv", "nonconvex.tsv"} {
		lines := strings.Split(strings.TrimRight(string(testenv.Must(os.ReadFile(testenv.DataFile(t, name)))), "\n"), "\n")
		for _, line := range lines[1:] {
			row := map[string]string{}
			for k, text := range strings.Split(line, "\t") {
				row[strings.Split(lines[0], "\t")[k]] = text
			}
			found := s.Instances(func(in instance.Instance, p instance.Problem) bool {
				return in.Name == row["instance"] && p.Penalty == row["penalty"] && cell.Given(p.Multiple) == row["lambda_c"] &&
					cell.Given(p.Optimum) == row["optimum"] && cell.Given(p.Paper.Objective) == row["published"] && cell.Given(p.Paper.NNZ) == row["published_nnz"]
			})
			if len(found) != 1 {
				t.Fatalf("no problem matches %q", line)
			}
			testenv.Near(t, "λ", found[0].Problems[0].Lambda, testenv.Must(strconv.ParseFloat(row["lambda"], 64)), 1e-9)
		}
	}
}

func TestUnknownNamesAreRefused(t *testing.T) {
	for _, flag := range []string{"-tables", "-instances", "-builds"} {
		if _, err := New(t.Context(), io.Discard, []string{flag, "nonesuch"}); err == nil || !strings.Contains(err.Error(), "nonesuch") {
			t.Errorf("%s: got %v", flag, err)
		}
	}
}

func TestStoredInstanceHasItsReferenceOptimum(t *testing.T) {
	testenv.DataFile(t, "lasso.tsv")
	s := testSession(t, io.Discard, "-instances", "mpg7")
	in := s.Instances(instance.RealLassos)[0]
	d := testenv.Must(s.Store(in))
	for _, p := range in.Problems {
		r := testenv.Must(sqrtreg.Fit(t.Context(), testenv.Must(d.RowMajor()), d.Y, p.Options()))
		testenv.Near(t, "objective", r.Objective, p.Optimum, 1e-6*p.Optimum)
	}
}

func TestALedgerIsSummedUpAndCompleted(t *testing.T) {
	t.Setenv("SQRTREG_DATA", "")
	path := filepath.Join(t.TempDir(), "ledger")
	earlier := `{"Problem":"tall","Tool":"early","Job":"cv","Seconds":2}
{"Problem":"tall","Tool":"glmnet","Job":"cv","Seconds":4}
{"Problem":"wide","Tool":"early","Job":"cv","Seconds":1}
{"Problem":"wide","Tool":"glmnet","Job":"cv","Seconds":8,"Stopped":true}
`
	if err := os.WriteFile(path, []byte(earlier), 0o600); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	s := testSession(t, &out, "-tables", "grid", "-instances", "tall,wide", "-tools", "early", "-scale", "0.05", "-repeats", "1", "-ledger", path)
	if err := s.Print(); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"| > 8.00 |", "glmnet over sqrtreg 4.00 (2 values, from 2.00 to 8.00)"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in:\n%s", want, &out)
		}
	}
	book := testenv.Must(openLedger(path))
	if e := book.entries[task{"wide", "early", pathJob}]; len(book.entries) != 6 || e.Points < 2 || !(e.Gap <= 1e-6) {
		t.Errorf("the ledger has %+v", book.entries)
	}
}
