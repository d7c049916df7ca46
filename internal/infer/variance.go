package infer

import (
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Noise is what the errors allow for.
type Noise int

// Clustered needs Job.Clusters, and Serial takes Job.Lags.
const (
	Classical Noise = iota
	Uneven
	Clustered
	Serial
)

// DefaultLags is the reach of Newey and West's errors for so many rows: ¾·√rows.
func DefaultLags(rows int) int { return min(int(0.75*math.Sqrt(float64(rows))), rows-1) }

// rowFit is an estimate row by row: its weights, and the residuals, the rank and perhaps the
// leverages of least squares on the column and its controls.
type rowFit struct {
	w, residual, leverage []float64
	rank                  int
}

// takesLeverages reports HC3 errors. Under absorbed effects these would be far too large, since
// two periods give every row a leverage of ½, so a correction for df takes their place.
func (s *study) takesLeverages() bool { return s.Noise == Uneven && s.effects == nil }

// restsOnZeroResidual reports a row of some weight that may have a leverage of 1.
func (f rowFit) restsOnZeroResidual() bool {
	heavy := negligible * blas.Dot(f.w, f.w)
	zero := negligible * linsolve.Norm(f.residual) / math.Sqrt(float64(len(f.w)))
	for i, w := range f.w {
		if w*w > heavy && math.Abs(f.residual[i]) <= zero {
			return true
		}
	}
	return false
}

// conclude gives a coefficient of a standardised column its standard error and its units.
func (t *estimator) conclude(j int, controls []int, value float64, fit rowFit) Estimate {
	noise := blas.Dot(fit.residual, fit.residual)
	if math.Sqrt(noise) <= negligible*linsolve.Norm(t.Given.B) {
		return notEstimable(j, controls, "the response is fitted exactly, which leaves no noise to measure")
	}
	spare := t.Given.Total - float64(t.fixed+fit.rank)
	c := Estimate{Column: j, Controls: controls, DF: spare, spare: spare}
	classical := blas.Dot(fit.w, fit.w) * noise / spare
	variance := classical
	if t.Noise != Classical {
		if !t.score(fit) {
			return notEstimable(j, controls, "it rests on a row that is fitted exactly, whose noise only classical errors can judge")
		}
		variance = t.robustVariance(&c, fit)
		c.carriers = t.carriers(fit.w)
	}
	if variance <= negligible*negligible*classical {
		return notEstimable(j, controls, "the "+t.unit()+"s that it rests on are fitted exactly, which leaves no noise to measure")
	}
	scale := t.Given.Scale(j)
	c.Value, c.SE = scale*value, scale*math.Sqrt(variance)
	return c
}

// score sets the scores wᵢeᵢ, which HC3 divides by 1 − hᵢ. It fails if a row of some weight has a leverage of 1.
func (t *estimator) score(fit rowFit) (ok bool) {
	t.scores = linsolve.Resize(t.scores, len(fit.w))
	blas.Mul(t.scores, fit.w, fit.residual)
	heavy := negligible * blas.Dot(fit.w, fit.w)
	for i, leverage := range fit.leverage {
		switch left := 1 - leverage/t.repeats(i); {
		case left <= negligible && fit.w[i]*fit.w[i] > heavy:
			return false
		case left <= negligible: // a control singles this row out
			t.scores[i] = 0
		case t.takesLeverages():
			t.scores[i] /= left
		}
	}
	return true
}

// robustVariance sums the scores as the noise requires.
func (t *estimator) robustVariance(c *Estimate, fit rowFit) (variance float64) {
	switch t.Noise {
	case Clustered:
		c.DF = float64(t.fewestClusters() - 1)
		variance, c.oneWay = t.clusteredVariance()
		return variance * (t.Given.Total - 1) / (c.spare + float64(t.nested))
	case Serial:
		// The variance is about as noisy as a mean of m/Σk² squares, where k are the lags' weights.
		window := float64(t.Lags + 1)
		c.DF = min(c.spare, math.Floor(t.Given.Total*3*window/(2*window*window+1)))
		return t.serialVariance() * t.Given.Total / c.spare
	}
	for i, score := range t.scores {
		variance += score * score / t.repeats(i)
	}
	if t.takesLeverages() && fit.leverage != nil {
		return variance
	}
	return variance * t.Given.Total / c.spare
}

// clusteredVariance sums the squared scores of the clusters, times G/(G − 1). Two ways give
// V_A + V_B − V_{A∩B} (Cameron, Gelbach and Miller, 2011), or if that is not positive the larger of the two.
func (t *estimator) clusteredVariance() (variance float64, oneWay bool) {
	squares := func(g grouping) float64 {
		sums := g.sums(t.scores)
		return blas.Dot(sums, sums)
	}
	factor := func(clusters int) float64 { return float64(clusters) / float64(clusters-1) }
	first := squares(t.clusters[0])
	if len(t.clusters) == 1 {
		return factor(t.clusters[0].count) * first, false
	}
	second := squares(t.clusters[1])
	if both := first + second - squares(t.cells); both > negligible*(first+second) {
		return factor(t.fewestClusters()) * both, false
	}
	return max(factor(t.clusters[0].count)*first, factor(t.clusters[1].count)*second), true
}

// serialVariance is Newey and West's sum. Two scores l rows apart share L + 1 − l windows of
// L + 1 rows, so the squared sums of all windows give it in one pass, whatever L is.
func (t *estimator) serialVariance() (variance float64) {
	scores := t.scores[:0]
	for i, score := range t.scores {
		if t.root[i] > 0 {
			scores = append(scores, score)
		}
	}
	window, sum := t.Lags+1, 0.0
	for last := range len(scores) + t.Lags {
		if last < len(scores) {
			sum += scores[last]
		}
		if last >= window {
			sum -= scores[last-window]
		}
		variance += sum * sum
	}
	return variance / float64(window)
}

// carriers returns (Σa)²/Σa², where a is the sum of w² over a row or a cluster. That is
// their number if all carry the same weight, and 1 if one carries it all. It overwrites the scores.
func (t *estimator) carriers(w []float64) float64 {
	shares, fourth := t.scores, 0.0
	blas.Mul(shares, w, w)
	blas.Scale(1/blas.Dot(w, w), shares)
	for i, share := range shares {
		fourth += share * share / t.repeats(i)
	}
	for _, g := range t.clusters {
		sums := g.sums(shares)
		fourth = max(fourth, blas.Dot(sums, sums))
	}
	return 1 / fourth
}

// numberClusters sets the clusters, their cells, and the rank that the effects nested in them
// have beyond the intercept. The sum over a cluster does not feel the loss of that rank.
func (s *study) numberClusters(ctx context.Context) error {
	for _, labels := range s.Clusters {
		g := newGrouping(labels, s.Given.Weight)
		if g.count == 1 {
			return fault.Input("all rows are in one cluster; clustered errors need at least 2, and many to be reliable")
		}
		s.clusters = append(s.clusters, g)
	}
	if len(s.clusters) == 2 {
		s.cells = s.clusters[0].crossed(s.clusters[1], s.Given.Weight)
	}
	if s.effects == nil {
		return nil
	}
	var nested []grouping
	for _, g := range s.effects.groupings {
		if slices.ContainsFunc(s.clusters, func(c grouping) bool { return g.isNestedIn(c, s.root) }) {
			nested = append(nested, g)
		}
	}
	switch {
	case len(nested) == 1:
		s.nested = nested[0].count - 1
	case len(nested) > 1:
		s.nested = newEffects(ctx, nested, s.root).rank - 1
	}
	return nil
}

func (s *study) fewestClusters() int {
	return min(s.clusters[0].count, s.clusters[len(s.clusters)-1].count)
}

// repeats returns the number of rows that row i stands for. A row of weight 0 is all
// zero, so any number will do.
func (s *study) repeats(i int) float64 {
	if s.Counts {
		return max(s.Given.Weight(i), 1)
	}
	return 1
}
