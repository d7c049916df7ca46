package main

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func TestASummaryCountsOnlyTheIntervalsGiven(t *testing.T) {
	got := summarise([]interval{{1, 0, 2}, {1, 2, 3}, {0, -1, 4}, {0, math.NaN(), math.NaN()}})
	if got != (summary{onTrue: 0.5, onNull: 1, length: 2, withheld: 0.25}) {
		t.Errorf("got %+v", got)
	}
}

func TestDesignsHaveTheirCorrelation(t *testing.T) {
	for want, d := range map[float64]design{0.81: autoregressive(0.9), 0.8: equicorrelated, 0: indicators(0.05)} {
		xt := scenario{rows: 20000, columns: 3, design: d}.draw(0).xt
		testenv.Near(t, "the correlation", stat.Correlation(xt.RawRowView(0), xt.RawRowView(2), nil), want, 0.03)
		testenv.Near(t, "the variance", stat.Variance(xt.RawRowView(2), nil), 1, 0.1)
	}
}

func TestIntervalsCoverOnASmallCell(t *testing.T) {
	s := &session{ctx: t.Context()}
	got := summarise(testenv.Must(s.intervals(ar(60, 80, 0.5, 3, true, true), 200, sqrtreg.Question{})))
	testenv.AllNear(t, "the coverage", []float64{got.onTrue, got.onNull}, []float64{0.95, 0.95}, 0.03)
}

func TestSurveysPanelsAndSeriesCover(t *testing.T) {
	s := &session{ctx: t.Context()}
	for _, c := range []scenario{survey(500, 4), panel(80, 2, 20, 0), twoWay(400, 50, 50), series(300, 5, 0.5)} {
		got := summarise(testenv.Must(s.intervals(c, 100, sqrtreg.Question{})))
		testenv.Near(t, c.name, got.onTrue, 0.94, 0.07)
	}
}

func TestTablesPrintTheirCells(t *testing.T) {
	var out strings.Builder
	s := &session{Page: cell.Page{Out: &out}, ctx: t.Context(), only: "0.8", sets: 2, peerSets: 1}
	if err := s.print([]string{"hard", "holm", "noise"}); err != nil || strings.Count(out.String(), "equal correlation 0.8") != 4 {
		t.Errorf("got %v and %s", err, &out)
	}
}
