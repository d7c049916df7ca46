package main

import (
	"cmp"
	"context"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/plots"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/printable"
	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

type inferTask struct {
	*job
	of, keep, references []string
	// absorb and clusters name the columns that label the rows.
	absorb, clusters []string
	question         sqrtreg.Question
	terms            *frontend.Terms
	result           *sqrtreg.Inference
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
  sqrtreg infer pupils.csv --response score --cluster school --out table.csv
  sqrtreg infer firms.csv --of subsidy --absorb firm,year --cluster firm`,
	}
	t.bind(t, cmd, "column", "keeping the columns that are done")
	t.defineColumns(section{cmd, "Columns"})
	t.defineQuestion(section{cmd, "Estimates"})
	t.defineErrors(section{cmd, "Noise"})
	t.reader.defineLayout(cmd)
	t.defineLimits(section{cmd, "Solver"})
	t.defineOutput(section{cmd, "Output"}, "save the whole table as CSV")
	return cmd
}

func (t *inferTask) defineQuestion(s section) {
	q := &t.question
	s.columns(&t.of, "of", "estimate the columns `A,B`, or those that fit a pattern such as 'female*' (default: all)")
	s.columns(&t.keep, "keep", "always control for the columns `A,B`, or those that fit a pattern")
	s.columns(&t.absorb, "absorb", "give each value of the columns `A,B` a fixed effect")
	defineChoice(s, &q.Controls, "controls HOW", "control for selected columns, or for all; auto (default) selects, but takes all if the rows are many and the two estimates differ",
		sqrtreg.AutoControls, sqrtreg.SelectedControls, sqrtreg.AllControls)
	define(s, &q.ExpandControls, "expand-controls D", wholeFrom(1), "add to the controls every monomial up to this degree of the columns that are not in --of")
	s.columns(&t.references, "reference", "compare a categorical column's levels with `NAME=LEVEL` (default: its most frequent)")
	defineChoice(s, &q.Method, "method NAME", "debiased (default) or double-selection", sqrtreg.Debiased, sqrtreg.DoubleSelection)
	define(s, &q.Level, "level L", fraction, "the confidence level (default 0.95)")
	defineChoice(s, &q.Adjust, "adjust HOW", "adjust p-values for the number of estimates: holm (default), bh or none",
		sqrtreg.Holm, sqrtreg.BenjaminiHochberg, sqrtreg.NoAdjustment)
}

func (t *inferTask) defineErrors(s section) {
	defineChoice(s, &t.opts.Errors, "errors KIND", "robust (default) standard errors, classical ones for noise of one variance, or hac for a time series",
		sqrtreg.ClassicalErrors, sqrtreg.RobustErrors, sqrtreg.HACErrors)
	define(s, &t.question.Lags, "lags L", func(text string) (*int, error) {
		lags, err := wholeFrom(0)(text)
		return &lags, err
	}, "under hac, rows this far apart may share their noise (default: ¾·√rows)")
	t.defineClusters(s, "; give it twice for two-way clusters", "clusters go two ways at most", clusterKeys()...)
}

// The keys of several labels are their flag's key, a space and a number.
func clusterKeys() []string  { return []string{clusterKey, clusterKey + " 2"} }
func absorbKey(k int) string { return "Absorb " + strconv.Itoa(k+1) }

func (t *inferTask) settle() error {
	switch { // an empty list may come from an unset variable of the shell
	case given(t.cmd, "of") && len(t.of) == 0:
		return usagef("--of is empty: name a column, or leave it out to estimate all")
	case given(t.cmd, "absorb") && (len(t.absorb) == 0 || slices.Contains(t.absorb, "")):
		return usagef("--absorb has an empty name")
	case given(t.cmd, "degree") && given(t.cmd, "expand-controls"):
		return usagef("give --degree or --expand-controls, not both")
	}
	return cmp.Or(
		onlyIf(t.cmd, len(t.of) > 0, "with --of: the other columns are the controls", "expand-controls"),
		onlyIf(t.cmd, t.opts.Errors == sqrtreg.HACErrors, "to --errors hac", "lags"),
		t.settleLabels(),
		asUsage(t.question.Validate()),
	)
}

// settleLabels lets one column have several uses. Labels have no order, so to keep a column of
// clusters is to absorb it; and what is absorbed needs no indicators.
func (t *inferTask) settleLabels() error {
	r := &t.reader
	labels := map[string]string{}
	for _, key := range clusterKeys() {
		name := r.Labels[key]
		if name == "" {
			break
		}
		t.clusters = append(t.clusters, name)
		if slices.Contains(t.keep, name) && !slices.Contains(t.absorb, name) {
			t.absorb = append(t.absorb, name)
		}
		// A category that stays among the predictors gives its labels by its indicators, unless gaps blur those.
		if !slices.Contains(r.Categorical, name) || slices.Contains(t.absorb, name) || r.Missing == dataset.MissingMean {
			labels[key] = name
		}
	}
	absorbed := func(name string) bool { return slices.Contains(t.absorb, name) }
	if k := slices.IndexFunc(t.of, absorbed); k >= 0 {
		return usagef("--of: %q is absorbed, so it has no estimate", t.of[k])
	}
	for k, name := range t.absorb {
		labels[absorbKey(k)] = name
	}
	t.keep, r.Categorical, r.Labels = slices.DeleteFunc(t.keep, absorbed), slices.DeleteFunc(r.Categorical, absorbed), labels
	r.Wording = func(name, value string) string {
		name, _, _ = strings.Cut(name, " ")
		return asFlag(name, value)
	}
	return nil
}

func (t *inferTask) prepare(context.Context) (err error) {
	t.terms, err = frontend.NewTerms(t.data, t.opts.Degree, "--")
	if err != nil {
		return err
	}
	for _, name := range t.references {
		if err := t.terms.SetReference(name); err != nil {
			return within("--reference", err)
		}
	}
	for k := range t.absorb {
		t.question.Absorb = append(t.question.Absorb, t.data.Labels[absorbKey(k)])
	}
	ways := []*[]int{&t.opts.Clusters, &t.question.SecondClusters}
	for k, name := range t.clusters {
		labels, read := t.data.Labels[clusterKeys()[k]]
		if !read {
			labels, err = t.terms.Labels(name)
		}
		if err != nil {
			return within("--cluster", err)
		}
		*ways[k] = labels
	}
	if err := t.terms.Ask(&t.opts, &t.question, t.of, t.keep); err != nil {
		return err
	}
	const manyKept = 1000
	if len(t.question.Keep) >= manyKept && len(t.keep) < manyKept {
		t.notef("--keep stands for %d columns, which takes long: --absorb holds a category fixed at once", len(t.question.Keep))
	}
	return nil
}

func (t *inferTask) solve(ctx context.Context) (err error) {
	t.result, err = frontend.Infer(ctx, t.data, &t.opts, &t.question)
	return err
}

func (t *inferTask) complete() error {
	t.result.Seconds.Load = t.seconds.Load
	return nil
}

func (t *inferTask) status() sqrtreg.Status { return t.result.Status }
func (t *inferTask) document() any {
	return frontend.InferenceReport{Result: t.result, References: t.terms.ReferencesOf(t.result.Estimates)}
}

func (t *inferTask) remark() {
	t.notes(t.result.Notes)
	// The reader skips text of many levels, so the library never sees it.
	skipped := slices.ContainsFunc(t.data.Notes, func(note string) bool { return strings.Contains(note, "text with more than") })
	if skipped && len(t.absorb) == 0 {
		t.notef("if a skipped column of text names a panel's units, give it to --absorb: the estimates may be biased without their effects")
	}
}

// save writes the whole table, in the order of the columns. An undefined number is an empty cell.
func (t *inferTask) save(w io.Writer) error {
	table := csv.NewWriter(w) // its first error sticks
	_ = table.Write([]string{
		"index", "name", "estimate", "se", "lower", "upper", "t", "df", "p", "p_adjusted", "reference", "controls", "note", "route", "similar",
	})
	for k, e := range t.result.Estimates {
		row := []string{strconv.Itoa(e.Index), printable.Cell(e.Name)}
		for _, x := range []float64{e.Value, e.SE, e.Lower, e.Upper, e.T, e.DF, e.P, e.PAdjusted} {
			cell := ""
			if !math.IsNaN(x) {
				cell = string(appendExact(nil, x))
			}
			row = append(row, cell)
		}
		for _, texts := range [][]string{t.terms.ReferencesOf(t.result.Estimates[k : k+1]), e.Controls, {e.Note}, {string(e.Route)}, e.Similar} {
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
