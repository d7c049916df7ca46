package tables

import (
	"fmt"

	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// orderTimes are the seconds of one problem in each storage order.
type orderTimes struct{ ByColumn, ByRow float64 }

func backendsTable(s *Session) error {
	instances, err := s.Chosen(s.LassoInstances, instance.Every)
	if err != nil {
		return err
	}
	s.Paragraph("The same solves in each build: go has assembly kernels and no cgo, and purego is portable Go. " +
		"In brackets is the time with X in row-major order, as gonum stores it.")
	s.Header(append([]string{"instance", "λc"}, s.Builds...)...)
	// Each build is set against the first, and its row-major time against its own.
	byColumn, byRow, order := make([]cell.Ratios, len(s.Builds)), make([]cell.Ratios, len(s.Builds)), make([]cell.Ratios, len(s.Builds))
	for _, in := range instances {
		times := make([][]orderTimes, len(s.Builds))
		for b, build := range s.Builds {
			if times[b], err = Ask[[]orderTimes](s, build, taskOrders, in.Name); err != nil {
				return err
			}
		}
		for k, p := range in.Problems {
			cells, first := []string{in.Name, cell.Given(p.Multiple)}, times[0][k]
			for b := range s.Builds {
				t := times[b][k]
				cells = append(cells, fmt.Sprintf("%s (%s)", cell.Duration(t.ByColumn), cell.Duration(t.ByRow)))
				byColumn[b].Add(t.ByColumn / first.ByColumn)
				byRow[b].Add(t.ByRow / first.ByRow)
				order[b].Add(t.ByRow / t.ByColumn)
			}
			s.Row(cells...)
		}
	}
	s.Paragraph("In geometric mean:")
	s.Header("build", "time over "+s.Builds[0], "the same, row-major", "row-major over column-major")
	for b, build := range s.Builds {
		s.Row(build, byColumn[b].Mean(), byRow[b].Mean(), order[b].Mean())
	}
	return nil
}

func timeBothOrders(s *Session) (times []orderTimes, err error) {
	err = s.EachStored(s.LassoInstances, instance.Every, func(in instance.Instance, d instance.Data) error {
		byRow, err := d.RowMajor()
		if err != nil {
			return err
		}
		for _, p := range in.Problems {
			var seconds [2]float64
			for k, x := range [...]*linalg.Dense{d.X, byRow} {
				r, err := s.TimePMM(p.On(x, d.Y))
				if err != nil {
					return err
				}
				if r.Stopped {
					return fmt.Errorf("at λc = %g the solve ended with status %s", p.Multiple, r.Status)
				}
				seconds[k] = r.Seconds
			}
			times = append(times, orderTimes{seconds[0], seconds[1]})
		}
		return nil
	})
	return times, err
}
