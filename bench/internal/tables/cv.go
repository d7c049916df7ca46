package tables

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
)

func cvTable(s *Session) error {
	d, err := s.Correlated()
	if err != nil {
		return err
	}
	s.Paragraph("Ten folds and the final fit, against one path over the same grid. The first two rows have the design and the %d points of the path table.", pathPoints)
	s.Header("problem", "one path", "cross-validation", "in paths", "memory", "status of all fits", "chosen λ", "the same on one thread")
	plain := pathOptions(d)
	if err := s.cvRow("ℓ1, raw", d.X, d.Y, *plain); err != nil {
		return err
	}
	if err := s.cvRow("ℓ1, intercept and scaling", d.X, d.Y, sqrtreg.Options{Lambdas: plain.Lambdas}); err != nil {
		return err
	}

	housing, found := instance.Housing7()
	if !found {
		return nil
	}
	base, err := s.Base(housing)
	if err != nil {
		return err
	}
	const points, from, to = 20, 4.0, 0.2
	return s.cvRow(fmt.Sprintf("SCAD, raw, housing7 by `--degree`, %d points from λ = %g to %g", points, from, to), base.X, base.Y, sqrtreg.Options{
		NoIntercept: true, NoStandardize: true, Degree: housing.Degree,
		Penalty: sqrtreg.SCAD{KneeScale: 1}, Lambdas: geometric(points, from, to),
	})
}

func (s *Session) cvRow(name string, x mat.Matrix, y []float64, opts sqrtreg.Options) error {
	_, path, err := s.timePath(x, y, &opts)
	if err != nil {
		return err
	}
	cv, c, err := s.timeCV(x, y, &opts)
	if err != nil {
		return err
	}
	opts.Threads = 1
	serial, err := sqrtreg.CrossValidate(s.Ctx, x, y, &opts)
	if serial == nil {
		return err
	}
	s.Row(name, path.Time(), c.Time(), cell.Figure(c.Seconds/path.Seconds), cell.Megabytes(c.Allocated),
		string(cv.Status), cell.Figure(cv.LambdaMin), cell.YesNo(serial.LambdaMin == cv.LambdaMin))
	return nil
}

func (s *Session) timeCV(x mat.Matrix, y []float64, opts *sqrtreg.Options) (*sqrtreg.CVResult, measure.Cost, error) {
	return measure.Timed(s.Timer, func() (*sqrtreg.CVResult, error) { return sqrtreg.CrossValidate(s.Ctx, x, y, opts) })
}
