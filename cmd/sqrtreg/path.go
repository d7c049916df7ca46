package main

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/plots"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

type pathTask struct {
	*job
	path *sqrtreg.PathResult
	stop error
}

func newPath(c *console) *cobra.Command {
	t := &pathTask{job: &job{console: c}}
	return t.modelCommand(t, &cobra.Command{
		Use:   "path DATA",
		Short: "Fit a decreasing grid of λ",
		Long: `Fit a decreasing grid of λ, and show the order in which the columns enter.
With --select, also pick one model, which --out saves.

` + dataHelp,
		Example: `  sqrtreg path houses.csv --plot path.png
  sqrtreg path genes.csv --select ebic --out model.json
  sqrtreg path houses.csv --lambdas 4,2,1 --json`,
	})
}

func (t *pathTask) define(s section) {
	t.defineGrid(s)
	defineChoice(s, &t.opts.Select, "select NAME", "pick a model by aic, bic or ebic; ebic suits more columns than rows",
		sqrtreg.AIC, sqrtreg.BIC, sqrtreg.EBIC)
}

func (t *pathTask) settle() error {
	t.settleGrid()
	if t.out.path != "" && t.opts.Select == "" {
		return usagef("--out saves one model: pick it with --select aic, bic or ebic, or print them all with --json")
	}
	return nil
}

func (t *pathTask) solve(ctx context.Context) error {
	t.path, t.stop = t.problem.Path(ctx, &t.opts)
	return t.stop
}

func (t *pathTask) models() (all []*sqrtreg.Model, chosen *sqrtreg.Model) {
	if t.path.Selected >= 0 {
		chosen = t.path.Models[t.path.Selected]
	}
	return t.path.Models, chosen
}

// status also tells of a path that was cut short between two converged fits.
func (t *pathTask) status() sqrtreg.Status {
	switch {
	case errors.Is(t.stop, context.DeadlineExceeded):
		return sqrtreg.TimeLimit
	case errors.Is(t.stop, context.Canceled):
		return sqrtreg.Cancelled
	}
	for _, m := range slices.Backward(t.path.Models) {
		if m.Status != sqrtreg.Converged {
			return m.Status
		}
	}
	return sqrtreg.Converged
}

func (t *pathTask) document() any {
	return struct {
		Format int              `json:"format"`
		Path   []*sqrtreg.Model `json:"path"`
		frontend.PathReport
		Status  sqrtreg.Status  `json:"status"`
		Seconds sqrtreg.Seconds `json:"seconds"`
	}{reportFormat, t.path.Models, frontend.ReportPath(t.path, &t.opts), t.status(), t.seconds}
}

func (t *pathTask) report() {
	models, chosen := t.models()
	t.reportData(models[0])
	t.field("Path", "%s at %s of λ: %s in %s s",
		models[0].Penalty, count(len(models), "value"), describeStatus(t.status()), rounded(t.seconds.Solve, 2))
	t.reportEnd(t.path.End, len(models), t.path.Planned, models[len(models)-1].Lambda)
	t.printf("")
	t.reportPoints()

	criterion := strings.ToUpper(string(t.opts.Select))
	if chosen != nil {
		t.printf("\n%s picks the model marked *:\n", criterion)
		t.reportModel(chosen)
	} else if criterion != "" {
		t.printf("\n%s picks no model: %s.", criterion, nothingSelected)
	}
}

const nothingSelected = "each has more than half as many columns as there are rows"

func (t *pathTask) reportPoints() {
	models := t.path.Models
	measure, _ := certificate(models[0])
	rows := [][]string{{"", "λ", "columns", "σ̂", "R²", strings.ToUpper(string(t.opts.Select)), measure, "status", "entering"}}
	var previous []sqrtreg.Coefficient
	for k, m := range models {
		mark, score := "", ""
		if k == t.path.Selected {
			mark = "*"
		}
		if t.path.Scores != nil && !math.IsInf(t.path.Scores[k], 0) {
			score = strconv.FormatFloat(t.path.Scores[k], 'f', 1, 64)
		}
		_, accuracy := certificate(m)
		rows = append(rows, []string{
			mark, rounded(m.Lambda, 4), strconv.Itoa(len(m.Coefficients)), rounded(m.Sigma, 4), share(m.R2),
			score, rounded(accuracy, 1), string(m.Status), entering(previous, m.Coefficients),
		})
		previous = m.Coefficients
	}
	t.table("lrrrrrrll", rows)
}

// entering names the largest of the columns that one model has and the one before has not.
func entering(before, after []sqrtreg.Coefficient) string {
	const named = 2
	var names []string
	for _, c := range plots.ByEffect(after) {
		if _, found := slices.BinarySearchFunc(before, c.Index, func(b sqrtreg.Coefficient, j int) int { return b.Index - j }); !found {
			names = append(names, c.Name)
		}
	}
	return listNames(names, named)
}

func (t *pathTask) draw(w io.Writer, format plots.Format, words plots.Captions) error {
	return format.Path(w, t.path, t.opts.Select, t.status(), words)
}
