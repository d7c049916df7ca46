package main

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/check/verify"
)

func TestQuickSlice(t *testing.T) {
	counts := map[string]int{"solve": 1000, "fit": 1000, "summary": 300, "path": 30, "cv": 20, "path-large": 3, "huber": 40, "huber-ssn-pmm": 20, "fit-ssn-pmm": 300, "path-ssn-pmm": 6, "cv-ssn-pmm": 4, "fit-admm": 20,
		"fit-l0": 300, "summary-l0": 100, "path-l0": 6, "cv-l0": 4}
	for _, through := range entries {
		if !report(through, attemptAll(through, 1, counts[through.name], 2, time.Hour)) {
			t.Errorf("the run through %s failed", through.name)
		}
	}
}

// The checks of a grid must notice an answer that is a little wrong.
func TestWrongGridsAreNoticed(t *testing.T) {
	random := testenv.NewRandom(1)
	x, y := random.Matrix(40, 5), random.Vector(40)
	q := &question{stored: x, x: x, y: y, options: sqrtreg.Options{Lambdas: []float64{0.3}, FoldLabels: slices.Repeat([]int{0, 1, 2, 3}, 10)}}
	q.reduced = reduce(x, y, &q.options)
	cv := testenv.Must(sqrtreg.CrossValidate(t.Context(), x, y, &q.options))
	for factor, want := range map[float64]verdict{1: converged, 1.01: disagrees} {
		if o := q.judgeError(t.Context(), 0.3, factor*cv.MSE[0], random.Vector(5)); o.verdict != want {
			t.Errorf("an error times %v: %v", factor, o)
		}
	}
	if o := q.judgeRefit(cv.Model, cv.Model); o.verdict != falseClaim {
		t.Errorf("a shrunk model as a refit: %v", o)
	}
	cv.Model.Objective *= 1.00001
	if o := q.againstFit(t.Context(), cv.Model); o.verdict != disagrees {
		t.Errorf("a higher objective: %v", o)
	}
}

func TestJudge(t *testing.T) {
	for _, c := range []struct {
		gap, objective float64
		err            error
		want           verdict
	}{
		{1e-7, 2, nil, converged},
		{2e-6, 2, nil, falseClaim},
		{1e-7, 2.000001, nil, falseClaim},
		{1e-7, math.NaN(), nil, notFinite},
		{math.NaN(), 2, nil, notFinite},
		{0.5, 2, errors.New("stalled"), stopped},
	} {
		if got := judge(verify.Certificate{Objective: 2, Error: c.gap}, c.objective, c.err).verdict; got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestHardSeeds(t *testing.T) {
	testenv.Long(t)
	for name, c := range map[string]struct {
		through string
		seed    uint64
		worst   verdict
	}{
		"a method that repeats itself":         {"solve", 2031037, converged},
		"a descent that creeps along a valley": {"cv", 2000792, converged},
		"a dual that crawls along the sphere":  {"fit", 3015103, converged},
		"an exact fit from a warm start":       {"solve", 3018728, converged},
		"a u that is too long":                 {"cv", 3000704, converged},
		"a λ near the rounding of Xᵀu":         {"solve", 3006290, converged},
		"many pauses on the way to λ":          {"fit", 3026018, converged},
		"a huge column held at zero":           {"summary", 3010930, converged},
		"a summary with no response":           {"summary", 3001276, converged},
		"a residual that the sums blur":        {"path", 5000610, converged},
		"ties under SLOPE":                     {"cv", 3000743, elsewhere},
		"columns that a projection cancels":    {"path", 2001486, stopped},
		"unpenalised terms that cancel":        {"summary", 7001110, stopped},
		"a fit through wild rows":              {"huber", 14002379, unproved},
		"only the last bits of a column":       {"fit-l0", 14003467, converged},
		"ties within a group":                  {"cv", 14000612, elsewhere},
		"one twin of many":                     {"cv", 15500744, elsewhere},
		"a scale next to zero":                 {"huber", 15203846, unproved},
		"stationary only by luck":              {"solve", 6005112, stopped},
		"cancelled columns far from entering":  {"summary", 6019301, converged},
		"columns on the edge of dependence":    {"summary", 5016452, converged},
		"a subset on the edge of dependence":   {"fit-l0", 891, stopped},
		"a u that is too short":                {"summary", 6017367, converged},
	} {
		through := entries[slices.IndexFunc(entries, func(e entry) bool { return e.name == c.through })]
		if o := attempt(through, c.seed, nil); o.verdict > c.worst {
			t.Errorf("%s: %v", name, o)
		}
	}
}
