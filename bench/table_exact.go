package main

// exactFit is a λ at which the correlated design is fitted with no residual.
var exactFit = problem{lambda: 1.5}

func exactTable(s *session) error {
	d, err := s.correlated()
	if err != nil {
		return err
	}
	r, err := s.timePMM(exactFit.on(d.x, d.y))
	if err != nil {
		return err
	}
	factor := s.choleskyTime(len(d.y))
	s.paragraph("With %s, at λ = %g. The unit is one Cholesky factor of order %d.", correlatedNote, exactFit.lambda, len(d.y))
	s.header("size", "support", "residual", "gap", "Newton steps", "passes", "memory", "time", "one factor", "time in factors")
	s.row(size(d.x), count(len(r.Support)), small(r.ResidualNorm), r.accuracy(), count(r.NewtonSteps), figure(r.Passes),
		megabytes(r.allocated), r.time(), duration(factor), figure(r.seconds/factor))
	return nil
}
