package activeset

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/driver"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
)

// slope solves the square-root SLOPE problem. The nonzero coefficients lie in clusters of equal
// magnitude. While the clusters keep their members and their order the penalty is linear, and the
// problem is a square-root Lasso with known signs, whose columns are the signed sums of the
// clusters. So one step goes towards the closed form of [lasso], as far as the objective falls.
// Clusters merge where that step ends on a tie, and split where it ends at the closed form.
type slope struct {
	set *driver.Set
	s   *driver.System
	// last is the solution that it gave last, and epoch that of the working set then.
	last  *driver.Solution
	epoch int

	lambda float64
	// weights are by rank, and sums[k] adds up the first k.
	weights, sums []float64
	clusters      []cluster // by falling size
	factor        clusterFactor
	// By slot: the sign, or 0 off the support, and the correlations c − Gβ.
	signs, correlations []float64
	squares             float64 // ‖r‖²

	y, z                []float64 // by position in the factor
	image, ties, values []float64
	slots               []int
	spare               []cluster
	ranked              []entrant
	runs                []run
}

type cluster struct {
	slots      []int
	size, step float64
	// key is that in the factor, or −1 until it has joined.
	key int
}

// resolvedShare of bᵀb is the least ‖r‖² that a Gram matrix gives to enough digits.
const resolvedShare = 1e-8

// SLOPE returns the method for the sorted ℓ1 norm with no ridge. It gives up near an exact fit,
// where each step would gain one tie of thousands.
func SLOPE(set *driver.Set) driver.Method { return &slope{set: set} }

func (p *slope) Traits() driver.Traits {
	return driver.Traits{Route: objective.ActiveSet, Set: p.set, Incremental: true}
}

func (p *slope) Solve(ctx context.Context, e *blas.Engine, t *driver.Task) *driver.Solution {
	if p.set.Len() == 0 { // no column violates anything, and yet the tolerance is not met
		return nil
	}
	p.start(e, t)
	found, mostSolves := &driver.Solution{Met: true}, min(t.MaxSolves, solvesPerColumn*(len(p.signs)+1))
	for settled := len(p.clusters) == 0; p.squares > resolvedShare*p.s.Squares && ctx.Err() == nil; found.Solves++ {
		if settled && !p.split(accuracyShare*t.Target) {
			p.spread(func(c *cluster) float64 { return c.size })
			clear(p.image)
			for k, slot := range p.slots {
				p.image[slot] = p.values[k]
			}
			found.Start = p.set.Nonzeros(p.image)
			p.last, p.epoch = found, p.set.Epoch
			return found
		}
		if found.Solves == mostSolves || p.set.Saturated(len(p.clusters)) || !p.factor.follow(e, p.s.Gram, p.clusters, p.signs) {
			break
		}
		found.Work += float64(len(p.clusters) * (4*len(p.clusters) + len(p.signs)))
		whole := p.aim(e)
		settled = !p.undoSplits() && p.advance(e) && whole
	}
	p.last = nil
	return nil
}

func (p *slope) start(e *blas.Engine, t *driver.Task) {
	n := p.set.Len()
	p.s, p.lambda = p.set.Gram(e, &t.G.Norm), t.G.Lambda
	p.weights, p.s.Positive = t.G.Norm.Sorted.RankWeights()
	p.weights = p.weights[:n] // the columns outside are zero, and take the smallest
	p.sums = append(p.sums[:0], 0)
	for k, weight := range p.weights {
		p.sums = append(p.sums, p.sums[k]+weight)
	}
	slots, values := p.set.Slots(t.From.Support), t.From.Coefficients
	p.correlations, p.image = linsolve.Resize(p.correlations, n), linsolve.Resize(p.image, n)
	p.squares = p.s.Correlate(e, p.correlations, slots, values)
	if t.From == p.last && p.set.Epoch == p.epoch && !t.Afresh {
		p.signs = linsolve.Padded(p.signs, n)
		return
	}

	p.factor.clear()
	p.signs, p.clusters = linsolve.Padded(p.signs[:0], n), p.clusters[:0]
	for k, slot := range slots {
		p.signs[slot] = math.Copysign(1, values[k])
		p.clusters = append(p.clusters, cluster{slots: []int{slot}, size: math.Abs(values[k]), key: -1})
	}
	slices.SortStableFunc(p.clusters, func(a, b cluster) int { return cmp.Compare(b.size, a.size) })
	for k := len(p.clusters) - 2; k >= 0; k-- {
		if p.clusters[k].size == p.clusters[k+1].size {
			p.merge(k)
		}
	}
}

// spread sets slots and values. It gives each member of a cluster a value of that cluster, with its own sign.
func (p *slope) spread(value func(*cluster) float64) {
	p.slots, p.values = p.slots[:0], p.values[:0]
	for k := range p.clusters {
		if x := value(&p.clusters[k]); x != 0 {
			for _, slot := range p.clusters[k].slots {
				p.slots, p.values = append(p.slots, slot), append(p.values, x*p.signs[slot])
			}
		}
	}
}

// aim sets each cluster's step, and reports whether it leads all the way to the closed form.
func (p *slope) aim(e *blas.Engine) (whole bool) {
	r := p.factor.Factor()
	y, z := linsolve.Resize(p.y, r.Rows), linsolve.Resize(p.z, r.Rows)
	p.y, p.z = y, z
	clear(y)
	clear(z)
	now, rank := p.lambda*math.Sqrt(p.squares), 0
	for _, c := range p.clusters {
		position := p.factor.Position(c.key)
		z[position] = p.sums[rank+len(c.slots)] - p.sums[rank]
		rank += len(c.slots)
		for _, slot := range c.slots {
			y[position] += p.signs[slot] * p.correlations[slot]
		}
	}
	e.Trsv(true, r, y)
	e.Trsv(true, r, z)
	best := math.Inf(1)
	if room := 1 - p.lambda*p.lambda*blas.Dot(z, z); room > 0 {
		best = p.lambda * math.Sqrt(max(p.squares-blas.Dot(y, y), 0)/room)
	}
	// Any threshold between the present one and the best gives a direction of descent.
	threshold := min(max(best, stride*now), now/stride)
	blas.Axpy(-threshold, z, y)
	e.Trsv(false, r, y)
	for k := range p.clusters {
		p.clusters[k].step = y[p.factor.Position(p.clusters[k].key)]
	}
	return threshold == best
}

// undoSplits takes back the splits whose parts would move the wrong way, and reports whether
// there were any. Of the splits made together, at least one stays.
func (p *slope) undoSplits() bool {
	before := len(p.clusters)
	p.clusters = slices.DeleteFunc(p.clusters, func(c cluster) bool {
		leaves := c.size == 0 && !(c.step > 0)
		if leaves {
			p.release(c)
		}
		return leaves
	})
	if len(p.clusters) < before {
		return true
	}
	for k := len(p.clusters) - 2; k >= 0; k-- {
		if upper, lower := p.clusters[k], p.clusters[k+1]; upper.size == lower.size && upper.step < lower.step {
			p.merge(k)
		}
	}
	return len(p.clusters) < before
}

func (p *slope) release(c cluster) {
	for _, slot := range c.slots {
		p.signs[slot] = 0
	}
}

// merge joins cluster k and the next.
func (p *slope) merge(k int) {
	c := &p.clusters[k]
	c.slots, c.key = append(slices.Clip(c.slots), p.clusters[k+1].slots...), -1
	p.clusters = slices.Delete(p.clusters, k+1, k+2)
}

// run is a stretch of a cluster's members, by falling correlation, and the sum of their correlations beyond their weights.
type run struct {
	from, to int
	excess   float64
}

func (r run) mean() float64 { return r.excess / float64(r.to-r.from) }

// split divides each cluster as the steepest descent would, lets in new clusters in the same way,
// and reports whether anything changed.
func (p *slope) split(accuracy float64) bool {
	s, threshold, size := p.s, p.lambda*math.Sqrt(p.squares), math.Sqrt(p.s.Squares)
	for _, c := range p.clusters {
		for _, slot := range c.slots {
			size += c.size * s.Norms[slot]
		}
	}
	margin := accuracy*threshold*p.weights[0] + driver.Roundoff*size*slices.Max(s.Norms)
	old, rank := p.clusters, 0
	p.clusters, p.spare = p.spare[:0], old
	for _, c := range old {
		p.ranked = p.ranked[:0]
		for _, slot := range c.slots {
			p.ranked = append(p.ranked, entrant{slot: slot, gain: p.signs[slot] * p.correlations[slot]})
		}
		if runs := p.findRuns(rank, threshold, margin); len(runs) == 1 {
			p.clusters = append(p.clusters, c)
		} else {
			for _, r := range runs {
				p.addCluster(r, c.size)
			}
		}
		rank += len(c.slots)
	}

	p.ranked = p.ranked[:0]
	for slot, sign := range p.signs {
		if size := s.Magnitude(p.correlations[slot]); sign == 0 && s.Norms[slot] > 0 && size > threshold*p.weights[len(p.weights)-1] {
			p.ranked = append(p.ranked, entrant{slot: slot, gain: size})
		}
	}
	runs := p.findRuns(rank, threshold, margin)
	for _, r := range runs[:min(len(runs), room(s.Rank, len(p.clusters)))] {
		if r.mean() > margin {
			for _, c := range p.ranked[r.from:r.to] {
				p.signs[c.slot] = math.Copysign(1, p.correlations[c.slot])
			}
			p.addCluster(r, 0)
		}
	}
	return len(p.clusters) > len(old)
}

// findRuns sorts the correlations, which take the weights from a rank on, and pools adjacent
// violators: each run's mean excess is more than a margin above the next one's.
func (p *slope) findRuns(rank int, threshold, margin float64) []run {
	slices.SortFunc(p.ranked, byFallingGain)
	runs := p.runs[:0]
	for k, c := range p.ranked {
		r := run{k, k + 1, c.gain - threshold*p.weights[rank+k]}
		for ; len(runs) > 0 && runs[len(runs)-1].mean() <= r.mean()+margin; runs = runs[:len(runs)-1] {
			r.from, r.excess = runs[len(runs)-1].from, r.excess+runs[len(runs)-1].excess
		}
		runs = append(runs, r)
	}
	p.runs = runs
	return runs
}

func (p *slope) addCluster(r run, size float64) {
	slots := make([]int, r.to-r.from)
	for k := range slots {
		slots[k] = p.ranked[r.from+k].slot
	}
	p.clusters = append(p.clusters, cluster{slots: slots, size: size, key: -1})
}
