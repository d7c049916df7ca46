package sqrtreg

import (
	"fmt"

	"github.com/sqrtreg/sqrtreg/internal/path"
)

// fewClusters is where docs/inference.md finds the loadings to begin to hold.
const fewClusters = 50

// countClusters counts those that have a row of positive weight.
func countClusters(labels []int, weights []float64) int {
	seen := map[int]bool{}
	for i, label := range labels {
		if weights == nil || weights[i] > 0 {
			seen[label] = true
		}
	}
	return len(seen)
}

// notes explains what may surprise in a model.
func (c *call) notes(m *Model, p *path.Point) (notes []string) {
	switch {
	case p.Variance == 0 && p.BNorm == 0:
		notes = append(notes, "The response is constant, so there is nothing to explain.")
	case p.Exact(p.Fit.Residual):
		notes = append(notes, "The fit is exact, so σ̂ is no estimate of the noise.")
		if len(m.Coefficients) == 1 && m.Rows > 2 {
			notes = append(notes, fmt.Sprintf("The column %q alone gives the response, and may be the response itself.", m.Coefficients[0].Name))
		}
	}
	if count := p.Redundant; count > 0 {
		notes = append(notes, fmt.Sprintf(
			"Least squares has no unique solution: an unpenalised column that depends on earlier ones or the intercept gets 0 (%d in all).", count))
	}
	if c.clusters > 0 && c.clusters < fewClusters {
		notes = append(notes, fmt.Sprintf(
			"The number of clusters is only %d. With fewer than %d the loadings tend to be too small, and noise may be selected.", c.clusters, fewClusters))
	}
	return notes
}

// explainNull is the note on a λ at or above λmax.
func (c *call) explainNull(m *Model) string {
	lambda, shape := m.Lambda, &c.job.Spec.Shape
	const advice = "Cross-validation (sqrtreg cv, or CrossValidate) tries smaller values."
	// A standardised column has |xⱼᵀb|/‖b‖ ≤ √m, and so has the mean over a group.
	bounded := !c.options.NoStandardize && c.options.PenaltyFactors == nil && shape.Custom == nil && !shape.Sorted
	if bounded && float64(m.Rows) <= lambda*lambda {
		return fmt.Sprintf("No column is selected: at λ = %.4g that takes more than λ² = %.3g rows, whatever they hold, and there are %d. %s",
			lambda, lambda*lambda, m.Rows, advice)
	}
	return fmt.Sprintf("No column is selected: the first enters below λ = %.4g, and λ is %.4g. %s", m.LambdaMax, lambda, advice)
}
