package main

import (
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

func tallTable(s *session) error {
	shape := synth.AR{Rows: s.scaled(1_000_000), Cols: 200, Rho: 0.5, Nonzeros: 100, Noise: 1, Order: linalg.ColMajor}
	d, err := dense(shape.Draw(seed))
	if err != nil {
		return err
	}
	byRow, err := d.rowMajor()
	if err != nil {
		return err
	}
	gram := s.gramTime(d.x)
	s.paragraph("%s with %d true columns and Fit's defaults, against one threaded XᵀX of the column-major matrix.", size(d.x), shape.Nonzeros)
	s.header("order", "selected", "gap", "Newton steps", "passes", "memory", "time", "one XᵀX", "ratio")
	for _, x := range [...]*linalg.Dense{d.x, byRow} {
		f, err := s.timeFit(x, d.y, nil)
		if err != nil {
			return err
		}
		order, _ := x.Raw()
		s.row(orderNames[order], count(len(f.Coefficients)), f.accuracy(), count(f.NewtonSteps), figure(f.Passes),
			megabytes(f.allocated), f.time(), duration(gram), figure(f.seconds/gram))
	}
	return nil
}
