package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/plots"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/printable"
	"github.com/sqrtreg/sqrtreg/internal/frontend"
)

const listedReasons, namesPerReason = 12, 3

func (t *inferTask) report() {
	r := t.result
	ranked := plots.BySignificance(r.Estimates)
	listed := ranked[:min(len(ranked), listedCoefficients)]
	t.reportSize(r.Rows, r.Columns)
	if degree := t.question.ExpandControls; degree > 0 {
		t.field("Expanded", "the controls to degree %d, which makes %s in all", degree, count(r.Columns, "column"))
	}
	var effects []string
	for k, levels := range r.Absorbed {
		effects = append(effects, shownName(t.absorb[k])+" ("+count(levels, "level")+")")
	}
	if effects != nil {
		t.field("Absorbed", "%s", strings.Join(effects, ", "))
	}
	t.field("Method", "%s, with %s", t.describeMethod(ranked), t.describeErrors())
	t.field("Status", "%s in %s s", describeStatus(r.Status), rounded(t.seconds.Solve, 2))
	t.field("Estimated", "%d of %s", len(ranked), count(r.Columns, "column"))
	if references := t.terms.ReferencesOf(listed); references != nil {
		t.listField("Reference", references)
	}
	if len(listed) == 1 {
		t.listField("Controls", t.collapse(listed[0].Controls))
	}
	if len(listed) > 0 {
		t.printf("")
		t.reportEstimates(listed, len(ranked)-len(listed))
	}
	t.reportInestimable()
}

func (t *inferTask) collapse(controls []string) []string {
	terms, err := frontend.NewTerms(t.data, max(t.opts.Degree, t.question.ExpandControls), "--")
	if err != nil {
		return controls
	}
	return terms.Collapse(controls)
}

func (t *inferTask) describeMethod(estimates []sqrtreg.Estimate) string {
	selected := slices.ContainsFunc(estimates, func(e sqrtreg.Estimate) bool { return e.Route == sqrtreg.SelectedControls })
	switch {
	case t.question.Controls == sqrtreg.AllControls || len(estimates) > 0 && !selected:
		return "least squares on all columns"
	case t.result.Method == sqrtreg.DoubleSelection:
		return "double selection"
	}
	return "debiased square-root Lasso"
}

func (t *inferTask) describeErrors() string {
	r := t.result
	switch {
	case r.Clusters > 0:
		ways := []string{count(r.Clusters, "cluster"), strconv.Itoa(r.SecondClusters)}
		for k, name := range t.clusters {
			ways[k] += " of " + shownName(name)
		}
		return "standard errors for " + strings.Join(ways[:max(len(t.clusters), 1)], " and ")
	case r.Lags != nil:
		return "Newey–West (HAC) standard errors over " + count(*r.Lags, "lag")
	case r.Errors == sqrtreg.ClassicalErrors:
		return "classical standard errors"
	case r.Absorbed != nil:
		return "robust (HC1) standard errors"
	}
	return "robust (HC3) standard errors"
}

// guarded reports an estimate that the guard on tall data has changed.
func (t *inferTask) guarded(e sqrtreg.Estimate) bool {
	return e.Route == sqrtreg.AllControls && t.question.Controls != sqrtreg.AllControls
}

// remarkOn ends a row of the table.
func (t *inferTask) remarkOn(e sqrtreg.Estimate) string {
	var remarks []string
	if t.guarded(e) {
		remarks = append(remarks, "(all)")
	}
	if e.Similar != nil {
		remarks = append(remarks, "similar to "+listNames(e.Similar, len(e.Similar)))
	}
	return strings.Join(remarks, " ")
}

func (t *inferTask) reportEstimates(listed []sqrtreg.Estimate, unlisted int) {
	r := t.result
	adjusted, starred := "", "p"
	if r.Adjust != sqrtreg.NoAdjustment && len(r.Estimates) > 1 {
		adjusted = map[sqrtreg.Adjustment]string{sqrtreg.Holm: "Holm p", sqrtreg.BenjaminiHochberg: "BH p"}[r.Adjust]
		starred = adjusted
	}
	level := plots.Percent(r.Level)
	rows := [][]string{{"column", "estimate", "std. error", "lower " + level, "upper " + level, "t", "df", "p", adjusted, "", ""}}
	for _, e := range listed {
		pAdjusted := ""
		if adjusted != "" {
			pAdjusted = pValue(e.PAdjusted)
		}
		rows = append(rows, []string{
			shownName(e.Name), rounded(e.Value, 4), rounded(e.SE, 3), rounded(e.Lower, 4), rounded(e.Upper, 4),
			statistic(e.T), rounded(e.DF, 4), pValue(e.P), pAdjusted, stars(e.PAdjusted), t.remarkOn(e),
		})
	}
	t.table("lrrrrrrrrll", rows)
	if unlisted > 0 {
		t.printf("  … and %d with larger p-values: --json and --out list them all", unlisted)
	}
	t.printf("\n*** %s < 0.001, ** < 0.01, * < 0.05.", starred)
	if adjusted != "" {
		t.printf("%s allows for the number of columns estimated; p and the intervals do not.", adjusted)
	}
	if slices.ContainsFunc(listed, t.guarded) {
		t.printf("(all): least squares on all columns, since selecting the controls moved the estimate.")
	}
	if slices.ContainsFunc(listed, func(e sqrtreg.Estimate) bool { return e.Similar != nil }) {
		t.printf("Similar columns hide one another: the data barely tell their effects apart, so the interval is long.")
	}
}

// reportInestimable gives each reason once.
func (t *inferTask) reportInestimable() {
	var reasons []string
	names, total := map[string][]string{}, 0
	for _, e := range t.result.Estimates {
		if e.Note == "" {
			continue
		}
		if names[e.Note] == nil {
			reasons = append(reasons, e.Note)
		}
		names[e.Note] = append(names[e.Note], e.Name)
		total++
	}
	if total == 0 {
		return
	}
	t.printf("\nNot estimable (%s):", count(total, "column"))
	for _, reason := range reasons[:min(len(reasons), listedReasons)] {
		t.printf("  %s: %s", listNames(names[reason], namesPerReason), printable.Line(reason))
		total -= len(names[reason])
	}
	if total > 0 {
		t.printf("  … and %d more: --json and --out list them all", total)
	}
	if slices.ContainsFunc(reasons, func(reason string) bool { return strings.Contains(reason, "linear combination") }) {
		t.printf("To estimate a column that is a combination of others, leave one of those out with --ignore.")
	}
}

func statistic(t float64) string {
	if t > -1000 && t < 1000 {
		return fmt.Sprintf("%.2f", t)
	}
	return rounded(t, 3)
}

// pValue claims no more than the approximations behind it can bear.
func pValue(p float64) string {
	switch {
	case p < 1e-16:
		return "<1e-16"
	case p < 1e-3:
		return fmt.Sprintf("%.1e", p)
	}
	return fmt.Sprintf("%.3f", p)
}

func stars(p float64) (marks string) {
	for _, bound := range []float64{0.05, 0.01, 0.001} {
		if p < bound {
			marks += "*"
		}
	}
	return marks
}
