package tables

import (
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/linalg"
)

func singleTable(s *Session) error {
	s.Paragraph("Fit's defaults, with %s.", instance.CorrelatedNote)
	s.Header("size", "order", "float64", "float32", "ratio")
	for _, draw := range []func() (instance.Data, error){s.Wide, s.Correlated} {
		d, err := draw()
		if err != nil {
			return err
		}
		byRow, err := d.RowMajor()
		if err != nil {
			return err
		}
		for _, x := range [...]*linalg.Dense{d.X, byRow} {
			if err := s.singleRow(x, d.Y); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Session) singleRow(x *linalg.Dense, y []float64) error {
	rows, cols := x.Dims()
	order, values := x.Raw()
	rounded := make([]float32, len(values))
	for i, v := range values {
		rounded[i] = float32(v)
	}
	narrow, err := linalg.NewDense32(rows, cols, order, rounded)
	if err != nil {
		return err
	}
	double, err := s.TimeFit(x, y, nil)
	if err != nil {
		return err
	}
	single, err := s.TimeFit(narrow, y, nil)
	if err != nil {
		return err
	}
	s.Row(cell.Size(x), orderNames[order], double.Time(), single.Time(), cell.Figure(single.Cost.Seconds/double.Cost.Seconds))
	return nil
}
