package tables

import (
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
)

// exactFit is a λ at which the correlated design is fitted with no residual.
var exactFit = instance.Problem{Lambda: 1.5}

func exactTable(s *Session) error {
	d, err := s.Correlated()
	if err != nil {
		return err
	}
	r, err := s.TimePMM(exactFit.On(d.X, d.Y))
	if err != nil {
		return err
	}
	factor := s.CholeskyTime(len(d.Y))
	s.Paragraph("With %s, at λ = %g. The unit is one Cholesky factor of order %d.", instance.CorrelatedNote, exactFit.Lambda, len(d.Y))
	s.Header("size", "support", "residual", "gap", "Newton steps", "passes", "memory", "time", "one factor", "time in factors")
	s.Row(cell.Size(d.X), cell.Count(len(r.Support)), cell.Small(r.ResidualNorm), r.Accuracy(), cell.Count(r.NewtonSteps), cell.Figure(r.Passes),
		cell.Megabytes(r.Allocated), r.Time(), cell.Duration(factor), cell.Figure(r.Seconds/factor))
	return nil
}
