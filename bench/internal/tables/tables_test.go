package tables

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// The tables that need no other process are printed small, and must be whole.
func TestTablesAreWellFormed(t *testing.T) {
	t.Setenv("SQRTREG_DATA", "")
	for _, name := range []string{"solves", "admm", "nonconvex", "exact", "norms", "stopping", "cv", "study", "sparse", "mapped", "tall"} {
		t.Run(name, func(t *testing.T) {
			var out strings.Builder
			s := testSession(t, &out, "-tables", name, "-instances", "example3", "-scale", "0.02", "-repeats", "1", "-admm-cap", "100ms", "-peer-cap", "100ms")
			if err := s.Print(); err != nil {
				t.Fatal(err)
			}
			var widths []int
			for line := range strings.Lines(out.String()) {
				if strings.HasPrefix(line, "|") {
					widths = append(widths, strings.Count(line, "|"))
				}
			}
			if len(widths) < 3 || slices.Min(widths) != slices.Max(widths) || strings.Contains(out.String(), "NaN") {
				t.Errorf("a broken table:\n%s", &out)
			}
		})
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
	in := testenv.Must(s.Chosen(s.LassoInstances, instance.IsReal))[0]
	d := testenv.Must(s.Store(in))
	for _, p := range in.Problems {
		testenv.Near(t, "λ", p.Multiple*instance.PaperLambda(len(d.Y)), p.Lambda, 1e-9)
		r := testenv.Must(pmm.Solve(t.Context(), p.On(testenv.Must(d.RowMajor()), d.Y), nil))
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
