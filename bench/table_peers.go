package main

import "slices"

func peersTable(s *session) error {
	others, err := s.startPeers()
	if err != nil || len(others) == 0 {
		return err
	}
	defer others.stop()
	s.paragraph("picasso and glmnet take the faster of λ alone and a path of %d points down to it.", leadInSteps)
	s.header(slices.Concat([]string{"instance", "λc", "sqrtreg"}, others.names(), []string{speedupColumn})...)
	var speedups ratios
	// Examples 2 and 3 are of the same kind as example 1.
	distinct := func(in instance) bool { return in.example != 2 && in.example != 3 }
	err = s.eachStored(s.lassoInstances, distinct, func(in instance, d data) error {
		if err := others.load(s, d); err != nil {
			return err
		}
		for _, p := range in.problems {
			c, err := s.newCourse(d, p.lambda)
			if err != nil {
				return err
			}
			ours, err := s.timePMM(p.on(d.x, d.y))
			if err != nil {
				return err
			}
			cells, best, err := others.race(s, c, c.withLeadIn(d))
			if err != nil {
				return err
			}
			s.row(slices.Concat([]string{in.name, given(p.multiple), ours.time()}, cells, []string{speedups.addSpeedup(best, ours.cost)})...)
		}
		return nil
	})
	s.paragraph("The best peer over sqrtreg, in geometric mean over the problems that a peer finished: %v.", speedups)
	return err
}
