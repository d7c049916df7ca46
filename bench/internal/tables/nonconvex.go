package tables

import (
	"strings"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/pmm"
)

func nonconvexTable(s *Session) error {
	s.Paragraph("SCAD (γ = %g) and MCP (γ = %g) with the paper's knee. Objectives are of stationary points: lower is better. "+
		"The nonconvex ADMM is stopped after %v or 10,000 iterations, at the lowest point that it saw.", instance.SCADGamma, instance.MCPGamma, s.admmCap)
	s.Header("instance", "penalty", "λc", "paper", "PMM objective", "KKT", "nnz", "time", "over ℓ1", "ADMM objective", "KKT", "nnz", "time")
	var overLasso cell.Ratios
	err := s.EachStored(s.NonconvexInstances, instance.Every, func(in instance.Instance, d instance.Data) error {
		for _, p := range in.Problems {
			lasso, err := s.TimePMM(instance.Problem{Lambda: p.Lambda}.On(d.X, d.Y))
			if err != nil {
				return err
			}
			ours, err := s.TimePMM(p.On(d.X, d.Y))
			if err != nil {
				return err
			}
			theirs, err := s.timeADMM(d, p, sqrtreg.PrimalADMM)
			if err != nil {
				return err
			}
			s.Row(in.Name, strings.ToUpper(p.Penalty), cell.Given(p.Multiple), cell.Given(p.Published),
				cell.Precise(ours.Objective), cell.Small(ours.KKT), cell.Count(ours.NNZ()), ours.Time(), overLasso.Add(ours.Seconds/lasso.Seconds),
				cell.Precise(theirs.Objective), cell.Small(theirs.KKT), cell.Count((&pmm.Result{Coefficients: theirs.Beta()}).NNZ()), theirs.Time())
		}
		return nil
	})
	s.Paragraph("Time over that of the ℓ1 fit at the same λ, in geometric mean: %v.", overLasso)
	return err
}
