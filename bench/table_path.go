package main

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// The path on the correlated design ends at about half the pivotal level.
const pathPoints, pathEnd = 50, 2.33

func geometric(points int, from, to float64) []float64 {
	return floats.LogSpan(make([]float64, points), from, to)
}

// pathOptions are those of the paper's problem along that path.
func pathOptions(d data) *sqrtreg.Options {
	grid := geometric(pathPoints, d.lambdaMax(sparsecore.L1(nil)), pathEnd)
	return &sqrtreg.Options{NoIntercept: true, NoStandardize: true, Lambdas: grid}
}

func (s *session) timePath(x mat.Matrix, y []float64, opts *sqrtreg.Options) (*sqrtreg.PathResult, cost, error) {
	return timed(s, func() (*sqrtreg.PathResult, error) { return sqrtreg.Path(s.ctx, x, y, opts) })
}

func pathTable(s *session) error {
	d, err := s.correlated()
	if err != nil {
		return err
	}
	opts := pathOptions(d)
	path, ours, err := s.timePath(d.x, d.y, opts)
	if err != nil {
		return err
	}
	var gap, passes float64
	var steps int
	for _, model := range path.Models {
		gap, passes, steps = max(gap, model.Gap), passes+model.Passes, steps+model.NewtonSteps
	}
	s.paragraph("%d points from λmax to %g, on %s with %s.", pathPoints, pathEnd, size(d.x), correlatedNote)
	s.header("last support", "largest gap", "Newton steps", "passes", "memory", "time")
	s.row(count(len(path.Models[len(path.Models)-1].Coefficients)), small(gap), count(steps), figure(passes), megabytes(ours.allocated), ours.time())

	others, err := s.startPeers()
	if err != nil || len(others) == 0 {
		return err
	}
	defer others.stop()
	c, err := s.newCourse(d, opts.Lambdas...)
	if err != nil {
		return err
	}
	if err := others.load(s, d); err != nil {
		return err
	}
	cells, best, err := others.race(s, c)
	if err != nil {
		return err
	}
	s.header(slices.Concat([]string{"sqrtreg"}, others.names(), []string{speedupColumn})...)
	s.row(slices.Concat([]string{ours.time()}, cells, []string{new(ratios).addSpeedup(best, ours)})...)
	return nil
}
