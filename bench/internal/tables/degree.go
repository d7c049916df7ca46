package tables

import (
	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/bench/internal/measure"
)

func degreeTable(s *Session) error {
	if instance.DataDir() == "" {
		s.Paragraph("This needs the real instances.")
		return nil
	}
	s.Paragraph("Fit with the expansion of `--degree`, against the stored matrix, whose making is not timed. " +
		"The peak is the resident memory of a process that reads the file and fits at each λc in turn.")
	s.Header("instance", "λc", "stored", "--degree", "ratio", "stored X", "peak with --degree")
	var overStored cell.Ratios
	err := s.EachStored(s.Instances(instance.RealLassos), func(in instance.Instance, d instance.Data) error {
		base, err := s.Base(in)
		if err != nil {
			return err
		}
		resident, err := Ask[float64](s, s.Builds[0], taskPeak, in.Name)
		if err != nil {
			return err
		}
		peak := "unknown"
		if resident > 0 {
			peak = cell.Megabytes(resident)
		}
		for _, p := range in.Problems {
			stored, err := s.TimeFit(d.X, d.Y, p.Options())
			if err != nil {
				return err
			}
			expanded, err := s.TimeFit(base.X, base.Y, expanding(in, p))
			if err != nil {
				return err
			}
			s.Row(in.Name, cell.Given(p.Multiple), stored.Time(), expanded.Time(), overStored.Add(expanded.Cost.Seconds/stored.Cost.Seconds), cell.Megabytes(d.Bytes()), peak)
		}
		return nil
	})
	s.Paragraph("`--degree` over stored, in geometric mean: %v.", overStored)
	return err
}

// expanding returns the options that pose a problem on the data before their expansion.
func expanding(in instance.Instance, p instance.Problem) *sqrtreg.Options {
	opts := p.Options()
	opts.Degree = in.Degree
	return opts
}

func peakOfPolynomialFits(s *Session) (float64, error) {
	for _, in := range s.Instances(instance.RealLassos) {
		base, err := s.Base(in)
		if err != nil {
			return 0, err
		}
		for _, p := range in.Problems {
			if _, err := sqrtreg.Fit(s.Ctx, base.X, base.Y, expanding(in, p)); err != nil {
				return 0, err
			}
		}
	}
	return measure.PeakResident(), nil
}
