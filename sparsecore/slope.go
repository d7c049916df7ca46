package sparsecore

import (
	"fmt"
	"math"
	"slices"
	"sync"
)

// SLOPE returns the sorted ℓ1 norm Σ wⱼ·|β|₍ⱼ₎, where |β|₍₁₎ is the largest
// magnitude. The weights, one a column, must not increase; the first must be
// positive and none negative.
func SLOPE(weights []float64) Norm { return &slope{weights: weights} }

type slope struct {
	orthant
	weights []float64
}

type entry struct {
	size  float64
	index int
}

// cluster is a run of sorted entries that the prox gives one magnitude.
type cluster struct {
	end   int
	count float64
	sum   float64
}

// sortSpace is pooled, so that a Newton step allocates nothing and one norm can
// still serve several fits at once.
type sortSpace struct {
	entries, spare []entry
	ends           []int
	clusters       []cluster
}

var sortSpaces = sync.Pool{New: func() any { return new(sortSpace) }}

func (p *slope) nonNegative() Norm { return &slope{orthant{true}, p.weights} }

func (p *slope) Check(n int) error {
	if len(p.weights) != n {
		return fmt.Errorf("%d SLOPE weights for %d columns", len(p.weights), n)
	}
	for j, w := range p.weights {
		if !(w >= 0) || math.IsInf(w, 1) || (j == 0 && w == 0) {
			return fmt.Errorf("SLOPE weight %d is %v; all must be finite and at least 0, and the first positive", j, w)
		}
		if j > 0 && w > p.weights[j-1] {
			return fmt.Errorf("SLOPE weight %d is %v, above the %v before it; they must not increase", j, w, p.weights[j-1])
		}
	}
	return nil
}

// leading keeps the entries of v that can add to a partial sum of |v|₍ⱼ₎ − t·wⱼ.
// If k entries remain, those at or below t·w_k cannot; repeating that shrinks k,
// and usually leaves little to sort.
func (p *slope) leading(space *sortSpace, v []float64, t float64) []entry {
	kept := space.entries[:0]
	if len(v) == 0 {
		return kept
	}
	floor := t * p.weights[len(v)-1]
	for j, x := range v {
		if size := p.magnitude(x); size > floor {
			kept = append(kept, entry{size, j})
		}
	}
	space.entries = kept
	for len(kept) > 0 {
		before := len(kept)
		floor = t * p.weights[before-1]
		kept = slices.DeleteFunc(kept, func(e entry) bool { return e.size <= floor })
		if len(kept) >= before-before/16 { // too little gain for another sweep
			break
		}
	}
	return kept
}

func (p *slope) sorted(space *sortSpace, v []float64, t float64) []entry {
	return space.sort(p.leading(space, v, t))
}

func (p *slope) Value(beta []float64) float64 {
	if p.positive && slices.ContainsFunc(beta, func(b float64) bool { return b < 0 }) {
		return math.Inf(1)
	}
	space := sortSpaces.Get().(*sortSpace)
	defer sortSpaces.Put(space)
	sum := 0.0
	for k, e := range p.sorted(space, beta, 0) {
		sum += p.weights[k] * e.size
	}
	return sum
}

// Dual is the largest ratio of a partial sum of |v|₍ⱼ₎ to that of the weights.
func (p *slope) Dual(v []float64) float64 {
	dual := (&l1{orthant: p.orthant}).Dual(v)
	if dual == 0 {
		return 0
	}
	dual /= p.weights[0]
	space := sortSpaces.Get().(*sortSpace)
	defer sortSpaces.Put(space)
	sizes, weights := 0.0, 0.0
	for k, e := range p.sorted(space, v, dual) {
		sizes += e.size
		weights += p.weights[k]
		dual = max(dual, sizes/weights)
	}
	return dual
}

// Prox fits a falling sequence to |z|₍ⱼ₎ − t·wⱼ by pooling adjacent violators.
// Its Jacobian averages over each nonzero cluster.
func (p *slope) Prox(dst, z []float64, t float64, jacobian *Factor) {
	space := sortSpaces.Get().(*sortSpace)
	defer sortSpaces.Put(space)
	entries, clusters := p.sorted(space, z, t), space.clusters[:0]
	for k, e := range entries {
		c := cluster{k + 1, 1, e.size - t*p.weights[k]}
		for len(clusters) > 0 {
			last := clusters[len(clusters)-1]
			if last.sum*c.count >= c.sum*last.count {
				break
			}
			c.count, c.sum = c.count+last.count, c.sum+last.sum
			clusters = clusters[:len(clusters)-1]
		}
		clusters = append(clusters, c)
	}
	space.clusters = clusters

	clear(dst)
	start := 0
	for _, c := range clusters {
		if c.sum <= 0 {
			break
		}
		size, share := c.sum/c.count, 1/math.Sqrt(c.count)
		for _, e := range entries[start:c.end] {
			dst[e.index] = math.Copysign(size, z[e.index])
			if jacobian != nil {
				jacobian.put(e.index, math.Copysign(share, z[e.index]))
			}
		}
		if jacobian != nil {
			jacobian.endColumn()
		}
		start = c.end
	}
}

// RankWeights marks a norm that is linear while the magnitudes keep their order.
func (p *slope) RankWeights() (w []float64, positive bool) { return p.weights, p.positive }

// Restrict keeps the largest weights, since zeros take the smallest.
func (p *slope) Restrict(columns []int) Norm { return &slope{p.orthant, p.weights[:len(columns)]} }

// Slack measures each column against the weight of the last rank that can matter.
// Those beyond it enter by |vⱼ|, whatever their norms, since that is how p* ranks them.
func (p *slope) Slack(dst, v, columnNorms []float64, lambda float64) {
	if len(v) == 0 {
		return
	}
	space := sortSpaces.Get().(*sortSpace)
	defer sortSpaces.Put(space)
	rank := max(len(p.leading(space, v, lambda)), 1)
	// A zero column stays out, at +Inf, even under a weight of zero.
	level := max(lambda*p.weights[rank-1], math.SmallestNonzeroFloat64)
	for j, x := range v {
		dst[j] = level - p.magnitude(x)
		if dst[j] > 0 {
			dst[j] /= columnNorms[j]
		}
	}
}
