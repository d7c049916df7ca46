package tables

import (
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

func tallTable(s *Session) error {
	shape := synth.AR{Rows: s.Scaled(1_000_000), Cols: 200, Rho: 0.5, Nonzeros: 100, Noise: 1, Order: linalg.ColMajor}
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
	return nil
}
