package main

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/admm"
	"github.com/sqrtreg/sqrtreg/pmm"
)

func (s *session) timeADMM(p pmm.Problem, variant admm.Variant) (solve, error) {
	settings := &pmm.Settings{TimeLimit: s.admmCap}
	result, c, err := timed(s, func() (*pmm.Result, error) { return admm.Solve(s.ctx, p, variant, settings) })
	return solve{result, c}, err
}

func admmTable(s *session) error {
	s.paragraph("The ℓ1 problems that the paper reports, by PMM and by its two ADMMs, on the same kernels and to the same certificate. "+
		"An ADMM run is stopped after %v or 10,000 iterations. Its excess is its objective over PMM's, less 1.", s.admmCap)
	s.header("instance", "λc", "PMM", "pADMM", "iterations", "excess", "dADMM", "iterations", "excess", "better ADMM over PMM")
	var realData, examples ratios
	var bounds, converged int
	var disagreement float64
	published := func(p problem) bool { return p.published > 0 }
	reported := func(in instance) bool { return slices.ContainsFunc(in.problems, published) }
	err := s.eachStored(s.lassoInstances, reported, func(in instance, d data) error {
		for _, p := range in.problems {
			if !published(p) {
				continue
			}
			ours, err := s.timePMM(p.on(d.x, d.y))
			if err != nil {
				return err
			}
			cells := []string{in.name, given(p.multiple), ours.time()}
			var better solve
			for _, variant := range [...]admm.Variant{admm.Primal, admm.Dual} {
				r, err := s.timeADMM(p.on(d.x, d.y), variant)
				if err != nil {
					return err
				}
				excess := r.Objective/ours.Objective - 1
				if !r.stopped {
					converged, disagreement = converged+1, max(disagreement, math.Abs(excess))
				}
				if better.Result == nil || r.seconds < better.seconds {
					better = r
				}
				cells = append(cells, r.time(), count(r.Iterations), small(excess))
			}
			group := &examples
			if isReal(in) {
				group = &realData
			}
			if better.stopped {
				bounds++
			}
			s.row(append(cells, atLeast(better.stopped, group.add(better.seconds/ours.seconds)))...)
		}
		return nil
	})
	s.paragraph("The better ADMM over PMM, in geometric mean: on real data %v; on the examples %v. Lower bounds among these: %d. "+
		"The %d ADMM runs that converged agree with PMM's objective to %s.", realData, examples, bounds, converged, small(disagreement))
	return err
}
