package sqrtreg

import "fmt"

// exactBelow is the share of ‖b‖ below which a residual counts as zero.
const exactBelow = 1e-6

// notes explains what may surprise in a model with this norm of the residual.
func (s *sample) notes(residual float64) (notes []string) {
	switch {
	case s.variance == 0 && s.bNorm == 0:
		notes = append(notes, "The response is constant, so there is nothing to explain.")
	case residual <= exactBelow*s.bNorm:
		notes = append(notes, "The fit is exact, so σ̂ is no estimate of the noise.")
	}
	if count := s.view.Redundant(); count > 0 {
		notes = append(notes, fmt.Sprintf(
			"Least squares has no unique solution: an unpenalised column that depends on earlier ones or the intercept gets 0 (%d in all).", count))
	}
	return notes
}

// explainNull is the note on a λ at or above λmax.
func (s *sample) explainNull(lambda float64) string {
	const advice = "Cross-validation (sqrtreg cv, or CrossValidate) tries smaller values."
	// A standardised column has |xⱼᵀb|/‖b‖ ≤ √m, and so has the mean over a group.
	bounded := !s.NoStandardize && s.PenaltyFactors == nil && !s.shape.isCustom && !s.shape.sorted
	if bounded && float64(s.view.Count) <= lambda*lambda {
		return fmt.Sprintf("No column is selected: at λ = %.4g that takes more than λ² = %.3g rows, whatever they hold, and there are %d. %s",
			lambda, lambda*lambda, s.view.Count, advice)
	}
	return fmt.Sprintf("No column is selected: the first enters below λ = %.4g, and λ is %.4g. %s", s.lambdaMax, lambda, advice)
}
