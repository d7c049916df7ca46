package descent

import (
	"math"

	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/objective"
	"github.com/sqrtreg/sqrtreg/internal/ramp"
)

// block is a group of coordinates, or a single one, with the penalty P(‖β_g‖) + l1·‖β_g‖₁.
type block struct {
	members []int
	ramp    ramp.Ramp
	l1      float64
	// The slopes at zero are λ times these.
	l1Weight, weight float64
	// curvature bounds that of ‖r‖²/2 within the block. It is 0 until it is needed.
	curvature float64
}

// partition divides coordinates into blocks.
type partition struct {
	blocks  []block
	members []int
	// By group of the penalty: its place among the blocks plus 1, while they are built.
	places []int
	sizes  []int
}

// divide takes the column of each coordinate.
func (p *partition) divide(g *objective.Function, columns []int) {
	p.blocks, p.sizes = p.blocks[:0], p.sizes[:0]
	p.members = linsolve.Resize(p.members, len(columns))
	if g.Norm.Separable != nil {
		for k, j := range columns {
			p.members[k] = k
			_, _, weight := g.Norm.Blocks.Block(j)
			p.blocks = append(p.blocks, block{members: p.members[k : k+1], weight: weight})
		}
		return
	}
	for _, j := range columns {
		group, l1, l2 := g.Norm.Blocks.Block(j)
		p.places = linsolve.Padded(p.places, group+1)
		if p.places[group] == 0 {
			p.blocks, p.sizes = append(p.blocks, block{l1Weight: l1, weight: l2}), append(p.sizes, 0)
			p.places[group] = len(p.blocks)
		}
		p.sizes[p.places[group]-1]++
	}
	room := p.members
	for b, size := range p.sizes {
		p.blocks[b].members, room = room[:0], room[size:]
		if size == 1 { // then the two norms are the same
			p.blocks[b].weight += p.blocks[b].l1Weight
			p.blocks[b].l1Weight = 0
		}
	}
	for k, j := range columns {
		group, _, _ := g.Norm.Blocks.Block(j)
		b := &p.blocks[p.places[group]-1]
		b.members = append(b.members, k)
	}
	clear(p.places)
}

// price gives each block its penalty under g.
func (p *partition) price(g *objective.Function, columns []int) {
	for k := range p.blocks {
		b := &p.blocks[k]
		b.l1, b.ramp = g.Lambda*b.l1Weight, ramp.Level(g.Lambda*b.weight)
		if g.Norm.Concave != nil {
			b.ramp = g.Norm.Concave.Ramp(columns[b.members[0]], b.ramp.Top)
		}
	}
}

// sweep minimises over each block in turn, with ‖r‖ bounded by ‖r‖²/(2σ) + σ/2 at its present
// value σ. It returns the largest violation that it met, over the slope at zero, and whether any
// coefficient came, went or changed its sign where that matters.
func (d *descent) sweep(accuracy float64) (violation float64, changed bool) {
	sigma := math.Sqrt(d.squares)
	for k := range d.blocks {
		b := &d.blocks[k]
		var off float64
		var moved bool
		if len(b.members) == 1 {
			off, moved = d.stepCoordinate(b, sigma, accuracy)
		} else {
			off, moved = d.stepGroup(b, sigma, accuracy)
		}
		if limit := sigma * (b.ramp.Top + b.l1); off > violation*limit {
			violation = off / limit
		}
		changed = changed || moved
	}
	return violation, changed
}

// stepCoordinate is exact. It returns the violation that it found.
func (d *descent) stepCoordinate(b *block, sigma, accuracy float64) (off float64, changed bool) {
	k, shift := b.members[0], sigma*d.ridge
	old, correlation, limit := d.beta[k], d.space.correlation(k), sigma*b.ramp.Top
	off = d.s.Magnitude(correlation) - limit
	if old != 0 {
		off = math.Abs(correlation - shift*old - math.Copysign(sigma*b.ramp.Slope(math.Abs(old)), old))
	}
	if off <= 0 || old == 0 && off <= accuracy*limit {
		return 0, false
	}
	diagonal := d.s.Norms[k] * d.s.Norms[k]
	inverse := 1 / (diagonal + shift)
	z := (diagonal*old + correlation) * inverse
	next := math.Copysign(b.ramp.Prox(d.s.Magnitude(z), sigma*inverse), z)
	if next == old {
		return off, false
	}
	d.moveTo(k, next, correlation)
	return off, !(next*old > 0)
}

// moveTo sets a coefficient whose column has this correlation.
func (d *descent) moveTo(k int, next, correlation float64) {
	step := next - d.beta[k]
	d.space.move(k, step)
	d.squares += step * (step*d.s.Norms[k]*d.s.Norms[k] - 2*correlation)
	d.beta[k] = next
}

// stepGroup is a proximal gradient step. That is enough to let a group come or go, and the Newton
// steps do the rest. It returns the violation that it found.
func (d *descent) stepGroup(b *block, sigma, accuracy float64) (off float64, changed bool) {
	d.z = linsolve.Resize(d.z, len(b.members))
	length := 0.0
	for i, k := range b.members {
		d.z[i] = d.space.correlation(k) - sigma*d.ridge*d.beta[k]
		length += d.beta[k] * d.beta[k]
	}
	length = math.Sqrt(length)
	off = d.groupViolation(b, sigma, length)
	if off <= accuracy*sigma*(b.ramp.Top+b.l1) {
		return max(off, 0), false
	}

	if b.curvature == 0 {
		b.curvature = d.space.curvature(b.members)
	}
	step := 1 / (b.curvature + sigma*d.ridge)
	for i, k := range b.members {
		z := d.beta[k] + step*d.z[i]
		d.z[i] = math.Copysign(max(d.s.Magnitude(z)-step*sigma*b.l1, 0), z)
	}
	kept := 0.0
	if norm := linsolve.Norm(d.z); norm > 0 {
		kept = b.ramp.Prox(norm, step*sigma) / norm
	}
	for i, k := range b.members {
		if next := kept * d.z[i]; next != d.beta[k] {
			changed = changed || next == 0 || d.beta[k] == 0
			d.moveTo(k, next, d.space.correlation(k))
		}
	}
	return off, changed
}

// groupViolation returns the distance from z, the negative gradient of the smooth part, to the
// subdifferential of a group's penalty. It is negative for a group that is at zero with room to spare.
func (d *descent) groupViolation(b *block, sigma, length float64) float64 {
	squares, shrinkage := 0.0, 0.0
	if length > 0 {
		shrinkage = sigma * b.ramp.Slope(length) / length
	}
	for i, k := range b.members {
		off := max(d.s.Magnitude(d.z[i])-sigma*b.l1, 0)
		if beta := d.beta[k]; beta != 0 {
			off = d.z[i] - shrinkage*beta - math.Copysign(sigma*b.l1, beta)
		}
		squares += off * off
	}
	if length == 0 {
		return math.Sqrt(squares) - sigma*b.ramp.Top
	}
	return math.Sqrt(squares)
}
