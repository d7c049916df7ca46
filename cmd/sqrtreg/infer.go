package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/plots"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/printable"
)

type inferTask struct {
	*job
	of, keep, references []string
	question             sqrtreg.Question
	terms                *terms
	result               *sqrtreg.Inference
}

func newInfer(c *console) *cobra.Command {
	t := &inferTask{job: &job{console: c}}
	cmd := &cobra.Command{
		Use:   "infer DATA",
		Short: "Give confidence intervals and p-values",
		Long: `Estimate the coefficient of each column, with its standard error, confidence
interval and p-value. Its controls are selected among the other columns, of which
there may be more than rows. Choose --of before you look at a fit of the same data.

` + dataHelp,
		Example: `  sqrtreg infer houses.csv --plot intervals.png
  sqrtreg infer houses.csv --of garden,zone --keep area --reference zone=village
  sqrtreg infer pupils.csv --response score --cluster school --out table.csv`,
	}
	t.bind(t, cmd, "column", "keeping the columns that are done")
	t.defineColumns(section{cmd, "Columns"})
	t.defineQuestion(section{cmd, "Estimates"})
	t.defineNoise(section{cmd, "Noise"}, "robust (default) standard errors, or classical ones for noise of one variance")
	t.reader.defineLayout(cmd)
	t.defineLimits(section{cmd, "Solver"})
	t.defineOutput(section{cmd, "Output"}, "save the whole table as CSV")
	return cmd
}

func (t *inferTask) defineQuestion(s section) {
	q := &t.question
	s.columns(&t.of, "of", "estimate the columns `A,B` (default: all)")
	s.columns(&t.keep, "keep", "always control for the columns `A,B`")
	s.columns(&t.references, "reference", "compare a categorical column's levels with `NAME=LEVEL` (default: its most frequent)")
	defineChoice(s, &q.Method, "method NAME", "debiased (default) or double-selection", sqrtreg.Debiased, sqrtreg.DoubleSelection)
	define(s, &q.Level, "level L", fraction, "the confidence level (default 0.95)")
	defineChoice(s, &q.Adjust, "adjust HOW", "adjust p-values for the number of estimates: holm (default), bh or none",
		sqrtreg.Holm, sqrtreg.BenjaminiHochberg, sqrtreg.NoAdjustment)
}

func (t *inferTask) settle() error {
	if given(t.cmd, "of") && len(t.of) == 0 { // as from an unset variable of the shell
		return usagef("--of is empty: name a column, or leave it out to estimate all")
	}
	return asUsage(t.question.Validate())
}

func (t *inferTask) prepare(context.Context) (err error) {
	if t.terms, err = newTerms(t.data, t.opts.Degree, t.references); err != nil {
		return err
	}
	t.opts.PenaltyFactors = t.terms.penaltyFactors()
	if t.question.Of, err = t.terms.findAll(t.of); err != nil {
		return within("--of", err)
	}
	t.question.Keep, err = t.terms.findAll(t.keep)
	return within("--keep", err)
}

func (t *inferTask) solve(ctx context.Context) (err error) {
	t.result, err = sqrtreg.Infer(ctx, t.data.X, t.data.Y, &t.opts, &t.question)
	return err
}

func (t *inferTask) complete() error {
	t.result.Seconds.Load = t.seconds.Load
	return nil
}

func (t *inferTask) status() sqrtreg.Status { return t.result.Status }
func (t *inferTask) remark()                { t.notes(t.result.Notes) }
func (t *inferTask) document() any {
	return inferDocument{t.result, t.terms.referencesOf(t.result.Estimates)}
}

// inferDocument is the library's JSON object, with the reference levels added.
type inferDocument struct {
	result     *sqrtreg.Inference
	references []string
}

func (d inferDocument) MarshalJSON() ([]byte, error) {
	object, err := json.Marshal(d.result)
	if err != nil {
		return nil, err
	}
	references, err := json.Marshal(append([]string{}, d.references...))
	return slices.Concat(object[:len(object)-1], []byte(`,"references":`), references, []byte("}")), err
}

// save writes the whole table, in the order of the columns. An undefined number is an empty cell.
func (t *inferTask) save(w io.Writer) error {
	table := csv.NewWriter(w) // its first error sticks
	_ = table.Write([]string{"index", "name", "estimate", "se", "lower", "upper", "t", "df", "p", "p_adjusted", "reference", "controls", "note"})
	for k, e := range t.result.Estimates {
		row := []string{strconv.Itoa(e.Index), printable.Cell(e.Name)}
		for _, x := range []float64{e.Value, e.SE, e.Lower, e.Upper, e.T, e.DF, e.P, e.PAdjusted} {
			if row = append(row, ""); !math.IsNaN(x) {
				row[len(row)-1] = string(appendExact(nil, x))
			}
		}
		for _, texts := range [][]string{t.terms.referencesOf(t.result.Estimates[k : k+1]), e.Controls, {e.Note}} {
			row = append(row, printable.Cell(strings.Join(texts, "; ")))
		}
		_ = table.Write(row)
	}
	table.Flush()
	return table.Error()
}

func (t *inferTask) draw(w io.Writer, format plots.Format, words plots.Captions) error {
	return format.Intervals(w, t.result, words)
}
