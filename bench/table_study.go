package main

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/synth"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// The grid of λc, which spans the paper's choices.
const studyPoints, studyFrom, studyTo = 25, 1.0, 0.03

func studyTable(s *session) error {
	examples, err := s.chosen(s.lassoInstances, func(in instance) bool { return !isReal(in) })
	if err != nil {
		return err
	}
	rows, heldOut := s.scaled(synth.TrainingRows), s.scaled(synth.ValidationRows)
	s.paragraph("SCAD and MCP on %d rows, with λc chosen on %d validation rows from %d values between %g and %g. "+
		"MSE is ‖β̂ − β‖²/n. The time covers the whole grid. The paper's values are of other draws, and leave out example 4.",
		rows, heldOut, studyPoints, studyFrom, studyTo)
	s.header("instance", "penalty", "λc", "objective", "MSE", "true support found", "nonzeros", "time", "paper's λc", "objective", "MSE")
	unit := paperLambda(rows)
	penalties := [...]sqrtreg.Penalty{sqrtreg.SCAD{Gamma: scadGamma, KneeScale: 1}, sqrtreg.MCP{Gamma: mcpGamma, KneeScale: 1}}
	for _, in := range examples {
		training, err := synth.Example(in.example, rows, linalg.ColMajor, seed)
		if err != nil {
			return err
		}
		validation, err := synth.Example(in.example, heldOut, linalg.ColMajor, seed+1)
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
			var paper studyResult
			if in.example <= len(publishedStudy) {
				paper = publishedStudy[in.example-1][k]
			}
			model := cv.Model
			distance := floats.Distance(model.Beta(), training.Beta, 2)
			s.row(in.name, strings.ToUpper(model.Penalty), figure(model.Lambda/unit), precise(model.Objective), figure(distance*distance/float64(model.Columns)),
				supportFound(model, training.Beta), count(len(model.Coefficients)), c.time(), given(paper.multiple), given(paper.published), given(paper.mse))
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
