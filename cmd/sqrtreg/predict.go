package main

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

type predictor struct {
	*console
	reader reader
	json   bool
	out    output
	// level is that of the intervals, or 0 for none.
	level, halfWidth float64
}

func newPredict(c *console) *cobra.Command {
	p := &predictor{console: c}
	cmd := &cobra.Command{
		Use:   "predict MODEL DATA",
		Short: "Apply a saved model to new data",
		Long: `Print the header "prediction", then one value for each row of DATA. Columns are
matched by name, and encoded and expanded as they were for the fit. Only those that
the model uses are needed. If DATA has the response, RMSE and R² go to standard
error.

MODEL is a file from --out, or from --json of fit, cv or path --select.
` + dataHelp,
		Example: `  sqrtreg predict model.json new-houses.csv
  sqrtreg predict model.json new-houses.csv --interval 0.9
  sqrtreg predict model.json x.npy --response-file y.npy --out predictions.csv`,
		Args: arguments("MODEL", "DATA"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if args[0] == stdinName && args[1] == stdinName {
				return usagef("MODEL and DATA cannot both be standard input")
			}
			if err := cmp.Or(p.reader.check(cmd, args[1]), prepareOutputs(cmd, args, &p.out)); err != nil {
				return err
			}
			return p.run(cmd, args[0], args[1])
		},
	}
	columns := section{cmd, "Columns"}
	p.reader.defineRoles(columns, "the model's, if it is there")
	p.reader.defineMissing(columns, "on an empty cell: error, drop (predict NaN), mean (fill in the training mean) or keep "+
		"(default: mean or keep if the fit had it, else drop)")
	columns.toggle(new(bool), "count-weights", "as for fit; the score is the same with it or without")
	p.reader.defineStrict(columns, "data")
	p.reader.defineLayout(cmd)
	p.reader.defineStream(section{cmd, "Large data"})
	s := section{cmd, "Output"}
	define(s, &p.level, "interval L", fraction, "add the columns lower and upper: prediction intervals at a level such as 0.9, "+
		"from a model of cv or fit --calibrate")
	s.toggle(&p.json, "json", "give the predictions and the score as JSON")
	p.out.define(s, "out", "write to a file instead of standard output")
	s.toggle(&c.quiet, "quiet", "show no notes, no score and no progress")
	return cmd
}

func (p *predictor) run(cmd *cobra.Command, modelPath, dataPath string) error {
	ctx := cmd.Context()
	model, schema, err := loadModel(modelPath)
	if err != nil {
		return err
	}
	if p.level > 0 {
		p.halfWidth, err = model.HalfWidth(p.level)
		if err != nil {
			return within("--interval", err)
		}
	}
	if model.Status != sqrtreg.Converged {
		p.notef("the model did not converge: its status is %q", model.Status)
	}
	p.reader.Schema, p.reader.Tolerant = schema, !p.reader.strict
	if p.reader.Tolerant {
		p.reader.Used = model.UsedInputs()
	}
	if p.reader.shouldStream(ctx, p.console, cmd, dataPath, func(int) error { return nil }) {
		return p.runStreamed(ctx, model, dataPath)
	}
	data, err := p.reader.read(ctx, p.console, dataPath)
	if err != nil {
		return err
	}
	var predictions []float64
	if data.X != nil {
		predictions, err = model.Predict(data.X)
		if err != nil {
			return err
		}
	}
	score, scored, err := scoreKnownRows(model, data)
	if err != nil {
		return err
	}

	if err := p.write(ctx, frontend.AlignRows(predictions, data.Dropped), score); err != nil {
		return err
	}
	p.remark(len(data.Dropped) > 0, score, scored)
	return nil
}

func (p *predictor) remark(dropped bool, score sqrtreg.Score, scored int) {
	if dropped {
		p.notef("a row that was left out keeps its place, with the prediction NaN")
	}
	if scored > 0 {
		p.inform("RMSE = %s, R² = %s on %s", rounded(score.RMSE, 6), share(score.R2), count(scored, "row"))
	}
}

// scoreKnownRows scores the rows that have a response and a weight, and counts them.
func scoreKnownRows(model *sqrtreg.Model, data *dataset.Data) (score sqrtreg.Score, rows int, err error) {
	y, weights := slices.Clone(data.Y), slices.Clone(data.Weights)
	rows = len(y)
	for i := range y {
		if !math.IsNaN(y[i]) && (weights == nil || !math.IsNaN(weights[i])) {
			continue
		}
		if weights == nil {
			weights = slices.Repeat([]float64{1}, len(y))
		}
		y[i], weights[i], rows = 0, 0, rows-1
	}
	if rows == 0 || rows < len(y) && slices.Max(weights) == 0 {
		return sqrtreg.Score{RMSE: math.NaN(), R2: math.NaN()}, 0, nil
	}
	score, err = model.Score(data.X, y, weights)
	return score, rows, err
}

// predictionTail is what follows the predictions in their JSON.
type predictionTail struct {
	Lower []*float64 `json:"lower,omitempty"`
	Upper []*float64 `json:"upper,omitempty"`
	RMSE  *float64   `json:"rmse"`
	R2    *float64   `json:"r2"`
}

func (p *predictor) tail(predictions []float64, score sqrtreg.Score) predictionTail {
	tail := predictionTail{RMSE: frontend.OrNull(score.RMSE), R2: frontend.OrNull(score.R2)}
	if p.level > 0 {
		for _, value := range predictions {
			tail.Lower = append(tail.Lower, frontend.OrNull(value-p.halfWidth))
			tail.Upper = append(tail.Upper, frontend.OrNull(value+p.halfWidth))
		}
	}
	return tail
}

func (p *predictor) write(ctx context.Context, predictions []float64, score sqrtreg.Score) error {
	return p.writeResult(ctx, &p.out, func(_ context.Context, w io.Writer) error {
		if p.json {
			return writeJSON(w, struct {
				Format      int        `json:"format"`
				Predictions []*float64 `json:"predictions"`
				predictionTail
			}{reportFormat, frontend.OrNulls(predictions), p.tail(predictions, score)})
		}
		_, err := w.Write(p.appendLines(nil, predictions, true))
		return err
	})
}

func (p *predictor) appendLines(text []byte, predictions []float64, header bool) []byte {
	switch {
	case header && p.level > 0:
		text = append(text, "prediction,lower,upper\n"...)
	case header:
		text = append(text, "prediction\n"...)
	}
	for _, value := range predictions {
		text = appendExact(text, value)
		if p.level > 0 {
			text = appendExact(append(text, ','), value-p.halfWidth)
			text = appendExact(append(text, ','), value+p.halfWidth)
		}
		text = append(text, '\n')
	}
	return text
}

// appendExact writes the fewest digits that read back as the same number.
func appendExact(text []byte, x float64) []byte { return strconv.AppendFloat(text, x, 'g', -1, 64) }
