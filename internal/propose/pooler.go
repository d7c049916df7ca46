package propose

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// Pooler solves the square-root SLOPE problem by an active-set method. The nonzero
// coefficients lie in pools of equal magnitude. While the pools keep their members and their
// order the penalty is linear, and the problem is a square-root Lasso with known signs, whose
// columns are the signed sums of the pools. So one step goes towards the closed form of
// [Tracer], as far as the objective falls. Pools merge where that step ends on a tie, and
// split where it ends at the closed form.
//
// The Weights of its System are by rank, not by slot.
type Pooler struct {
	// Solves counts the linear systems of the last Solve, and Work the entries that it read.
	Solves int
	Work   float64

	s      *System
	lambda float64
	pools  []pool // by falling size
	factor poolFactor
	// By slot: the sign, or 0 off the support, and the pull c − Gβ.
	signs, pull []float64
	squares     float64   // ‖r‖²
	sums        []float64 // sums[k] adds up the first k weights

	pulled, pushed []float64 // by position in the factor
	image, ties    []float64
	point          Point
	spare          []pool
	pulls          []entrant
	runs           []run
}

type pool struct {
	slots      []int
	size, step float64
	// position is that in the factor, or −1 until it has joined.
	position int
}

// resolvedShare of bᵀb is the least ‖r‖² that a Gram matrix gives to enough digits.
const resolvedShare = 1e-8

// Solve returns a point that is no worse than the start, valid until the next call, and whether
// it is the solution. It gives up near an exact fit.
func (p *Pooler) Solve(ctx context.Context, e *blas.Engine, s *System, lambda float64, from Point, limits Limits) (at Point, solved bool) {
	p.start(e, s, lambda, from)
	for settled := len(p.pools) == 0; p.squares > resolvedShare*s.Squares && p.Solves < limits.Solves && ctx.Err() == nil; {
		if settled {
			if solved = !p.split(limits.Accuracy); solved {
				break
			}
		}
		if p.Solves++; !p.factor.follow(e, s.Products, p.pools, p.signs) {
			break
		}
		p.Work += float64(len(p.pools) * (4*len(p.pools) + len(p.pull)))
		whole := p.aim(e)
		settled = !p.undoSplits() && p.advance(e) && whole
	}
	return p.spread(func(c *pool) float64 { return c.size }), solved
}

func (p *Pooler) start(e *blas.Engine, s *System, lambda float64, from Point) {
	n := len(s.Norms)
	p.s, p.lambda, p.Solves, p.Work = s, lambda, 0, 0
	p.signs, p.pull, p.image = linsolve.Resize(p.signs, n), linsolve.Resize(p.pull, n), linsolve.Resize(p.image, n)
	p.sums = append(p.sums[:0], 0)
	for k, weight := range s.Weights {
		p.sums = append(p.sums, p.sums[k]+weight)
	}
	clear(p.signs)
	p.pools = p.pools[:0]
	for k, slot := range from.Slots {
		p.signs[slot] = math.Copysign(1, from.Values[k])
		p.pools = append(p.pools, pool{slots: []int{slot}, size: math.Abs(from.Values[k]), position: -1})
	}
	slices.SortStableFunc(p.pools, func(a, b pool) int { return cmp.Compare(b.size, a.size) })
	for k := len(p.pools) - 2; k >= 0; k-- {
		if p.pools[k].size == p.pools[k+1].size {
			p.merge(k)
		}
	}
	p.factor.cholesky.Reset()

	clear(p.pull)
	e.AddRows(s.Products, from.Slots, from.Values, p.pull)
	blas.Scale(-1, p.pull)
	blas.Axpy(1, s.Correlations, p.pull)
	p.squares = s.Squares
	for k, slot := range from.Slots {
		p.squares -= from.Values[k] * (s.Correlations[slot] + p.pull[slot])
	}
}

// spread gives each member of a pool a value of that pool, with its own sign.
func (p *Pooler) spread(value func(*pool) float64) Point {
	at := Point{p.point.Slots[:0], p.point.Values[:0]}
	for k := range p.pools {
		if x := value(&p.pools[k]); x != 0 {
			for _, slot := range p.pools[k].slots {
				at.Slots, at.Values = append(at.Slots, slot), append(at.Values, x*p.signs[slot])
			}
		}
	}
	p.point = at
	return at
}

// aim sets each pool's step, and reports whether it leads all the way to the closed form.
func (p *Pooler) aim(e *blas.Engine) (whole bool) {
	r := p.factor.cholesky.Factor()
	y, z := linsolve.Resize(p.pulled, r.Rows), linsolve.Resize(p.pushed, r.Rows)
	p.pulled, p.pushed = y, z
	clear(y)
	clear(z)
	now, rank := p.lambda*math.Sqrt(p.squares), 0
	for _, c := range p.pools {
		z[c.position] = p.sums[rank+len(c.slots)] - p.sums[rank]
		rank += len(c.slots)
		for _, slot := range c.slots {
			y[c.position] += p.signs[slot] * p.pull[slot]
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
	for k := range p.pools {
		p.pools[k].step = y[p.pools[k].position]
	}
	return threshold == best
}

// undoSplits takes back the splits whose parts would move the wrong way, and reports whether
// there were any. Of the splits made together, at least one stays.
func (p *Pooler) undoSplits() bool {
	before := len(p.pools)
	p.pools = slices.DeleteFunc(p.pools, func(c pool) bool {
		leaves := c.size == 0 && !(c.step > 0)
		if leaves {
			p.release(c)
		}
		return leaves
	})
	if len(p.pools) < before {
		return true
	}
	for k := len(p.pools) - 2; k >= 0; k-- {
		if upper, lower := p.pools[k], p.pools[k+1]; upper.size == lower.size && upper.step < lower.step {
			p.merge(k)
		}
	}
	return len(p.pools) < before
}

func (p *Pooler) release(c pool) {
	for _, slot := range c.slots {
		p.signs[slot] = 0
	}
}

// merge joins pool k and the next.
func (p *Pooler) merge(k int) {
	c := &p.pools[k]
	c.slots, c.position = append(slices.Clip(c.slots), p.pools[k+1].slots...), -1
	p.pools = slices.Delete(p.pools, k+1, k+2)
}

// run is a stretch of a pool's members, by falling pull, and the sum of their pull beyond their weights.
type run struct {
	from, to int
	excess   float64
}

func (r run) mean() float64 { return r.excess / float64(r.to-r.from) }

// split divides each pool as the steepest descent would, lets in new pools in the same way,
// and reports whether anything changed.
func (p *Pooler) split(accuracy float64) bool {
	s, threshold, size := p.s, p.lambda*math.Sqrt(p.squares), math.Sqrt(p.s.Squares)
	for _, c := range p.pools {
		for _, slot := range c.slots {
			size += c.size * s.Norms[slot]
		}
	}
	margin := accuracy*threshold*s.Weights[0] + roundoff*size*slices.Max(s.Norms)
	old, rank := p.pools, 0
	p.pools, p.spare = p.spare[:0], old
	for _, c := range old {
		p.pulls = p.pulls[:0]
		for _, slot := range c.slots {
			p.pulls = append(p.pulls, entrant{slot: slot, gain: p.signs[slot] * p.pull[slot]})
		}
		if runs := p.findRuns(rank, threshold, margin); len(runs) == 1 {
			p.pools = append(p.pools, c)
		} else {
			for _, r := range runs {
				p.addPool(r, c.size)
			}
		}
		rank += len(c.slots)
	}

	p.pulls = p.pulls[:0]
	for slot, sign := range p.signs {
		if pull := s.magnitude(p.pull[slot]); sign == 0 && s.Norms[slot] > 0 && pull > threshold*s.Weights[len(s.Weights)-1] {
			p.pulls = append(p.pulls, entrant{slot: slot, gain: pull})
		}
	}
	runs := p.findRuns(rank, threshold, margin)
	for _, r := range runs[:min(len(runs), room(s.Rank, len(p.pools)))] {
		if r.mean() > margin {
			for _, c := range p.pulls[r.from:r.to] {
				p.signs[c.slot] = math.Copysign(1, p.pull[c.slot])
			}
			p.addPool(r, 0)
		}
	}
	return len(p.pools) > len(old)
}

// findRuns sorts the pulls, which take the weights from a rank on, and pools adjacent
// violators: each run's mean excess is more than a margin above the next one's.
func (p *Pooler) findRuns(rank int, threshold, margin float64) []run {
	slices.SortFunc(p.pulls, byFallingGain)
	runs := p.runs[:0]
	for k, c := range p.pulls {
		r := run{k, k + 1, c.gain - threshold*p.s.Weights[rank+k]}
		for ; len(runs) > 0 && runs[len(runs)-1].mean() <= r.mean()+margin; runs = runs[:len(runs)-1] {
			r.from, r.excess = runs[len(runs)-1].from, r.excess+runs[len(runs)-1].excess
		}
		runs = append(runs, r)
	}
	p.runs = runs
	return runs
}

func (p *Pooler) addPool(r run, size float64) {
	slots := make([]int, r.to-r.from)
	for k := range slots {
		slots[k] = p.pulls[r.from+k].slot
	}
	p.pools = append(p.pools, pool{slots: slots, size: size, position: -1})
}
