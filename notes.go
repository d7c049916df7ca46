package sqrtreg

import (
	"fmt"
	"slices"

	"github.com/sqrtreg/sqrtreg/internal/path"
)

// fewClusters is where docs/inference.md finds the loadings to begin to hold.
const fewClusters = 50

// notes explains what may surprise in a model.
func (c *call) notes(m *Model, p *path.Point) (notes []string) {
	switch {
	case p.Variance == 0 && p.BNorm == 0:
		notes = append(notes, "The response is constant, so there is nothing to explain.")
	case collapsed(m, p):
		notes = append(notes, fmt.Sprintf("The model fits all but %d of the rows exactly, so σ̂ is 0 and each of those counts as outlying. "+
			"If the response has many ties, or the model nearly as many coefficients as rows, use the plain loss.", m.OutlierCount))
	case p.Exact(p.Fit.Residual):
		notes = append(notes, "The fit is exact, so σ̂ is no estimate of the noise.")
		if len(m.Coefficients) == 1 && m.Rows > 2 {
			notes = append(notes, fmt.Sprintf("The column %q alone gives the response, and may be the response itself.", m.Coefficients[0].Name))
		}
	}
	if p.Full {
		notes = append(notes, "The subset has as many columns as best subset allows, half the rows, so it may fit noise or lack columns. "+
			"Use a larger λ, or mcp if so many columns matter.")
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

// explainNull adds a note if λ is at or above λmax. It does not blame λ for a bad response.
func (c *call) explainNull(m *Model, badResponse bool) {
	o, shape := c.options, &c.job.Spec.Shape
	penalised := func(term Coefficient) bool { return o.PenaltyFactors == nil || o.PenaltyFactors[term.Index] > 0 }
	if m.LambdaMax == 0 || m.Lambda < m.LambdaMax || slices.ContainsFunc(m.Coefficients, penalised) {
		return
	}
	note := "No column is selected"
	if len(m.Coefficients) > 0 {
		note = "No penalised column is selected"
	}
	const advice = "Cross-validation (sqrtreg cv, or CrossValidate) tries smaller values."
	// A standardised column has |xⱼᵀb|/‖b‖ ≤ √m, and so has the mean over a group.
	bounded := !o.NoStandardize && o.PenaltyFactors == nil && !c.job.Robust && shape.Custom == nil && !shape.Sorted && !shape.Subset
	switch {
	case bounded && float64(m.Rows) <= m.Lambda*m.Lambda:
		note += fmt.Sprintf(": at λ = %.4g that takes more than λ² = %.3g rows, whatever they hold, and there are %d. %s",
			m.Lambda, m.Lambda*m.Lambda, m.Rows, advice)
	case badResponse:
		note += ", and that may be why."
	default:
		note += fmt.Sprintf(": the first enters below λ = %.4g, and λ is %.4g. %s", m.LambdaMax, m.Lambda, advice)
	}
	m.Notes = append(m.Notes, note)
}
