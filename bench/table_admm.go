package main

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg"
)

func (s *session) timeADMM(d data, p problem, solver sqrtreg.Solver) (fit, error) {
	opts := raw(p.lambda, 0)
	opts.Solver, opts.TimeLimit = solver, s.admmCap
	switch p.penalty {
	case "scad":
		opts.Penalty = sqrtreg.SCAD{Gamma: p.gamma, KneeScale: 1}
	case "mcp":
		opts.Penalty = sqrtreg.MCP{Gamma: p.gamma, KneeScale: 1}
	}
	return s.timeFit(d.x, d.y, opts)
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
			var better fit
			for _, solver := range [...]sqrtreg.Solver{sqrtreg.PrimalADMM, sqrtreg.DualADMM} {
				r, err := s.timeADMM(d, p, solver)
				if err != nil {
					return err
				}
				excess := r.Objective/ours.Objective - 1
				if !r.stopped {
					converged, disagreement = converged+1, max(disagreement, math.Abs(excess))
				}
				if better.Model == nil || r.seconds < better.seconds {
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
