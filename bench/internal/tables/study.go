package tables

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// The grid of λc, which spans the paper's choices.
const studyPoints, studyFrom, studyTo = 25, 1.0, 0.03

func studyTable(s *Session) error {
	examples, err := s.Chosen(s.LassoInstances, func(in instance.Instance) bool { return !instance.IsReal(in) })
	if err != nil {
		return err
	}
	rows, heldOut := s.Scaled(synth.TrainingRows), s.Scaled(synth.ValidationRows)
	s.Paragraph("SCAD and MCP on %d rows, with λc chosen on %d validation rows from %d values between %g and %g. "+
		"MSE is ‖β̂ − β‖²/n. The time covers the whole grid. The paper's values are of other draws, and leave out example 4.",
		rows, heldOut, studyPoints, studyFrom, studyTo)
	s.Header("instance", "penalty", "λc", "objective", "MSE", "true support found", "nonzeros", "time", "paper's λc", "objective", "MSE")
	unit := instance.PaperLambda(rows)
	penalties := [...]sqrtreg.Penalty{sqrtreg.SCAD{Gamma: instance.SCADGamma, KneeScale: 1}, sqrtreg.MCP{Gamma: instance.MCPGamma, KneeScale: 1}}
	for _, in := range examples {
		training, err := synth.Example(in.Example, rows, linalg.ColMajor, instance.Seed)
		if err != nil {
			return err
		}
		validation, err := synth.Example(in.Example, heldOut, linalg.ColMajor, instance.Seed+1)
		if err != nil {
			return err
		}
		for k, penalty := range penalties {
			cv, c, err := s.timeCV(training.X, training.Y, &sqrtreg.Options{
				NoIntercept: true, NoStandardize: true, Penalty: penalty,
				Lambdas:    geometric(studyPoints, studyFrom*unit, studyTo*unit),
				Validation: &sqrtreg.Validation{X: validation.X, Y: validation.Y},
			})
			if err != nil {
				return err
			}
			var paper instance.StudyResult
			if in.Example <= len(instance.PublishedStudy) {
				paper = instance.PublishedStudy[in.Example-1][k]
			}
			model := cv.Model
			distance := floats.Distance(model.Beta(), training.Beta, 2)
			s.Row(in.Name, strings.ToUpper(model.Penalty), cell.Figure(model.Lambda/unit), cell.Precise(model.Objective), cell.Figure(distance*distance/float64(model.Columns)),
				supportFound(model, training.Beta), cell.Count(len(model.Coefficients)), c.Time(), cell.Given(paper.Multiple), cell.Given(paper.Published), cell.Given(paper.MSE))
		}
	}
	return nil
}

// supportFound is the share of the true nonzeros that a model selects.
func supportFound(model *sqrtreg.Model, truth []float64) string {
	found := 0
	for _, c := range model.Coefficients {
		if truth[c.Index] != 0 {
			found++
		}
	}
	return fmt.Sprintf("%.1f%%", 100*float64(found)/float64(floats.Count(func(b float64) bool { return b != 0 }, truth)))
}
