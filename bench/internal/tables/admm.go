package tables

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
)

func (s *Session) timeADMM(d instance.Data, p instance.Problem, solver sqrtreg.Solver) (measure.Fit, error) {
	opts := raw(p.Lambda, 0)
	opts.Solver, opts.TimeLimit = solver, s.admmCap
	switch p.Penalty {
	case "scad":
		opts.Penalty = sqrtreg.SCAD{Gamma: p.Gamma, KneeScale: 1}
	case "mcp":
		opts.Penalty = sqrtreg.MCP{Gamma: p.Gamma, KneeScale: 1}
	}
	return s.TimeFit(d.X, d.Y, opts)
}

func admmTable(s *Session) error {
	s.Paragraph("The ℓ1 problems that the paper reports, by PMM and by its two ADMMs, on the same kernels and to the same certificate. "+
		"An ADMM run is stopped after %v or 10,000 iterations. Its excess is its objective over PMM's, less 1.", s.admmCap)
	s.Header("instance", "λc", "PMM", "pADMM", "iterations", "excess", "dADMM", "iterations", "excess", "better ADMM over PMM")
	var realData, examples cell.Ratios
	var bounds, converged int
	var disagreement float64
	published := func(p instance.Problem) bool { return p.Published > 0 }
	reported := func(in instance.Instance) bool { return slices.ContainsFunc(in.Problems, published) }
	err := s.EachStored(s.LassoInstances, reported, func(in instance.Instance, d instance.Data) error {
		for _, p := range in.Problems {
			if !published(p) {
				continue
			}
			ours, err := s.TimePMM(p.On(d.X, d.Y))
			if err != nil {
				return err
			}
			cells := []string{in.Name, cell.Given(p.Multiple), ours.Time()}
			var better measure.Fit
			for _, solver := range [...]sqrtreg.Solver{sqrtreg.PrimalADMM, sqrtreg.DualADMM} {
				r, err := s.timeADMM(d, p, solver)
				if err != nil {
					return err
				}
				excess := r.Objective/ours.Objective - 1
				if !r.Stopped {
					converged, disagreement = converged+1, max(disagreement, math.Abs(excess))
				}
				if better.Model == nil || r.Cost.Seconds < better.Cost.Seconds {
					better = r
				}
				cells = append(cells, r.Time(), cell.Count(r.Iterations), cell.Small(excess))
			}
			group := &examples
			if instance.IsReal(in) {
				group = &realData
			}
			if better.Stopped {
				bounds++
			}
			s.Row(append(cells, cell.AtLeast(better.Stopped, group.Add(better.Cost.Seconds/ours.Seconds)))...)
		}
		return nil
	})
	s.Paragraph("The better ADMM over PMM, in geometric mean: on real data %v; on the examples %v. Lower bounds among these: %d. "+
		"The %d ADMM runs that converged agree with PMM's objective to %s.", realData, examples, bounds, converged, cell.Small(disagreement))
	return err
}
