package tables

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
	"github.com/sqrtreg/sqrtreg/bench/internal/peers"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// The path on the correlated design ends at about half the pivotal level.
const pathPoints, pathEnd = 50, 2.33

func geometric(points int, from, to float64) []float64 {
	return floats.LogSpan(make([]float64, points), from, to)
}

// pathOptions are those of the paper's problem along that path.
func pathOptions(d instance.Data) *sqrtreg.Options {
	grid := geometric(pathPoints, d.LambdaMax(sparsecore.L1(nil)), pathEnd)
	return &sqrtreg.Options{NoIntercept: true, NoStandardize: true, Lambdas: grid}
}

func (s *Session) timePath(x mat.Matrix, y []float64, opts *sqrtreg.Options) (*sqrtreg.PathResult, measure.Cost, error) {
	return measure.Timed(s.Timer, func() (*sqrtreg.PathResult, error) { return sqrtreg.Path(s.Ctx, x, y, opts) })
}

func pathTable(s *Session) error {
	d, err := s.Correlated()
	if err != nil {
		return err
	}
	opts := pathOptions(d)
	path, ours, err := s.timePath(d.X, d.Y, opts)
	if err != nil {
		return err
	}
	var gap, passes float64
	var steps int
	for _, model := range path.Models {
		gap, passes, steps = max(gap, model.Gap), passes+model.Passes, steps+model.NewtonSteps
	}
	s.Paragraph("%d points from λmax to %g, on %s with %s.", pathPoints, pathEnd, cell.Size(d.X), instance.CorrelatedNote)
	s.Header("last support", "largest gap", "Newton steps", "passes", "memory", "time")
	s.Row(cell.Count(len(path.Models[len(path.Models)-1].Coefficients)), cell.Small(gap), cell.Count(steps), cell.Figure(passes), cell.Megabytes(ours.Allocated), ours.Time())

	others, err := s.startPeers()
	if err != nil || len(others.Names()) == 0 {
		return err
	}
	defer others.Stop()
	c, err := peers.NewCourse(s.Ctx, d, opts.Lambdas...)
	if err != nil {
		return err
	}
	if err := others.Load(d); err != nil {
		return err
	}
	cells, best, err := others.Race(c)
	if err != nil {
		return err
	}
	s.Header(slices.Concat([]string{"sqrtreg"}, others.Names(), []string{speedupColumn})...)
	s.Row(slices.Concat([]string{ours.Time()}, cells, []string{addSpeedup(new(cell.Ratios), best, ours)})...)
	return nil
}
