package main

import "github.com/sqrtreg/sqrtreg"

func degreeTable(s *session) error {
	if dataDir() == "" {
		s.paragraph("This needs the real instances.")
		return nil
	}
	s.paragraph("Fit with the expansion of `--degree`, against the stored matrix, whose making is not timed. " +
		"The peak is the resident memory of a process that reads the file and fits at each λc in turn.")
	s.header("instance", "λc", "stored", "--degree", "ratio", "stored X", "peak with --degree")
	var overStored ratios
	err := s.eachStored(s.lassoInstances, isReal, func(in instance, d data) error {
		base, err := s.base(in)
		if err != nil {
			return err
		}
		resident, err := ask[float64](s, s.builds[0], taskPeak, in.name)
		if err != nil {
			return err
		}
		peak := "unknown"
		if resident > 0 {
			peak = megabytes(resident)
		}
		for _, p := range in.problems {
			stored, err := s.timeFit(d.x, d.y, raw(p.lambda, 0))
			if err != nil {
				return err
			}
			expanded, err := s.timeFit(base.X, base.Y, raw(p.lambda, in.degree))
			if err != nil {
				return err
			}
			s.row(in.name, given(p.multiple), stored.time(), expanded.time(), overStored.add(expanded.seconds/stored.seconds), megabytes(d.bytes()), peak)
		}
		return nil
	})
	s.paragraph("`--degree` over stored, in geometric mean: %v.", overStored)
	return err
}

// raw returns the options of the paper's problem at λ.
func raw(lambda float64, degree int) *sqrtreg.Options {
	return &sqrtreg.Options{NoIntercept: true, NoStandardize: true, Lambda: sqrtreg.Fixed(lambda), Degree: degree}
}

func peakOfPolynomialFits(s *session) (float64, error) {
	instances, err := s.chosen(s.lassoInstances, isReal)
	if err != nil {
		return 0, err
	}
	for _, in := range instances {
		base, err := s.base(in)
		if err != nil {
			return 0, err
		}
		for _, p := range in.problems {
			if _, err := sqrtreg.Fit(s.ctx, base.X, base.Y, raw(p.lambda, in.degree)); err != nil {
				return 0, err
			}
		}
	}
	return peakResident(), nil
}
