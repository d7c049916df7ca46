package tuning

import (
	"math"

	"github.com/sqrtreg/sqrtreg/internal/penalty"
	"github.com/sqrtreg/sqrtreg/internal/problem"
)

const (
	// The residual has settled when a round changes it by less than this share,
	// which is far below its own sampling error.
	kneeSettled   = 0.01
	maxKneeRounds = 20
	// leastNoise is the floor of ‖r‖/‖b‖, for data without noise.
	leastNoise = 1e-5
)

// Complete returns a problem's whole penalty and its knee scale, NaN if it has none.
// A scale that is not given comes from the residual at the pivotal λ: first under the
// convex penalty, then under each bent one in turn until the residual settles. The
// function residual makes those fits, and says whether to go on.
func Complete(p *problem.Problem, residual func(penalty.Norm) (norm float64, more bool)) (whole penalty.Norm, knee float64) {
	switch shape := &p.Spec.Shape; {
	case shape.Bend == nil:
		return p.Spec.Norm, math.NaN()
	case shape.Knee > 0:
		return p.Spec.Bent(shape.Knee), shape.Knee
	case p.BNorm == 0:
		return bentAt(p, 1) // the model is zero at any scale
	}
	whole = p.Spec.Norm
	for round, before := 0, math.Inf(1); round < maxKneeRounds; round++ {
		noise, more := residual(whole)
		noise = max(noise, leastNoise*p.BNorm)
		whole, knee = bentAt(p, noise)
		if !more || math.Abs(noise-before) <= kneeSettled*noise {
			break
		}
		before = noise
	}
	return whole, knee
}

// bentAt sets sⱼ = ‖r‖/‖xⱼ‖², which is σ̂/√m for a standardised column.
func bentAt(p *problem.Problem, residual float64) (whole penalty.Norm, knee float64) {
	knee = residual / p.Rows
	if p.Spec.Standardize {
		return p.Spec.Bent(knee), knee
	}
	knees := make([]float64, p.Spec.Columns)
	for j, norm := range p.Norms {
		knees[j] = knee
		if norm > 0 {
			knees[j] = residual / (norm * norm)
		}
	}
	return p.Spec.Bent(knees...), knee
}
