package tables

import (
	"strings"
	"testing"

	"github.com/sqrtreg/sqrtreg/bench/internal/trial"
)

func TestTheSweepListsCliffsSlowdownsAndStops(t *testing.T) {
	var out strings.Builder
	s := testSession(t, &out, "-releases", "old")
	spots, times := s.spots(), map[spot][]trial.Time{}
	for _, p := range spots {
		seconds := 1.0
		if p.multiple == 0 { // cross-validation is no neighbour of a fit
			seconds = 100
		}
		times[p] = []trial.Time{{Seconds: seconds}, {Seconds: seconds}}
		if _, err := s.setting(p).Options(); err != nil {
			t.Fatal(err)
		}
	}
	times[spot{0, 0, 2, "slope"}] = []trial.Time{{Seconds: 6}, {Seconds: 6}}
	times[spot{4, 2, 1, "mcp"}][1].Seconds = 0.5
	times[spot{2, 1, 0, "group"}][0].Stopped = true
	s.printSweep(spots, times)
	checkWellFormed(t, out.String())
	for _, want := range []string{
		"| 10000 × 100 | 1 | slope | 0.5 | 6.00 s | 6.00 (", "| 100 × 10000 | 0.02 | mcp | 1 | 1.00 s |", "| 1000 × 1000 | 0.1 | group | cv | > 100 s |", "That is 3 of 840",
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in:\n%s", want, &out)
		}
	}
}
