package tables

import (
	"fmt"
	"slices"

	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/trial"
)

// The axes of the sweep. The shapes have equally many entries, and a λc of 0 is cross-validation.
var (
	sweepShapes    = [][2]int{{10_000, 100}, {2500, 400}, {1000, 1000}, {400, 2500}, {100, 10_000}}
	sweepDensities = []float64{1, 0.1, 0.02}
	sweepMultiples = []float64{0, 1, 0.5, 0.25, 0.12, 0.06, 0.03}
	// simpler names the neighbour of each penalty but ℓ1.
	simpler = map[string]string{
		"ridge": "l1", "scad": "l1", "mcp": "scad", "group": "l1", "group-mcp": "group", "sparse-group": "group", "slope": "l1",
	}
)

const (
	// A setting is listed if it takes cliff times as long as a neighbour, or slowdown times as long as in a release.
	cliff, slowdown = 5, 1.3
	// Differences below leastLoss seconds are within the noise.
	leastLoss = 1e-3
)

// A spot is a setting by its place on each axis.
type spot struct {
	shape, density, multiple int
	penalty                  string
}

// neighbours names the spots that differ in one step. A denser design is rightly slower, and so
// is cross-validation than a fit. A step off an axis leads to no setting.
func (p spot) neighbours() map[string]spot {
	near := map[string]spot{
		"taller": {p.shape - 1, p.density, p.multiple, p.penalty},
		"wider":  {p.shape + 1, p.density, p.multiple, p.penalty},
		"denser": {p.shape, p.density - 1, p.multiple, p.penalty},
	}
	if other, exists := simpler[p.penalty]; exists {
		near[other] = spot{p.shape, p.density, p.multiple, other}
	}
	if p.multiple > 0 {
		near["larger λ"] = spot{p.shape, p.density, p.multiple - 1, p.penalty}
		near["smaller λ"] = spot{p.shape, p.density, p.multiple + 1, p.penalty}
	}
	if p.multiple == 1 {
		delete(near, "larger λ")
	}
	return near
}

func (s *Session) setting(p spot) trial.Setting {
	const leastSide = 20
	rows, cols := max(s.Scaled(sweepShapes[p.shape][0]), leastSide), max(s.Scaled(sweepShapes[p.shape][1]), leastSide)
	return trial.Setting{
		Design:  trial.Design{Rows: rows, Cols: cols, Density: sweepDensities[p.density]},
		Penalty: p.penalty, Lambda: sweepMultiples[p.multiple] * instance.PaperLambda(rows), Limit: s.sweepCap, Serial: true,
	}
}

// spots lists the settings of the penalties that -tools allows, and of ℓ1, one design after another.
func (s *Session) spots() (spots []spot) {
	penalties := slices.DeleteFunc(slices.Clone(otherPenalties), func(name string) bool { return !slices.Contains(s.tools, name) })
	for shape := range sweepShapes {
		for density := range sweepDensities {
			for _, penalty := range append([]string{"l1"}, penalties...) {
				for multiple := range sweepMultiples {
					spots = append(spots, spot{shape, density, multiple, penalty})
				}
			}
		}
	}
	return spots
}

func sweepTable(s *Session) error {
	watches, err := s.startStopwatches()
	if err != nil {
		return err
	}
	defer watches.stop()
	spots, times := s.spots(), map[spot][]trial.Time{}
	for _, p := range spots {
		times[p], err = watches.time(s.setting(p), s.Repeats)
		if err != nil {
			return err
		}
	}
	s.printSweep(spots, times)
	return nil
}

func (s *Session) printSweep(spots []spot, times map[spot][]trial.Time) {
	s.Paragraph("Fits at λ = λc·Λ(rows), and ten-fold cross-validation over %d points down to %g·λmax, in the default build, by processor time on one thread. "+
		"Listed is each setting that was stopped (after %v, or short of its tolerance), or that takes %d times as long as a neighbour, "+
		"or %g times as long as in a release, and at least %s more.", trial.GridPoints, trial.GridEnd, s.sweepCap, cliff, slowdown, cell.Duration(leastLoss))
	s.Header(append([]string{"size", "density", "penalty", "λc", "time", "over its fastest neighbour"}, s.releaseColumns()...)...)
	exceeds := func(a, b trial.Time, factor float64) bool {
		return !b.Stopped && a.Seconds >= factor*b.Seconds && a.Seconds >= b.Seconds+leastLoss
	}
	listed := 0
	for _, p := range spots {
		now := times[p][0]
		name, neighbour := fastestNeighbour(p, times)
		slower := slices.ContainsFunc(times[p][1:], func(then trial.Time) bool { return exceeds(now, then, slowdown) })
		if !now.Stopped && !slower && !exceeds(now, neighbour, cliff) {
			continue
		}
		listed++
		setting, multiple := s.setting(p), "cv"
		if setting.Lambda > 0 {
			multiple = cell.Given(sweepMultiples[p.multiple])
		}
		s.Row(append([]string{fmt.Sprintf("%d × %d", setting.Rows, setting.Cols), cell.Given(setting.Density), p.penalty, multiple,
			timeCell(now), fmt.Sprintf("%s (%s)", ratioCell(now, neighbour), name)}, releaseCells(times[p])...)...)
	}
	s.Paragraph("That is %d of %d settings.", listed, len(spots))
	for k, release := range s.releases {
		var ratios cell.Ratios
		for _, p := range spots {
			ratios.Add(times[p][0].Seconds / times[p][1+k].Seconds)
		}
		s.Paragraph("The time of all settings over that in %s, in geometric mean: %v.", release, ratios)
	}
}

func fastestNeighbour(p spot, times map[spot][]trial.Time) (name string, fastest trial.Time) {
	for step, other := range p.neighbours() {
		if t, timed := times[other]; timed && (name == "" || t[0].Seconds < fastest.Seconds) {
			name, fastest = step, t[0]
		}
	}
	return name, fastest
}
