package main

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
)

func cvTable(s *session) error {
	d, err := s.correlated()
	if err != nil {
		return err
	}
	s.paragraph("Ten folds and the final fit, against one path over the same grid. The first two rows have the design and the %d points of the path table.", pathPoints)
	s.header("problem", "one path", "cross-validation", "in paths", "memory", "status of all fits", "chosen λ", "the same on one thread")
	plain := pathOptions(d)
	if err := s.cvRow("ℓ1, raw", d.x, d.y, *plain); err != nil {
		return err
	}
	if err := s.cvRow("ℓ1, intercept and scaling", d.x, d.y, sqrtreg.Options{Lambdas: plain.Lambdas}); err != nil {
		return err
	}

	housing, found, err := s.housing7()
	if !found {
		return err
	}
	base, err := s.base(housing)
	if err != nil {
		return err
	}
	const points, from, to = 20, 4.0, 0.2
	return s.cvRow(fmt.Sprintf("SCAD, raw, housing7 by `--degree`, %d points from λ = %g to %g", points, from, to), base.X, base.Y, sqrtreg.Options{
		NoIntercept: true, NoStandardize: true, Degree: housing.degree,
		Penalty: sqrtreg.SCAD{KneeScale: 1}, Lambdas: geometric(points, from, to),
	})
}

func (s *session) cvRow(name string, x mat.Matrix, y []float64, opts sqrtreg.Options) error {
	_, path, err := s.timePath(x, y, &opts)
	if err != nil {
		return err
	}
	cv, c, err := s.timeCV(x, y, &opts)
	if err != nil {
		return err
	}
	opts.Threads = 1
	serial, err := sqrtreg.CrossValidate(s.ctx, x, y, &opts)
	if serial == nil {
		return err
	}
	s.row(name, path.time(), c.time(), figure(c.seconds/path.seconds), megabytes(c.allocated),
		string(cv.Status), figure(cv.LambdaMin), yesNo(serial.LambdaMin == cv.LambdaMin))
	return nil
}

func (s *session) timeCV(x mat.Matrix, y []float64, opts *sqrtreg.Options) (*sqrtreg.CVResult, cost, error) {
	return timed(s, func() (*sqrtreg.CVResult, error) { return sqrtreg.CrossValidate(s.ctx, x, y, opts) })
}
