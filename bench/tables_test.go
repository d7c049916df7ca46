package main

import (
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/pmm"
)

// The tables that need no other process are printed small, and must be whole.
func TestTablesAreWellFormed(t *testing.T) {
	t.Setenv("SQRTREG_DATA", "")
	for _, name := range []string{"solves", "admm", "nonconvex", "exact", "norms", "cv", "study", "sparse", "mapped", "tall"} {
		t.Run(name, func(t *testing.T) {
			var out strings.Builder
			s := testSession(t, &out, "-tables", name, "-instances", "example3", "-scale", "0.02", "-repeats", "1", "-admm-cap", "100ms")
			if err := s.printTables(); err != nil {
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
		if _, err := newSession(t.Context(), io.Discard, []string{flag, "nonesuch"}); err == nil || !strings.Contains(err.Error(), "nonesuch") {
			t.Errorf("%s: got %v", flag, err)
		}
	}
}

func TestStoredInstanceHasItsReferenceOptimum(t *testing.T) {
	testenv.DataFile(t, "lasso.tsv")
	s := testSession(t, io.Discard, "-instances", "mpg7")
	in := testenv.Must(s.chosen(s.lassoInstances, isReal))[0]
	d := testenv.Must(s.store(in))
	for _, p := range in.problems {
		testenv.Near(t, "λ", p.multiple*paperLambda(len(d.y)), p.lambda, 1e-9)
		r := testenv.Must(pmm.Solve(t.Context(), p.on(testenv.Must(d.rowMajor()), d.y), nil))
		testenv.Near(t, "objective", r.Objective, p.optimum, 1e-6*p.optimum)
	}
}

func TestAPeerFinishesOnlyAtTheOptimum(t *testing.T) {
	c := course{lambdas: []float64{3, 2, 1}, optima: []float64{10}}
	for _, test := range []struct {
		objectives []float64
		want       bool
	}{
		{[]float64{99, 99, 10.000009}, true},
		{[]float64{10, 10, 10.000011}, false},
		{[]float64{10, 10, math.NaN()}, false},
		{[]float64{10, 10}, false},
		{nil, false},
	} {
		if got := c.finishedBy(outcome{objectives: test.objectives}); got != test.want {
			t.Errorf("%v: finished is %v", test.objectives, got)
		}
	}
}

func TestFiguresAndMeans(t *testing.T) {
	for want, got := range map[string]string{
		"0.00123": figure(0.001234), "12.3": figure(12.34), "1235": figure(1234.6), "2.50 ms": duration(0.0025),
		"4.00 (2 values, from 2.00 to 8.00)": ratios{2, 8}.String(),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
