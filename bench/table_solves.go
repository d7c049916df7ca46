package main

import (
	"maps"
	"slices"
	"strings"
)

// largeInstances are too large for a cache, and have columns long enough for a pass
// to run at the speed of memory.
var largeInstances = []string{"housing7", "bodyfat7", "abalone7", "space_ga9"}

func solvesTable(s *session) error {
	s.paragraph("The square-root Lasso at λ = λc·Λ(rows). %s Memory is all that a solve allocates. "+
		"The error is the objective's, relative to a reference optimum of ten digits. "+
		"The paper's values for the examples are of other draws.", passTimeNote)
	s.header("instance", "size", "λc", "time", "one pass", "pass times", "passes", "Newton steps", "memory", "gap", "KKT", "error", "objective", "paper", "nnz")
	large := map[float64]ratios{}
	err := s.eachStored(s.lassoInstances, everyInstance, func(in instance, d data) error {
		pass := s.passTime(d.x)
		for _, p := range in.problems {
			r, err := s.timePMM(p.on(d.x, d.y))
			if err != nil {
				return err
			}
			if slices.Contains(largeInstances, in.name) {
				large[p.multiple] = append(large[p.multiple], r.seconds/pass)
			}
			excess := ""
			if p.optimum > 0 {
				excess = small(r.Objective/p.optimum - 1)
			}
			s.row(in.name, size(d.x), given(p.multiple), r.time(), duration(pass), figure(r.seconds/pass), figure(r.Passes), count(r.NewtonSteps),
				megabytes(r.allocated), r.accuracy(), small(r.KKT), excess, precise(r.Objective), given(p.published), count(r.NNZ()))
		}
		return nil
	})
	for _, multiple := range slices.Backward(slices.Sorted(maps.Keys(large))) {
		s.paragraph("Pass times at λc = %g, in geometric mean over %s: %v.", multiple, strings.Join(largeInstances, ", "), large[multiple])
	}
	return err
}
