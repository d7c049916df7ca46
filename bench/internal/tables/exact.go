package tables

import (
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/trial"
)

// exactFit is a λ at which the correlated design is fitted with no residual.
var exactFit = instance.Problem{Lambda: 1.5}

// exactMultiples lead the smaller design to and beyond that point.
var exactMultiples = []float64{0.3, 0.1, 0.03}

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
	for _, multiple := range exactMultiples {
		if err := s.exactRow(wide, instance.Problem{Lambda: multiple * instance.PaperLambda(len(wide.Y))}); err != nil {
			return err
		}
	}
	if err := s.exactRow(large, exactFit); err != nil || s.releases == nil {
		return err
	}
	return s.exactAgainstReleases(wide.X.Dims())
}

func (s *Session) exactAgainstReleases(rows, cols int) error {
	watches, err := s.startStopwatches()
	if err != nil {
		return err
	}
	defer watches.stop()
	s.Paragraph("The fits of %d × %d in the default build, with an intercept and standardised columns.", rows, cols)
	s.Header(append([]string{"λc", "time"}, s.releaseColumns()...)...)
	for _, multiple := range exactMultiples {
		design := trial.Design{Rows: rows, Cols: cols, Density: 1}
		times, err := watches.time(trial.Setting{Design: design, Penalty: "l1", Lambda: multiple * instance.PaperLambda(rows)}, s.Repeats)
		if err != nil {
			return err
		}
		s.Row(append([]string{cell.Given(multiple), timeCell(times[0])}, releaseCells(times)...)...)
	}
	return nil
}

func (s *Session) exactRow(d instance.Data, p instance.Problem) error {
	f, err := s.TimeFit(d.X, d.Y, p.Options())
	if err != nil {
		return err
	}
	factor := s.CholeskyTime(len(d.Y))
	s.Row(cell.Size(d.X), cell.Figure(p.Lambda/instance.PaperLambda(len(d.Y))), f.Route, cell.Count(len(f.Coefficients)), cell.Small(f.Sigma), f.Accuracy(),
		cell.Count(f.NewtonSteps), cell.Figure(f.Passes), cell.Megabytes(f.Allocated), f.Time(), cell.Duration(factor), cell.Figure(f.Cost.Seconds/factor))
	return nil
}
