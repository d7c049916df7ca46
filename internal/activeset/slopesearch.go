package activeset

import (
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// A search passes at most crossingsPerCluster ties for each cluster, which cost about one solve.
const crossingsPerCluster = 4

// lossRay is ‖r‖² = squares − 2·gain·α + curvature·α² along a step.
type lossRay struct{ squares, gain, curvature float64 }

// minimiser returns the α at which ‖r‖ + slope·α is least. It may be infinite.
func (r lossRay) minimiser(slope float64) float64 {
	if slope*slope >= r.curvature {
		return math.Copysign(math.Inf(1), -slope)
	}
	least := max(r.squares-r.gain*r.gain/r.curvature, 0)
	return r.gain/r.curvature - slope*math.Sqrt(least/r.curvature/(r.curvature-slope*slope))
}

// advance moves to the least objective along the clusters' steps, and reports whether they have kept
// their order. Each time that one cluster overtakes another, the slope of the penalty rises.
func (p *slope) advance(e *blas.Engine) (kept bool) {
	p.spread(func(c *cluster) float64 { return c.step })
	ray := lossRay{squares: p.squares}
	clear(p.image)
	e.AddRows(p.s.Gram, p.slots, p.values, p.image)
	for k, slot := range p.slots {
		ray.gain += p.values[k] * p.correlations[slot]
		ray.curvature += p.values[k] * p.image[slot]
	}
	p.ties = linsolve.Resize(p.ties, len(p.clusters))
	slope, rank := 0.0, 0
	for k, c := range p.clusters {
		slope += p.share(c, rank)
		p.ties[k] = p.tie(k)
		rank += len(c.slots)
	}

	length, ended := 0.0, -1 // the cluster that ends on a tie
	for crossings := 0; ; crossings++ {
		next, at, rank, above := math.Inf(1), -1, 0, 0
		for k, tie := range p.ties {
			if tie < next {
				next, at, rank = tie, k, above
			}
			above += len(p.clusters[k].slots)
		}
		if best := ray.minimiser(slope); !(best > length) || best <= next {
			if best > length && !math.IsInf(best, 1) {
				length, ended = best, -1
			}
			kept = crossings == 0
			break
		}
		length, ended = max(length, next), at
		if at == len(p.clusters)-1 || crossings == crossingsPerCluster*len(p.clusters) {
			break
		}
		upper, lower := p.clusters[at], p.clusters[at+1]
		slope += p.share(lower, rank) + p.share(upper, rank+len(lower.slots)) - p.share(upper, rank) - p.share(lower, rank+len(upper.slots))
		p.clusters[at], p.clusters[at+1] = lower, upper
		for k := max(at-1, 0); k <= at+1; k++ {
			p.ties[k] = p.tie(k)
		}
	}
	p.squares -= length * (2*ray.gain - length*ray.curvature)
	blas.Axpy(-length, p.image, p.correlations)
	p.move(length, ended)
	return kept
}

// share is a cluster's part of the slope of the penalty, if it begins at a rank.
func (p *slope) share(c cluster, rank int) float64 {
	return p.lambda * c.step * (p.sums[rank+len(c.slots)] - p.sums[rank])
}

// tie returns the length at which cluster k meets the next, or zero if it is the last.
func (p *slope) tie(k int) float64 {
	gap, closing := p.clusters[k].size, -p.clusters[k].step
	if k+1 < len(p.clusters) {
		gap, closing = gap-p.clusters[k+1].size, closing+p.clusters[k+1].step
	}
	if closing > 0 {
		return gap / closing
	}
	return math.Inf(1)
}

// move takes a step of some length, at the end of which one cluster may meet the next, or zero.
func (p *slope) move(length float64, meeting int) {
	above := math.Inf(1)
	for k := range p.clusters {
		c := &p.clusters[k]
		c.size = max(min(c.size+length*c.step, above), 0) // rounding must not undo the order
		above = c.size
	}
	switch {
	case meeting < 0:
	case meeting == len(p.clusters)-1:
		p.release(p.clusters[meeting])
		p.clusters = p.clusters[:meeting]
	default:
		p.merge(meeting)
	}
}
