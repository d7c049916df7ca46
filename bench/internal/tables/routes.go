package tables

import (
	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/trial"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// routesMultiple of the pivotal level selects enough columns for the method to matter.
const routesMultiple = 0.2

var routesPenalties = []string{"l1", "scad", "group", "slope"}

func routesTable(s *Session) error {
	s.Paragraph("The time of one fit by ssn-pmm over that by the default solver, at %g times the pivotal λ of the formula, on the dense problems.", routesMultiple)
	s.Header(append([]string{"problem"}, routesPenalties...)...)
	gains := make([]cell.Ratios, len(routesPenalties))
	for _, problem := range s.Typicals() {
		x, y, err := problem.Load()
		if err != nil {
			return err
		}
		if _, sparse := x.(*linalg.Sparse); sparse {
			continue
		}
		cells := []string{problem.Name}
		for k, penalty := range routesPenalties {
			gain, err := s.gainOverSSN(x, y, penalty)
			if err != nil {
				return err
			}
			cells = append(cells, gains[k].Add(gain))
		}
		s.Row(cells...)
	}
	for k, penalty := range routesPenalties {
		s.Paragraph("In geometric mean, %s: %v.", penalty, gains[k])
	}
	return nil
}

func (s *Session) gainOverSSN(x mat.Matrix, y []float64, penalty string) (float64, error) {
	_, cols := x.Dims()
	opts, err := trial.WithPenalty(penalty, cols)
	if err != nil {
		return 0, err
	}
	opts.Lambda, opts.Pivotal = sqrtreg.PivotalTimes(routesMultiple), sqrtreg.PivotalFormula
	usual, err := s.TimeFit(x, y, opts)
	if err != nil {
		return 0, err
	}
	opts.Solver = sqrtreg.SSNPMM
	paper, err := s.TimeFit(x, y, opts)
	return paper.Cost.Seconds / usual.Cost.Seconds, err
}
