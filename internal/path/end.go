package path

import "slices"

// End says why a grid ended. Package sqrtreg documents the values.
type End string

// The values of an End.
const (
	WholeGrid        = "whole_grid"
	ExactFit         = "exact_fit"
	SmallPenalty     = "small_penalty"
	NoGain           = "no_gain"
	ErrorRises       = "error_rises"
	CriterionSettled = "criterion_settled"
	TooManyNonzeros  = "max_nonzeros"
	Interrupted      = "interrupted"
)

const (
	// patience points in a row must agree that the rest of the grid is of no use.
	patience = 5
	// Fewer will do once the error is steepRise standard errors above the least: that is a
	// run towards an exact fit, whose points cost more than all before them.
	leastPatience, steepRise = 2, 4
	// A path ends where glmnet's default one does: at these shares of the first threshold
	// λ‖r‖, with more columns than rows and otherwise, or at this gain in R² a point.
	wideThreshold, tallThreshold, leastGain = 1e-2, 1e-4, 1e-5
	// The gain is judged while λ falls by this factor, as over 5 points of the default grid.
	gainSpan = 1.4
)

// pathEnd says whether a path may end after these points. With a criterion it ends only
// once no later point could be chosen.
func pathEnd(points []*Point, columns float64, scored bool) End {
	last, least := points[len(points)-1], tallThreshold
	if columns > last.Rows {
		least = wideThreshold
	}
	switch recent := points[max(len(points)-patience, 0):]; {
	case last.Exact(last.ResidualNorm):
		return ExactFit
	case scored && len(recent) == patience && !slices.ContainsFunc(recent, func(p *Point) bool { return !p.tooLargeToScore() }):
		return CriterionSettled
	case scored:
		return WholeGrid
	case last.Lambda*last.ResidualNorm < least*min(points[0].Lambda, last.LambdaMax)*last.BNorm:
		return SmallPenalty
	}
	explained := func(p *Point) float64 { return 1 - p.ResidualNorm/p.BNorm*p.ResidualNorm/p.BNorm }
	for _, earlier := range slices.Backward(points) {
		if earlier.Lambda >= gainSpan*last.Lambda {
			// SCAD and MCP stay flat for long between two entries, so they go by the threshold alone.
			if gain := explained(last) - explained(earlier); !last.Concave && len(last.Support) > 0 && gain < patience*leastGain*explained(last) {
				return NoGain
			}
			break
		}
	}
	return WholeGrid
}

// pastItsLeast reports whether the rest of a curve is of no use.
func (c *Curve) pastItsLeast() bool {
	steep := c.MSE[len(c.MSE)-1] > c.MSE[c.Least]+steepRise*c.SE[c.Least]
	return c.rising() >= patience || steep && c.rising() >= leastPatience
}

// rising counts the last points of a curve that are more than one standard error above
// the least so far.
func (c *Curve) rising() (count int) {
	for _, mse := range slices.Backward(c.MSE) {
		if !(mse > c.MSE[c.Least]+c.SE[c.Least]) {
			break
		}
		count++
	}
	return count
}
