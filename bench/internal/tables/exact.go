package tables

import (
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
)

// exactFit is a λ at which the correlated design is fitted with no residual.
var exactFit = instance.Problem{Lambda: 1.5}

func exactTable(s *Session) error {
	large, err := s.Correlated()
	if err != nil {
		return err
	}
	wide, err := s.Wide()
	if err != nil {
		return err
	}
	s.Paragraph("Fit with %s, no intercept and no scaling, at λ = λc·Λ(rows). The unit is one Cholesky factor of the order of the rows.", instance.CorrelatedNote)
	s.Header("size", "λc", "route", "support", "σ̂", "gap", "Newton steps", "passes", "memory", "time", "one factor", "time in factors")
	for _, multiple := range [...]float64{0.3, 0.1, 0.03} {
		if err := s.exactRow(wide, instance.Problem{Lambda: multiple * instance.PaperLambda(len(wide.Y))}); err != nil {
			return err
		}
	}
	return s.exactRow(large, exactFit)
}

func (s *Session) exactRow(d instance.Data, p instance.Problem) error {
	f, err := s.TimeFit(d.X, d.Y, p.Options())
	if err != nil {
		return err
	}
	factor := s.CholeskyTime(len(d.Y))
	s.Row(cell.Size(d.X), cell.Figure(p.Lambda/instance.PaperLambda(len(d.Y))), string(f.Route), cell.Count(len(f.Coefficients)), cell.Small(f.Sigma), f.Accuracy(),
		cell.Count(f.NewtonSteps), cell.Figure(f.Passes), cell.Megabytes(f.Allocated), f.Time(), cell.Duration(factor), cell.Figure(f.Cost.Seconds/factor))
	return nil
}
