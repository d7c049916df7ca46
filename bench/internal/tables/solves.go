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
		"The error is the objective's, relative to a reference optimum of ten digits.", measure.PassTimeNote)
	s.Header("instance", "size", "λc", "route", "time", "row-major X", "one pass", "pass times", "passes", "Newton steps", "memory", "gap", "KKT", "error")
	var order cell.Ratios
	large := map[float64]cell.Ratios{}
	err := s.EachStored(s.Instances(instance.Lassos), func(in instance.Instance, d instance.Data) error {
		pass := s.PassTime(d.X)
		byRow, err := d.RowMajor()
		if err != nil {
			return err
		}
		for _, p := range in.Problems {
			r, err := s.TimeFit(d.X, d.Y, p.Options())
			if err != nil {
				return err
			}
			other, err := s.TimeFit(byRow, d.Y, p.Options())
			if err != nil {
				return err
			}
			order.Add(other.Cost.Seconds / r.Cost.Seconds)
			if slices.Contains(largeInstances, in.Name) {
				large[p.Multiple] = append(large[p.Multiple], r.Cost.Seconds/pass)
			}
			excess := ""
			if p.Optimum > 0 {
				excess = cell.Small(r.Objective/p.Optimum - 1)
			}
			s.Row(in.Name, cell.Size(d.X), cell.Given(p.Multiple), r.Route, r.Time(), other.Time(), cell.Duration(pass), cell.Figure(r.Cost.Seconds/pass), cell.Figure(r.Passes), cell.Count(r.NewtonSteps),
				cell.Megabytes(r.Allocated), r.Accuracy(), cell.Small(r.KKT), excess)
		}
		return nil
	})
	for _, multiple := range slices.Backward(slices.Sorted(maps.Keys(large))) {
		s.Paragraph("Pass times at λc = %g, in geometric mean over %s: %v.", multiple, strings.Join(largeInstances, ", "), large[multiple])
	}
	s.Paragraph("Row-major over column-major, in geometric mean: %v.", order)
	return err
}
