package tables

import (
	"fmt"
	"slices"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
)

const seededProblems = 200

func stoppingTable(s *Session) error {
	s.Paragraph("Ten-fold cross-validation with StopEarly, against the whole grid on the same folds. " +
		"The loss is the whole curve's error at the early choice, less its least error, in standard errors.")
	s.Header("problems", "number", "the same λ", "the same by one standard error", "largest loss", "points fitted", "a different λ")
	if err := s.stoppingRow("seeded", instance.Assorted(s.Scaled(seededProblems))); err != nil {
		return err
	}
	return s.stoppingRow("real", instance.RealSets())
}

func (s *Session) stoppingRow(name string, problems []instance.Typical) error {
	if len(problems) == 0 {
		return nil
	}
	var others list
	var sameBySE, fitted, planned int
	var worst float64
	for _, problem := range problems {
		early, whole, err := s.bothCurves(problem)
		if err != nil {
			return fmt.Errorf("%s: %w", problem.Name, err)
		}
		if early.LambdaMin != whole.LambdaMin {
			chosen, least := slices.Index(whole.Lambdas, early.LambdaMin), slices.Index(whole.Lambdas, whole.LambdaMin)
			loss := (whole.MSE[chosen] - whole.MSE[least]) / whole.SE[least]
			worst, others = max(worst, loss), append(others, fmt.Sprintf("%s (%.1g)", problem.Name, loss))
		}
		if early.Lambda1SE == whole.Lambda1SE {
			sameBySE++
		}
		fitted, planned = fitted+len(early.Lambdas), planned+len(whole.Lambdas)
	}
	s.Row(name, cell.Count(len(problems)), cell.Count(len(problems)-len(others)), cell.Count(sameBySE),
		fmt.Sprintf("%.2g", worst), fmt.Sprintf("%d%%", 100*fitted/planned), others.String())
	return nil
}

func (s *Session) bothCurves(problem instance.Typical) (early, whole *sqrtreg.CVResult, err error) {
	x, y, err := problem.Load()
	if err != nil {
		return nil, nil, err
	}
	if early, err = sqrtreg.CrossValidate(s.Ctx, x, y, mode{}.options()); err != nil {
		return nil, nil, err
	}
	whole, err = sqrtreg.CrossValidate(s.Ctx, x, y, nil)
	return early, whole, err
}
