package main

import (
	"strings"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/pmm"
)

func nonconvexTable(s *session) error {
	s.paragraph("SCAD (γ = %g) and MCP (γ = %g) with the paper's knee. Objectives are of stationary points: lower is better. "+
		"The nonconvex ADMM is stopped after %v or 10,000 iterations, at the lowest point that it saw.", scadGamma, mcpGamma, s.admmCap)
	s.header("instance", "penalty", "λc", "paper", "PMM objective", "KKT", "nnz", "time", "over ℓ1", "ADMM objective", "KKT", "nnz", "time")
	var overLasso ratios
	err := s.eachStored(s.nonconvexInstances, everyInstance, func(in instance, d data) error {
		for _, p := range in.problems {
			lasso, err := s.timePMM(problem{lambda: p.lambda}.on(d.x, d.y))
			if err != nil {
				return err
			}
			ours, err := s.timePMM(p.on(d.x, d.y))
			if err != nil {
				return err
			}
			theirs, err := s.timeADMM(d, p, sqrtreg.PrimalADMM)
			if err != nil {
				return err
			}
			s.row(in.name, strings.ToUpper(p.penalty), given(p.multiple), given(p.published),
				precise(ours.Objective), small(ours.KKT), count(ours.NNZ()), ours.time(), overLasso.add(ours.seconds/lasso.seconds),
				precise(theirs.Objective), small(theirs.KKT), count((&pmm.Result{Coefficients: theirs.Beta()}).NNZ()), theirs.time())
		}
		return nil
	})
	s.paragraph("Time over that of the ℓ1 fit at the same λ, in geometric mean: %v.", overLasso)
	return err
}
