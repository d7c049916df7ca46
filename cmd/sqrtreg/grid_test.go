package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg"
)

func TestOnlyTheReportStopsEarlyByDefault(t *testing.T) {
	s := newShell(t)
	s.writeTable("wide.csv", gaussian(30, 90))
	whole, short := s.fitPath("wide.csv"), s.fitPath("wide.csv --stop-early")
	points := len(short.Path)
	if len(whole.Path) != 100 || whole.End != sqrtreg.WholeGrid || points > 70 || short.End == sqrtreg.WholeGrid || short.Planned != 100 {
		t.Fatalf("%d points (%s) by default, and %d of %d (%s)", len(whole.Path), whole.End, points, short.Planned, short.End)
	}
	last := whole.Path[points-1].Lambda
	s.contains(s.ok("path wide.csv").out, fmt.Sprintf("ended at λ = %.4g, point %d of 100: ", last, points), "--stop-early=false")

	all, some := s.cv("wide.csv"), s.cv("wide.csv --stop-early")
	if len(all.MSE) != 100 || len(some.MSE) > 70 || some.LambdaMin != all.LambdaMin || some.Planned != 100 || some.Folds != 10 {
		t.Errorf("stopping early gave %+v, and the whole grid %+v", some, all)
	}
	s.contains(s.ok("cv wide.csv").out, fmt.Sprintf("point %d of 100: ", len(some.MSE)))

	for _, flags := range []string{"--stop-early=false", "--lambdas 1,0.1,0.01,0.001"} {
		if out := s.ok("path wide.csv "+flags).out + s.ok("cv wide.csv "+flags).out; strings.Contains(out, "ended at") {
			t.Errorf("%s stopped early:\n%s", flags, out)
		}
	}
}

func TestMaxNonzerosEndsTheGridBeforeALargerModel(t *testing.T) {
	s := newShell(t)
	want := slices.IndexFunc(s.fitPath("houses.csv").Path, func(m *sqrtreg.Model) bool { return len(m.Coefficients) > 3 })
	if got := s.fitPath("houses.csv --max-nonzeros 3"); len(got.Path) != want || got.End != sqrtreg.TooManyNonzeros {
		t.Errorf("%d points (%s), want %d", len(got.Path), got.End, want)
	}
	result := s.ok("cv houses.csv --max-nonzeros 3 --plot p.svg")
	s.contains(result.out, "more than 3 coefficients")
	s.contains(result.log, "raise --max-nonzeros")
}

func TestAnInterruptedCurveCountsOnlyItsOwnFolds(t *testing.T) {
	s := newShell(t)
	const line = "cv houses.csv --timeout 1ns"
	if got := decode[cvReport](s, s.exits(exitStopped, line+" --json").out); got.Folds != 1 {
		t.Errorf("only the first fold began, but %d are counted", got.Folds)
	}
	s.contains(s.exits(exitStopped, line).out, " 1 random fold,")
}
