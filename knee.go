package sqrtreg

import (
	"math"

	"github.com/sqrtreg/sqrtreg/sparsecore"
)

const (
	// The residual has settled when a round changes it by less than this share,
	// which is far below its own sampling error.
	kneeSettled   = 0.01
	maxKneeRounds = 20
	// leastNoise is the floor of ‖r‖/‖b‖, for data without noise.
	leastNoise = 1e-5
)

// choosePenalty completes the penalty, once for all λ.
func (s *sample) choosePenalty() error {
	switch {
	case s.penalty != nil:
	case s.shape.fold == nil:
		s.penalty = s.norm
	case s.shape.knee > 0:
		s.knee = s.shape.knee
		s.penalty = s.shape.fold(s.norm, s.shape.gamma, s.knee)
	case s.bNorm == 0:
		s.setKnee(1) // the model is zero at any scale
	default:
		return s.estimateKnee()
	}
	return nil
}

// estimateKnee takes the knee scale from the residual of a fit at the pivotal λ:
// first the convex fit, then each folded fit in turn until the residual settles.
func (s *sample) estimateKnee() error {
	penalty, noise := s.norm, math.Inf(1)
	for range maxKneeRounds {
		// A fit that stopped early still has a residual, and the next round goes on from it.
		result, err := s.solve(PMM, penalty, s.pivotalLevel())
		if result == nil {
			return err
		}
		residual := max(result.ResidualNorm, leastNoise*s.bNorm)
		settled := math.Abs(residual-noise) <= kneeSettled*residual
		noise = residual
		penalty = s.setKnee(noise)
		s.cutShort.merge(interruption(s.ctx, "the search for the knee scale"))
		if settled || s.cutShort.interrupted() {
			break
		}
	}
	return nil
}

// setKnee sets sⱼ = ‖r‖/‖xⱼ‖², which is σ̂/√m for a standardised column.
func (s *sample) setKnee(residual float64) sparsecore.Norm {
	s.knee = residual / float64(s.view.Count)
	knees := []float64{s.knee}
	if s.NoStandardize {
		knees = make([]float64, s.columns)
		for j, norm := range s.view.Norms {
			if knees[j] = s.knee; norm > 0 {
				knees[j] = residual / (norm * norm)
			}
		}
	}
	s.penalty = s.shape.fold(s.norm, s.shape.gamma, knees...)
	return s.penalty
}
