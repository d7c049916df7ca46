package tables

import (
	"fmt"
	"slices"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
)

// A curveCase is a problem, and the options under which it is cross-validated.
type curveCase struct {
	instance.Typical
	options func(columns int) sqrtreg.Options
}

func plainLasso(int) sqrtreg.Options { return sqrtreg.Options{} }

// curveOptions are ℓ1, Refit, MCP, and group MCP with three columns a group.
var curveOptions = []func(columns int) sqrtreg.Options{
	plainLasso,
	func(int) sqrtreg.Options { return sqrtreg.Options{Refit: true} },
	func(int) sqrtreg.Options { return sqrtreg.Options{Penalty: sqrtreg.MCP{}} },
	func(columns int) sqrtreg.Options {
		labels := make([]int, columns)
		for j := range labels {
			labels[j] = j / 3
		}
		return sqrtreg.Options{Penalty: sqrtreg.GroupMCP{Labels: labels}}
	},
}

// pairedCases draws so many problems. Each of the options in turn gets one with other effects, and one without.
func pairedCases(shape instance.Paired, count int, options []func(int) sqrtreg.Options) (cases []curveCase) {
	for k, problem := range shape.Problems(count) {
		cases = append(cases, curveCase{problem, options[k/2%len(options)]})
	}
	return cases
}

func lassoCases(problems []instance.Typical) (cases []curveCase) {
	for _, problem := range problems {
		cases = append(cases, curveCase{problem, plainLasso})
	}
	return cases
}

// nearLeast is how many times the least error of the whole grid is still as good.
const nearLeast = 1.2

func stoppingTable(s *Session) error {
	s.Paragraph("Ten-fold cross-validation with StopEarly, against the whole grid on the same folds. The ratio is that of their least errors. " +
		"In “pairs” the response has differences of similar columns, which enter late; the small ones are fitted under ℓ1, Refit, MCP and group MCP, " +
		"and the large ones under the first two. Only large problems can end on a rising error.")
	s.Header("problems", "number", fmt.Sprint("ratio at most ", nearLeast), "largest ratio", "least ratio", "ended on a rising error", "went on", "points fitted")
	type span = instance.Range
	small, large := span{Low: 24, High: 80}, span{Low: 320, High: 400}
	tall, wide := span{Low: 0.1, High: 0.45}, span{Low: 0.6, High: 3}
	for _, row := range []struct {
		name  string
		cases []curveCase
	}{
		{"pairs, tall", pairedCases(instance.Paired{Rows: small, ColumnsPerRow: tall}, s.Scaled(1000), curveOptions)},
		{"pairs, wide", pairedCases(instance.Paired{Rows: small, ColumnsPerRow: wide}, s.Scaled(1000), curveOptions)},
		{"pairs, wide and large", pairedCases(instance.Paired{Rows: large, ColumnsPerRow: span{Low: 1, High: 3}}, s.Scaled(48), curveOptions[:2])},
		{"assorted", lassoCases(instance.Assorted(s.Scaled(200)))},
		{"real", lassoCases(instance.RealSets())},
	} {
		if err := s.stoppingRow(row.name, row.cases); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) stoppingRow(name string, cases []curveCase) error {
	if len(cases) == 0 {
		return nil
	}
	var ratios []float64
	var near, rose, wentOn, fitted, planned int
	for _, c := range cases {
		early, whole, err := s.bothCurves(c)
		if err != nil {
			return fmt.Errorf("%s, %s: %w", name, c.Name, err)
		}
		ratio := slices.Min(early.MSE) / slices.Min(whole.MSE)
		ratios = append(ratios, ratio)
		if ratio <= nearLeast {
			near++
		}
		if early.End == sqrtreg.ErrorRises {
			rose++
		}
		if early.Planned > whole.Planned {
			wentOn++
		}
		fitted += len(early.Lambdas)
		planned += len(whole.Lambdas)
	}
	s.Row(name, cell.Count(len(cases)), cell.Count(near), cell.Figure(slices.Max(ratios)), cell.Figure(slices.Min(ratios)),
		cell.Count(rose), cell.Count(wentOn), fmt.Sprintf("%d%%", 100*fitted/planned))
	return nil
}

func (s *Session) bothCurves(c curveCase) (early, whole *sqrtreg.CVResult, err error) {
	x, y, err := c.Load()
	if err != nil {
		return nil, nil, err
	}
	_, columns := x.Dims()
	options := c.options(columns)
	whole, err = sqrtreg.CrossValidate(s.Ctx, x, y, &options)
	if err != nil {
		return nil, nil, err
	}
	options.StopEarly = true
	early, err = sqrtreg.CrossValidate(s.Ctx, x, y, &options)
	return early, whole, err
}
