package tables

import (
	"fmt"
	"slices"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/bench/internal/cell"
	"github.com/sqrtreg/sqrtreg/bench/internal/instance"
)

// nearLeast is how many times the least error of the whole grid is still as good.
const nearLeast = 1.2

// A curveKind gives the options of a cross-validation, for so many columns.
type curveKind struct {
	name    string
	options func(columns int) sqrtreg.Options
}

// pairedFolds are few, so that thousands of curves take minutes.
const pairedFolds = 4

var pairedKinds = []curveKind{
	{"ℓ1", func(int) sqrtreg.Options { return sqrtreg.Options{Folds: pairedFolds} }},
	{"Refit", func(int) sqrtreg.Options { return sqrtreg.Options{Folds: pairedFolds, Refit: true} }},
	{"MCP", func(int) sqrtreg.Options { return sqrtreg.Options{Folds: pairedFolds, Penalty: sqrtreg.MCP{}} }},
	{"group MCP", func(columns int) sqrtreg.Options {
		labels := make([]int, columns)
		for j := range labels {
			labels[j] = j / 3
		}
		return sqrtreg.Options{Folds: pairedFolds, Penalty: sqrtreg.GroupMCP{Labels: labels}}
	}},
}

func stoppingTable(s *Session) error {
	s.Paragraph("Cross-validation with StopEarly, against the whole grid on the same folds. The ratio is that of their least errors. "+
		"In “pairs” the response has differences of similar columns, which enter late, and there are %d folds; the others have ten. "+
		"Small problems have a cheap tail, and end on a rising error only under a concave penalty, after a look ahead.", pairedFolds)
	s.Header("problems", "number", fmt.Sprint("ratio at most ", nearLeast), "largest ratio", "least ratio", "ended on a rising error", "went on", "points fitted")
	type span = instance.Range
	type row struct {
		name     string
		problems []instance.Typical
		kind     curveKind
	}
	var rows []row
	for k, kind := range pairedKinds {
		small, seeds := span{Low: 24, High: 60}, uint64(k)
		tall := instance.Paired{Rows: small, ColumnsPerRow: span{Low: 0.1, High: 0.45}, Series: seeds}
		wide := instance.Paired{Rows: small, ColumnsPerRow: span{Low: 0.6, High: 2}, Series: seeds}
		rows = append(rows, row{"pairs, tall", tall.Problems(s.Scaled(250)), kind}, row{"pairs, wide", wide.Problems(s.Scaled(250)), kind})
	}
	large := instance.Paired{Rows: span{Low: 320, High: 400}, ColumnsPerRow: span{Low: 1, High: 3}}.Problems(s.Scaled(40))
	plain := curveKind{"ℓ1", func(int) sqrtreg.Options { return sqrtreg.Options{} }}
	rows = append(rows, row{"pairs, wide and large", large, pairedKinds[0]}, row{"pairs, wide and large", large, pairedKinds[1]},
		row{"assorted", instance.Assorted(s.Scaled(200)), plain}, row{"real", instance.RealSets(), plain})
	for _, r := range rows {
		if err := s.stoppingRow(r.name+", "+r.kind.name, r.problems, r.kind); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) stoppingRow(name string, problems []instance.Typical, kind curveKind) error {
	if len(problems) == 0 {
		return nil
	}
	var ratios []float64
	var near, rose, wentOn, fitted, planned int
	for _, problem := range problems {
		early, whole, err := s.bothCurves(problem, kind)
		if err != nil {
			return fmt.Errorf("%s, %s: %w", name, problem.Name, err)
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
	s.Row(name, cell.Count(len(problems)), cell.Count(near), cell.Figure(slices.Max(ratios)), cell.Figure(slices.Min(ratios)),
		cell.Count(rose), cell.Count(wentOn), fmt.Sprintf("%d%%", 100*fitted/planned))
	return nil
}

func (s *Session) bothCurves(problem instance.Typical, kind curveKind) (early, whole *sqrtreg.CVResult, err error) {
	x, y, err := problem.Load()
	if err != nil {
		return nil, nil, err
	}
	_, columns := x.Dims()
	options := kind.options(columns)
	whole, err = sqrtreg.CrossValidate(s.Ctx, x, y, &options)
	if err != nil {
		return nil, nil, err
	}
	options.StopEarly = true
	early, err = sqrtreg.CrossValidate(s.Ctx, x, y, &options)
	return early, whole, err
}
