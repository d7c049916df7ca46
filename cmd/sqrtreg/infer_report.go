package main

import (
	"cmp"
	"fmt"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/plots"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/printable"
)

// listedNames keeps a list in a report to a line or two.
const listedNames = 10

func (t *inferTask) report() {
	r := t.result
	ranked := plots.BySignificance(r.Estimates)
	listed := ranked[:min(len(ranked), listedCoefficients)]
	t.reportSize(r.Rows, r.Columns)
	t.field("Method", "%s, with %s", describeMethod(r.Method), t.describeErrors())
	t.field("Status", "%s in %s s", describeStatus(r.Status), rounded(t.seconds.Solve, 2))
	t.field("Estimated", "%d of %s", len(ranked), count(r.Columns, "column"))
	if references := t.terms.referencesOf(listed); references != nil {
		t.field("Reference", "%s", listNames(references, len(references)))
	}
	if len(listed) == 1 {
		t.field("Controls", "%s", cmp.Or(listNames(listed[0].Controls, listedNames), "none"))
	}
	if len(listed) > 0 {
		t.printf("")
		t.reportEstimates(listed, len(ranked)-len(listed))
	}
	t.reportInestimable()
}

func describeMethod(method sqrtreg.Method) string {
	if method == sqrtreg.DoubleSelection {
		return "double selection"
	}
	return "debiased square-root Lasso"
}

func (t *inferTask) describeErrors() string {
	switch {
	case t.result.Clusters > 0:
		return "standard errors for " + t.describeClusters()
	case t.result.Errors == sqrtreg.ClassicalErrors:
		return "classical standard errors"
	}
	return "robust (HC3) standard errors"
}

func (t *inferTask) reportEstimates(listed []sqrtreg.Estimate, unlisted int) {
	r := t.result
	adjusted, starred := "", "p"
	if r.Adjust != sqrtreg.NoAdjustment && len(r.Estimates) > 1 {
		adjusted = map[sqrtreg.Adjustment]string{sqrtreg.Holm: "Holm p", sqrtreg.BenjaminiHochberg: "BH p"}[r.Adjust]
		starred = adjusted
	}
	level := plots.Percent(r.Level)
	rows := [][]string{{"column", "estimate", "std. error", "[" + level, "interval]", "t", "df", "p", adjusted, ""}}
	for _, e := range listed {
		pAdjusted := ""
		if adjusted != "" {
			pAdjusted = pValue(e.PAdjusted)
		}
		rows = append(rows, []string{
			shownName(e.Name), rounded(e.Value, 4), rounded(e.SE, 3), rounded(e.Lower, 4), rounded(e.Upper, 4),
			statistic(e.T), rounded(e.DF, 4), pValue(e.P), pAdjusted, stars(e.PAdjusted),
		})
	}
	t.table("lrrrrrrrrl", rows)
	if unlisted > 0 {
		t.printf("  … and %d with larger p-values: --json and --out list them all", unlisted)
	}
	t.printf("\n%s is below: *** 0.001, ** 0.01, * 0.05.", starred)
	if adjusted != "" {
		t.printf("It allows for the number of columns estimated; p and the intervals do not.")
	}
}

func (t *inferTask) reportInestimable() {
	var rows [][]string
	for _, e := range t.result.Estimates {
		if e.Note != "" {
			rows = append(rows, []string{shownName(e.Name), printable.Line(e.Note)})
		}
	}
	if rows == nil {
		return
	}
	t.printf("\nNot estimable:")
	t.table("ll", rows[:min(len(rows), listedNames)])
	if rest := len(rows) - listedNames; rest > 0 {
		t.printf("  … and %d more: --json and --out list them all", rest)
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
