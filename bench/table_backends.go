package main

import (
	"fmt"

	"github.com/sqrtreg/sqrtreg/linalg"
)

// orderTimes are the seconds of one problem in each storage order.
type orderTimes struct{ ByColumn, ByRow float64 }

func backendsTable(s *session) error {
	instances, err := s.chosen(s.lassoInstances, everyInstance)
	if err != nil {
		return err
	}
	s.paragraph("The same solves in each build: go has assembly kernels and no cgo, and purego is portable Go. " +
		"In brackets is the time with X in row-major order, as gonum stores it.")
	s.header(append([]string{"instance", "λc"}, s.builds...)...)
	// Each build is set against the first, and its row-major time against its own.
	byColumn, byRow, order := make([]ratios, len(s.builds)), make([]ratios, len(s.builds)), make([]ratios, len(s.builds))
	for _, in := range instances {
		times := make([][]orderTimes, len(s.builds))
		for b, build := range s.builds {
			if times[b], err = ask[[]orderTimes](s, build, taskOrders, in.name); err != nil {
				return err
			}
		}
		for k, p := range in.problems {
			cells, first := []string{in.name, given(p.multiple)}, times[0][k]
			for b := range s.builds {
				t := times[b][k]
				cells = append(cells, fmt.Sprintf("%s (%s)", duration(t.ByColumn), duration(t.ByRow)))
				byColumn[b].add(t.ByColumn / first.ByColumn)
				byRow[b].add(t.ByRow / first.ByRow)
				order[b].add(t.ByRow / t.ByColumn)
			}
			s.row(cells...)
		}
	}
	s.paragraph("In geometric mean:")
	s.header("build", "time over "+s.builds[0], "the same, row-major", "row-major over column-major")
	for b, build := range s.builds {
		s.row(build, byColumn[b].mean(), byRow[b].mean(), order[b].mean())
	}
	return nil
}

func timeBothOrders(s *session) (times []orderTimes, err error) {
	err = s.eachStored(s.lassoInstances, everyInstance, func(in instance, d data) error {
		byRow, err := d.rowMajor()
		if err != nil {
			return err
		}
		for _, p := range in.problems {
			var seconds [2]float64
			for k, x := range [...]*linalg.Dense{d.x, byRow} {
				r, err := s.timePMM(p.on(x, d.y))
				if err != nil {
					return err
				}
				if r.stopped {
					return fmt.Errorf("at λc = %g the solve ended with status %s", p.multiple, r.Status)
				}
				seconds[k] = r.seconds
			}
			times = append(times, orderTimes{seconds[0], seconds[1]})
		}
		return nil
	})
	return times, err
}
