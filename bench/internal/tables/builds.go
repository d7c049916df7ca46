package tables

import (
	"fmt"

	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
)

func buildsTable(s *Session) error {
	s.Paragraph("Fit with its default solver, on the paper's ℓ1 problems. %s", comparisonNote)
	all := comparison{}
	for _, in := range s.Instances(instance.Lassos) {
		one, err := s.compare(taskInstances, in.Name)
		if err != nil {
			return err
		}
		for build, rows := range one {
			all[build] = append(all[build], rows...)
		}
	}
	if len(all) > 0 {
		s.printComparison("problem", all)
	}
	return nil
}

func timeInstances(s *Session) (rows []timing, err error) {
	err = s.EachStored(s.Instances(instance.Lassos), func(in instance.Instance, d instance.Data) error {
		var jobs []job
		for _, p := range in.Problems {
			jobs = append(jobs, job{name: fmt.Sprintf("%s, λc = %g", in.Name, p.Multiple), data: d, options: p.Options()})
		}
		more, err := s.timeEach(jobs)
		rows = append(rows, more...)
		return err
	})
	return rows, err
}
