package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/plots"
	"github.com/sqrtreg/sqrtreg/cmd/sqrtreg/internal/printable"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// listedCoefficients is about a screenful.
const listedCoefficients = 40

func (c *console) field(label, format string, args ...any) {
	c.printf("%-10s %s", label, fmt.Sprintf(format, args...))
}

// listField is a field of names, over as many lines as it takes.
func (c *console) listField(label string, names []string) {
	const width = 90
	line := ""
	for name := range strings.SplitAfterSeq(cmp.Or(listNames(names, listedCoefficients), "none"), ", ") {
		if line != "" && printable.Width(line+name) > width {
			c.field(label, "%s", strings.TrimSpace(line))
			label, line = "", ""
		}
		line += name
	}
	c.field(label, "%s", line)
}

func (j *job) reportData(m *sqrtreg.Model) {
	j.reportSize(m.Rows, m.Columns)
	j.reportNoise()
}

// reportSize takes the number of columns after expansion.
func (j *job) reportSize(rows, columns int) {
	size := count(rows, "row") + ", " + count(j.data.Schema.Width, "column")
	if j.opts.Degree > 0 {
		size += fmt.Sprintf(", expanded to %d at degree %d", columns, j.opts.Degree)
	}
	if response := j.data.Schema.Response; response != "" {
		size += "; the response is " + shownName(response)
	}
	j.field("Data", "%s", size)
}

func (j *job) reportModel(m *sqrtreg.Model) {
	j.field("Penalty", "%s", describePenalty(m))
	if m.Loss == sqrtreg.HuberLoss {
		j.field("Loss", "Huber, with k = %g", m.HuberK)
	}
	j.field("Fit", "σ̂ = %s, R² = %s, objective = %s", rounded(m.Sigma, 4), share(m.R2), rounded(m.Objective, 5))
	j.reportStatus(m)
	j.reportCoefficients(m)
	j.reportOutliers(m)
}

func (j *job) reportStatus(m *sqrtreg.Model) {
	status, work := describeStatus(m.Status), fmt.Sprintf("after %s s (%s)", rounded(m.Seconds.Solve, 2), describeRoute(m))
	switch {
	case m.Route != objective.Search:
		j.field("Status", "%s, with %s (tolerance %g), %s", status, describeError(m), m.Tolerance, work)
	case m.Status == sqrtreg.Converged:
		j.field("Status", "%s, with no single addition, removal or swap of a column that helps, %s", status, work)
		j.field("", "a better subset may still exist")
	default:
		j.field("Status", "%s, so a single move may still help, %s", status, work)
	}
}

// reportOutliers takes rows that are numbered among the file's data rows.
func (j *job) reportOutliers(m *sqrtreg.Model) {
	if len(m.Outliers) == 0 {
		return
	}
	rows := [][]string{{"row", "residual"}}
	for _, outlier := range m.Outliers {
		droppedAbove, _ := slices.BinarySearch(j.data.Dropped, outlier.Row-1)
		rows = append(rows, []string{j.rowName(outlier.Row - 1 - droppedAbove), rounded(outlier.Residual, 5)})
	}
	j.printf("\n%s:\n", count(m.OutlierCount, "outlying row"))
	j.table("lr", rows)
	if rest := m.OutlierCount - len(m.Outliers); rest > 0 {
		j.printf("  … and %d with smaller residuals", rest)
	}
}

// describeRoute names the method that found a model, and counts its work in its own terms.
func describeRoute(m *sqrtreg.Model) string {
	iterations, systems := count(m.Iterations, "iteration"), count(m.NewtonSteps, "linear system")
	switch m.Route {
	case objective.SSNPMM:
		text := "SSN-PMM: " + iterations + ", " + count(m.SSNSteps, "Newton step")
		if others := m.NewtonSteps - m.SSNSteps; others > 0 {
			text += ", " + count(others, "other linear system")
		}
		return text
	case objective.ActiveSet:
		return "active set: " + systems
	case objective.Descent:
		return "coordinate descent: " + systems
	case objective.ProximalGradient:
		return "proximal gradient: " + iterations
	case objective.Search:
		return "search: " + iterations
	case objective.LeastSquares:
		return "least squares"
	case objective.ADMM:
		return "ADMM: " + iterations
	}
	return iterations + ", " + systems
}

func describePenalty(m *sqrtreg.Model) string {
	unpenalised := "least squares"
	if m.Loss == sqrtreg.HuberLoss {
		unpenalised = "Huber regression"
	}
	if m.Lambda == 0 {
		return "none: λ = 0 is " + unpenalised
	}
	text := fmt.Sprintf("%s at λ = %s (λmax = %s)", m.Penalty, rounded(m.Lambda, 4), rounded(m.LambdaMax, 4))
	if !math.IsNaN(m.KneeScale) {
		text += ", knee scale " + rounded(m.KneeScale, 4)
	}
	if m.Refit {
		text += ", then " + unpenalised
	}
	return text
}

func describeStatus(status sqrtreg.Status) string {
	if status == sqrtreg.Converged {
		return string(status)
	}
	return "NOT CONVERGED (" + string(status) + ")"
}

// certificate returns the measure of a model's accuracy, and its name.
func certificate(m *sqrtreg.Model) (name string, value float64) {
	if math.IsNaN(m.Gap) {
		return "stationarity", m.Stationarity
	}
	return "gap", m.Gap
}

// describeError names the KKT residual only where it stands in the way.
func describeError(m *sqrtreg.Model) string {
	name, value := certificate(m)
	text := name + " " + rounded(value, 2)
	if m.KKT > m.Tolerance {
		text += " and KKT residual " + rounded(m.KKT, 2)
	}
	return text
}

// effectUnit is the change in a column that its effect stands for.
func (j *job) effectUnit() string {
	if j.opts.NoIntercept {
		return "root mean square"
	}
	return "standard deviation"
}

func (j *job) reportCoefficients(m *sqrtreg.Model) {
	selected := plots.ByEffect(m.Coefficients)
	j.field("Selected", "%d of %s", len(selected), count(m.Columns, "column"))
	rows := [][]string{{"column", "coefficient", "effect", ""}}
	for _, c := range selected[:min(len(selected), listedCoefficients)] {
		rows = append(rows, []string{shownName(c.Name), rounded(c.Value, 5), rounded(c.Effect, 4), bar(c.Effect / selected[0].Effect)})
	}
	if !j.opts.NoIntercept {
		rows = append(rows, []string{"(intercept)", rounded(m.Intercept, 5)})
	}
	if len(rows) == 1 {
		return
	}
	j.printf("")
	j.table("lrrl", rows)
	if rest := len(selected) - listedCoefficients; rest > 0 {
		j.printf("  … and %d with smaller effects: --json and --out list them all", rest)
	}
	if len(selected) > 0 {
		j.printf("\nAn effect is the coefficient times its column's %s.", j.effectUnit())
	}
}

// bar draws the size of a share from −1 to 1.
func bar(share float64) string {
	const cells = 20
	if math.IsNaN(share) {
		return ""
	}
	return strings.Repeat("■", int(math.Round(cells*math.Abs(share))))
}
