package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/plots"
)

type fitTask struct {
	*job
	lambda, multiple float64
	model            *sqrtreg.Model
}

func newFit(c *console) *cobra.Command {
	t := &fitTask{job: &job{console: c}}
	return t.modelCommand(t, &cobra.Command{
		Use:   "fit DATA",
		Short: "Fit one model",
		Long: `Fit one model. By default it is the square-root Lasso with an intercept and
standardised columns, at the pivotal λ: the level at which pure noise, of any
size, is unlikely to select a column.

` + dataHelp,
		Example: `  sqrtreg fit houses.csv
  sqrtreg fit sales.csv --response revenue --ignore month --missing drop
  sqrtreg fit houses.csv --penalty scad --out model.json --plot fit.png
  sqrtreg fit x.npy --response-file y.npy --lambda-c 0.5 --json`,
	})
}

const dataHelp = `DATA is a CSV, Parquet, Excel, LIBSVM, NumPy, SciPy or Matrix Market file, a folder of
parts, or - for standard input. Text and .npy files may be compressed.`

func (t *fitTask) define(s section) {
	define(s, &t.lambda, "lambda X", nonNegative, "λ itself; 0 is least squares")
	define(s, &t.multiple, "lambda-c C", nonNegative, "λ as a multiple of the pivotal λ (default 1)")
	s.toggle(&t.opts.Calibrate, "calibrate", "run 10 folds at this λ, so that predict --interval can use the model")
}

func (t *fitTask) settle() error {
	if given(t.cmd, "lambda") {
		t.opts.Lambda = sqrtreg.Fixed(t.lambda)
	} else if given(t.cmd, "lambda-c") {
		t.opts.Lambda = sqrtreg.PivotalTimes(t.multiple)
	}
	return nil
}

func (t *fitTask) solve(ctx context.Context) (err error) {
	t.model, err = t.problem.Fit(ctx, &t.opts)
	return err
}

func (t *fitTask) models() ([]*sqrtreg.Model, *sqrtreg.Model) {
	return []*sqrtreg.Model{t.model}, t.model
}
func (t *fitTask) status() sqrtreg.Status { return t.model.Status }
func (t *fitTask) document() any          { return t.model }

func (t *fitTask) report() {
	t.reportData(t.model)
	t.reportModel(t.model)
}

func (t *fitTask) draw(w io.Writer, format plots.Format, words plots.Captions) error {
	predictions, err := t.model.Predict(t.data.X)
	if err != nil {
		return err
	}
	var observed, fitted []float64
	for i, y := range t.data.Y {
		if t.data.Weights == nil || t.data.Weights[i] > 0 {
			observed, fitted = append(observed, y), append(fitted, predictions[i])
		}
	}
	return format.Fit(w, t.model, observed, fitted, words)
}
