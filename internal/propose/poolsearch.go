package propose

import (
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// A search passes at most crossingsPerPool ties for each pool, which cost about one solve.
const crossingsPerPool = 4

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

// advance moves to the least objective along the pools' steps, and reports whether they have kept
// their order. Each time that one pool overtakes another, the slope of the penalty rises.
func (p *Pooler) advance(e *blas.Engine) (kept bool) {
	step, ray := p.spread(func(c *pool) float64 { return c.step }), lossRay{squares: p.squares}
	clear(p.image)
	e.AddRows(p.s.Products, step.Slots, step.Values, p.image)
	for k, slot := range step.Slots {
		ray.gain += step.Values[k] * p.pull[slot]
		ray.curvature += step.Values[k] * p.image[slot]
	}
	p.ties = linsolve.Resize(p.ties, len(p.pools))
	slope, rank := 0.0, 0
	for k, c := range p.pools {
		slope += p.share(c, rank)
		p.ties[k], rank = p.tie(k), rank+len(c.slots)
	}

	length, ended := 0.0, -1 // the pool that ends on a tie
	for crossings := 0; ; crossings++ {
		next, at, rank, above := math.Inf(1), -1, 0, 0
		for k, tie := range p.ties {
			if tie < next {
				next, at, rank = tie, k, above
			}
			above += len(p.pools[k].slots)
		}
		if best := ray.minimiser(slope); !(best > length) || best <= next {
			if best > length && !math.IsInf(best, 1) {
				length, ended = best, -1
			}
			kept = crossings == 0
			break
		}
		if length, ended = max(length, next), at; at == len(p.pools)-1 || crossings == crossingsPerPool*len(p.pools) {
			break
		}
		upper, lower := p.pools[at], p.pools[at+1]
		slope += p.share(lower, rank) + p.share(upper, rank+len(lower.slots)) - p.share(upper, rank) - p.share(lower, rank+len(upper.slots))
		p.pools[at], p.pools[at+1] = lower, upper
		for k := max(at-1, 0); k <= at+1; k++ {
			p.ties[k] = p.tie(k)
		}
	}
	p.squares -= length * (2*ray.gain - length*ray.curvature)
	blas.Axpy(-length, p.image, p.pull)
	p.move(length, ended)
	return kept
}

// share is a pool's part of the slope of the penalty, if it begins at a rank.
func (p *Pooler) share(c pool, rank int) float64 {
	return p.lambda * c.step * (p.sums[rank+len(c.slots)] - p.sums[rank])
}

// tie returns the length at which pool k meets the next, or zero if it is the last.
func (p *Pooler) tie(k int) float64 {
	gap, closing := p.pools[k].size, -p.pools[k].step
	if k+1 < len(p.pools) {
		gap, closing = gap-p.pools[k+1].size, closing+p.pools[k+1].step
	}
	if closing > 0 {
		return gap / closing
	}
	return math.Inf(1)
}

// move takes a step of some length, at the end of which one pool may meet the next, or zero.
func (p *Pooler) move(length float64, meeting int) {
	above := math.Inf(1)
	for k := range p.pools {
		c := &p.pools[k]
		c.size = max(min(c.size+length*c.step, above), 0) // rounding must not undo the order
		above = c.size
	}
	switch {
	case meeting < 0:
	case meeting == len(p.pools)-1:
		p.release(p.pools[meeting])
		p.pools = p.pools[:meeting]
	default:
		p.merge(meeting)
	}
}

// poolFactor is the Cholesky factor of the products of the pools' columns.
type poolFactor struct {
	cholesky linsolve.Cholesky
	// owners is by position: the pool there, or one of the two marks.
	owners, kept    []int
	signs, products []float64
}

const (
	vacated, deleted = -1, -2
	// poolJitter, relative to the diagonal, lets dependent pools be factored. A step then
	// runs along their dependence until it meets a tie.
	poolJitter = 1e-12
)

// follow deletes the pools that are gone and appends the new ones. It reports false if
// rounding error is in the way.
func (f *poolFactor) follow(e *blas.Engine, products blas.Matrix, pools []pool, signs []float64) bool {
	f.vacate(pools)
	old := len(f.owners)
	for k := range pools {
		if pools[k].position < 0 {
			pools[k].position, f.owners = len(f.owners), append(f.owners, k)
		}
	}
	border := f.cholesky.Border(len(f.owners) - old)
	for k, owner := range f.owners[old:] {
		members, diagonal := pools[owner].slots, 0.0
		f.signs, f.products = f.signs[:0], linsolve.Resize(f.products, len(signs))
		for _, slot := range members {
			f.signs, diagonal = append(f.signs, signs[slot]), diagonal+products.Row(slot)[slot]
		}
		clear(f.products)
		e.AddRows(products, members, f.signs, f.products)
		blas.Mul(f.products, f.products, signs)
		for i, other := range f.owners[:old+k+1] {
			sum := 0.0
			if other >= 0 {
				for _, slot := range pools[other].slots {
					sum += f.products[slot]
				}
			}
			border.Data[i*border.Stride+k] = sum
		}
		border.Row(old + k)[k] += poolJitter * diagonal
	}
	return f.cholesky.Extend(e, border.Cols)
}

// vacate deletes the positions that no pool holds, and closes them up once they are many.
func (f *poolFactor) vacate(pools []pool) {
	f.owners = f.owners[:f.cholesky.Len()]
	for position, owner := range f.owners {
		f.owners[position] = min(owner, vacated)
	}
	for k, c := range pools {
		if c.position >= 0 {
			f.owners[c.position] = k
		}
	}
	f.kept = f.kept[:0]
	for position, owner := range slices.Backward(f.owners) {
		switch {
		case owner >= 0:
			f.kept = append(f.kept, position)
		case len(f.kept) == 0:
			f.cholesky.Truncate(1)
			f.owners = f.owners[:position]
		case owner == vacated:
			f.cholesky.Delete(position)
			f.owners[position] = deleted
		}
	}
	if float64(len(f.owners)-len(f.kept)) <= holeShare*float64(len(f.owners)) {
		return
	}
	slices.Reverse(f.kept)
	f.cholesky.Keep(f.kept)
	f.owners = slices.DeleteFunc(f.owners, func(owner int) bool { return owner < 0 })
	for position, owner := range f.owners {
		pools[owner].position = position
	}
}
