package tables

import (
	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

func (s *Session) tallShape() synth.AR {
	return synth.AR{Rows: s.Scaled(1_000_000), Cols: 200, Rho: 0.5, Nonzeros: 100, Noise: 1, Order: linalg.ColMajor}
}

func tallTable(s *Session) error {
	shape := s.tallShape()
	d, err := instance.Dense(shape.Draw(instance.Seed))
	if err != nil {
		return err
	}
	byRow, err := d.RowMajor()
	if err != nil {
		return err
	}
	gram := s.GramTime(d.X)
	s.Paragraph("%s with %d true columns and Fit's defaults, against one threaded XᵀX of the column-major matrix.", cell.Size(d.X), shape.Nonzeros)
	s.Header("order", "selected", "gap", "Newton steps", "passes", "memory", "time", "one XᵀX", "ratio")
	for _, x := range [...]*linalg.Dense{d.X, byRow} {
		f, err := s.TimeFit(x, d.Y, nil)
		if err != nil {
			return err
		}
		order, _ := x.Raw()
		s.Row(orderNames[order], cell.Count(len(f.Coefficients)), f.Accuracy(), cell.Count(f.NewtonSteps), cell.Figure(f.Passes),
			cell.Megabytes(f.Allocated), f.Time(), cell.Duration(gram), cell.Figure(f.Cost.Seconds/gram))
	}
	for _, x := range [...]*linalg.Dense{d.X, byRow} {
		_, c, err := s.timeCV(x, d.Y, &sqrtreg.Options{TimeLimit: s.peerCap})
		if err != nil {
			return err
		}
		order, _ := x.Raw()
		s.Paragraph("Ten-fold cross-validation over all 100 points, %s: %s, which is %s times one XᵀX, and %s.",
			orderNames[order], c.Time(), cell.AtLeast(c.Stopped, cell.Figure(c.Seconds/gram)), cell.Megabytes(c.Allocated))
	}
	return nil
}
