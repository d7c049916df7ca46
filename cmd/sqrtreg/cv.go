package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/plots"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

type cvTask struct {
	*job
	validation struct{ path, responseFile, weightsFile string }
	held       *dataset.Data // the validation rows
	cv         *sqrtreg.CVResult
}

func newCV(c *console) *cobra.Command {
	t := &cvTask{job: &job{console: c}}
	return t.modelCommand(t, &cobra.Command{
		Use:   "cv DATA",
		Short: "Pick λ by the error on held-out rows, then fit all rows",
		Long: `Pick λ by the error on held-out rows, then fit all rows of DATA at that λ. The
rows come from folds of DATA, or from a validation file.

` + dataHelp,
		Example: `  sqrtreg cv houses.csv --plot cv.png
  sqrtreg cv houses.csv --penalty mcp --rule 1se --out model.json
  sqrtreg cv sales-by-week.csv --forward 5
  sqrtreg cv train.csv --validation test.csv --json`,
	})
}

func (t *cvTask) define(s section) {
	t.opts.Rule = sqrtreg.MinError
	t.defineGrid(s)
	define(s, &t.opts.Folds, "folds K", wholeFrom(2), "the number of random folds (default 10)")
	define(s, &t.foldBy, "fold-by NAME", parseText, "keep the rows with one value of this column in one fold")
	define(s, &t.opts.Forward, "forward K", wholeFrom(2), "for rows in order of time: K splits instead of folds, each tested on the rows after its training rows")
	s.input(&t.foldsFile, "fold-labels", "folds of your own: one label a row")
	s.input(&t.validation.path, "validation", "held-out rows instead of folds, read as DATA is")
	s.input(&t.validation.responseFile, "validation-response-file", "their response, for an .npy, .npz or .mtx matrix")
	s.input(&t.validation.weightsFile, "validation-weights-file", "their weights")
	t.reader.defineStrict(s, "a validation file")
	defineChoice(s, &t.opts.Rule, "rule min|1se", "the least error (default), or the largest λ within one standard error of it",
		sqrtreg.MinError, sqrtreg.OneStandardError)
}

func (t *cvTask) settle() error {
	t.settleGrid()
	if t.foldBy != "" {
		t.reader.Labels[foldByKey] = t.foldBy
	}
	return onlyIf(t.cmd, t.validation.path != "", "with --validation", "validation-response-file", "validation-weights-file", "strict")
}

func (t *cvTask) readSideFiles(ctx context.Context) (err error) {
	t.opts.FoldBy = t.data.Labels[foldByKey]
	switch {
	case t.foldsFile != "" && t.summary == nil:
		t.opts.FoldLabels, err = t.data.ReadLabels(ctx, t.foldsFile, t.reader.Options)
		return within("--fold-labels", err)
	case t.validation.path != "":
		return within("--validation", t.readValidation(ctx))
	}
	return nil
}

func (t *cvTask) readValidation(ctx context.Context) error {
	v, r := t.validation, t.reader
	// The schema finds the response, wherever it stands in this file.
	r.Schema, r.Response, r.ResponseFile, r.WeightsFile = t.data.Schema, "", v.responseFile, v.weightsFile
	r.Tolerant, r.HeldOut = !r.strict, !r.strict
	if v.weightsFile != "" {
		r.Weights = ""
	}
	data, err := r.read(ctx, t.console, v.path)
	if err != nil {
		return err
	}
	if data.Y == nil {
		return fmt.Errorf("%s needs a response in every row; that of a matrix comes from --validation-response-file", v.path)
	}
	t.opts.Validation = &sqrtreg.Validation{X: data.X, Y: data.Y, Weights: data.Weights}
	t.held = data
	return checkAbsentAhead(ctx, t.problem, data, &t.opts)
}

func (t *cvTask) solve(ctx context.Context) (err error) {
	t.cv, err = t.problem.CrossValidate(ctx, &t.opts)
	if t.held != nil && t.cv != nil {
		return cmp.Or(checkAbsent(t.cv.Model, t.held), err)
	}
	return err
}

func (t *cvTask) models() ([]*sqrtreg.Model, *sqrtreg.Model) {
	return []*sqrtreg.Model{t.cv.Model}, t.cv.Model
}

func (t *cvTask) status() sqrtreg.Status { return t.cv.Status }

func (t *cvTask) document() any {
	return struct {
		Format int `json:"format"`
		frontend.CVReport
		Model   *sqrtreg.Model  `json:"model"`
		Seconds sqrtreg.Seconds `json:"seconds"`
	}{reportFormat, frontend.ReportCV(t.cv, &t.opts), t.cv.Model, t.seconds}
}

func (t *cvTask) report() {
	cv := t.cv
	t.reportData(cv.Model)
	t.field("Held out", "%s, at %s of λ: %s in %s s",
		t.heldOut(), count(len(cv.Lambdas), "value"), describeStatus(cv.Status), rounded(t.seconds.Solve, 2))
	t.reportEnd(cv.End, len(cv.Lambdas), cv.Planned, cv.Lambdas[len(cv.Lambdas)-1])
	t.printf("")
	row := func(rule sqrtreg.Rule, lambda float64) []string {
		k, mark := slices.Index(cv.Lambdas, lambda), ""
		if rule == t.opts.Rule {
			mark = "*"
		}
		return []string{mark, string(rule), rounded(lambda, 4), rounded(cv.MSE[k], 4), rounded(cv.SE[k], 2), rounded(math.Sqrt(cv.MSE[k]), 4)}
	}
	measure := "MSE"
	if cv.Model.Loss == sqrtreg.HuberLoss {
		measure = "winsorised MSE"
	}
	t.table("llrrrr", [][]string{
		{"", "rule", "λ", measure, "± SE", "RMSE"},
		row(sqrtreg.MinError, cv.LambdaMin),
		row(sqrtreg.OneStandardError, cv.Lambda1SE),
	})
	t.printf("\nThe model marked *, fitted on all rows:\n")
	t.reportModel(cv.Model)
}

// heldOut counts the folds that the curve rests on, which are fewer than planned after an interruption.
func (t *cvTask) heldOut() string {
	switch o := &t.opts; {
	case o.Validation != nil:
		return count(len(o.Validation.Y), "validation row")
	case o.Forward > 0:
		return count(t.cv.Folds, "forward split")
	case t.foldsFile != "":
		return count(t.cv.Folds, "given fold")
	case t.foldBy != "":
		return count(t.cv.Folds, "random fold") + " by " + shownName(t.foldBy)
	case o.Clusters != nil:
		return count(t.cv.Folds, "random fold") + " of whole clusters"
	}
	return count(t.cv.Folds, "random fold")
}

func (t *cvTask) draw(w io.Writer, format plots.Format, words plots.Captions) error {
	return format.CV(w, t.cv, words)
}
