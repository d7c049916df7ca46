package tables

import (
	"maps"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
)

// largeInstances are too large for a cache, and have columns long enough for a pass
// to run at the speed of memory.
var largeInstances = []string{"housing7", "bodyfat7", "abalone7", "space_ga9"}

func solvesTable(s *Session) error {
	s.Paragraph("The square-root Lasso at λ = λc·Λ(rows). %s Memory is all that a solve allocates. "+
		"The error is the objective's, relative to a reference optimum of ten digits. "+
		"The paper's values for the examples are of other draws.", measure.PassTimeNote)
	s.Header("instance", "size", "λc", "time", "one pass", "pass times", "passes", "Newton steps", "memory", "gap", "KKT", "error", "objective", "paper", "nnz")
	large := map[float64]cell.Ratios{}
	err := s.EachStored(s.LassoInstances, instance.Every, func(in instance.Instance, d instance.Data) error {
		pass := s.PassTime(d.X)
		for _, p := range in.Problems {
			r, err := s.TimePMM(p.On(d.X, d.Y))
			if err != nil {
				return err
			}
			if slices.Contains(largeInstances, in.Name) {
				large[p.Multiple] = append(large[p.Multiple], r.Seconds/pass)
			}
			excess := ""
			if p.Optimum > 0 {
				excess = cell.Small(r.Objective/p.Optimum - 1)
			}
			s.Row(in.Name, cell.Size(d.X), cell.Given(p.Multiple), r.Time(), cell.Duration(pass), cell.Figure(r.Seconds/pass), cell.Figure(r.Passes), cell.Count(r.NewtonSteps),
				cell.Megabytes(r.Allocated), r.Accuracy(), cell.Small(r.KKT), excess, cell.Precise(r.Objective), cell.Given(p.Published), cell.Count(r.NNZ()))
		}
		return nil
	})
	for _, multiple := range slices.Backward(slices.Sorted(maps.Keys(large))) {
		s.Paragraph("Pass times at λc = %g, in geometric mean over %s: %v.", multiple, strings.Join(largeInstances, ", "), large[multiple])
	}
	return err
}
