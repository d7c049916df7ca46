package sparsecore

import (
	"fmt"
	"math"
	"slices"
)

// Group returns the norm Σ f_g·(A·‖β_g‖₁ + (1 − A)·√|g|·‖β_g‖₂) over groups g,
// with A = l1Ratio in [0, 1]: the group norm for A = 0, else the sparse-group
// norm. Columns with equal labels form a group, wherever they stand. The
// positive factors f, one a column, must be equal within a group; nil is all 1.
func Group(labels []int, l1Ratio float64, factors []float64) Norm {
	if !(l1Ratio >= 0 && l1Ratio <= 1) {
		return refused{L1(nil), fmt.Errorf("the ℓ1 ratio is %v; it must be in [0, 1]", l1Ratio)}
	}
	if err := checkPositive("group factor", factors, len(labels)); err != nil {
		return refused{L1(nil), err}
	}
	p := partition(labels)
	for g := range p.blocks {
		b := &p.blocks[g]
		factor := 1.0
		if factors != nil {
			factor = factors[b.members[0]]
			for _, j := range b.members {
				if factors[j] != factor {
					return refused{L1(nil), fmt.Errorf("columns %d and %d share a group but have the factors %v and %v",
						b.members[0], j, factor, factors[j])}
				}
			}
		}
		b.l1, b.l2 = factor*l1Ratio, factor*(1-l1Ratio)*math.Sqrt(float64(len(b.members)))
	}
	return p
}

type group struct {
	orthant
	blocks  []block
	blockOf []int
}

// block is one group, with its weights on ‖β_g‖₁ and ‖β_g‖₂.
type block struct {
	members []int
	l1, l2  float64
}

// partition numbers the groups in order of first appearance.
func partition(labels []int) *group {
	p := &group{blockOf: make([]int, len(labels))}
	number := map[int]int{}
	var sizes []int
	for j, label := range labels {
		if j > 0 && label == labels[j-1] {
			p.blockOf[j] = p.blockOf[j-1]
		} else if g, seen := number[label]; seen {
			p.blockOf[j] = g
		} else {
			p.blockOf[j], number[label] = len(sizes), len(sizes)
			sizes = append(sizes, 0)
		}
		sizes[p.blockOf[j]]++
	}
	p.blocks = make([]block, len(sizes))
	p.listMembers(sizes)
	return p
}

func (p *group) listMembers(sizes []int) {
	storage := make([]int, len(p.blockOf))
	for g, size := range sizes {
		p.blocks[g].members, storage = storage[:0:size], storage[size:]
	}
	for j, g := range p.blockOf {
		p.blocks[g].members = append(p.blocks[g].members, j)
	}
}

func (p *group) nonNegative() Norm { return &group{orthant{true}, p.blocks, p.blockOf} }

func (p *group) Check(n int) error {
	if len(p.blockOf) != n {
		return fmt.Errorf("%d group labels for %d columns", len(p.blockOf), n)
	}
	return nil
}

func (p *group) Value(beta []float64) float64 {
	sum := 0.0
	for _, b := range p.blocks {
		absolute := 0.0
		for _, j := range b.members {
			absolute += p.size(beta[j])
		}
		if math.IsInf(absolute, 1) {
			return absolute
		}
		sum += b.l1*absolute + b.l2*blockNorm(beta, b.members)
	}
	return sum
}

func blockNorm(x []float64, members []int) float64 {
	squares := 0.0
	for _, j := range members {
		squares += x[j] * x[j]
	}
	return math.Sqrt(squares)
}

// shrunkNorms returns the ℓ1 and ℓ2 norms of the soft threshold of v_g at t.
func (p *group) shrunkNorms(v []float64, members []int, t float64) (sum, norm float64) {
	for _, j := range members {
		if d := p.magnitude(v[j]) - t; d > 0 {
			sum += d
			norm += d * d
		}
	}
	return sum, math.Sqrt(norm)
}

// Dual is the least t with ‖shrink(v_g, t·l1)‖ ≤ t·l2 in every group. The
// excess is convex and falling in t, so Newton's method climbs to it from below.
func (p *group) Dual(v []float64) float64 {
	t := 0.0
	for _, b := range p.blocks {
		for {
			sum, norm := p.shrunkNorms(v, b.members, t*b.l1)
			if !(norm > t*b.l2) {
				break
			}
			next := t + (norm-t*b.l2)/(b.l1*sum/norm+b.l2)
			if !(next > t) {
				break
			}
			t = next
		}
	}
	return t
}

func (p *group) Prox(dst, z []float64, t float64, jacobian *Factor) {
	for g := range p.blocks {
		p.proxBlock(&p.blocks[g], dst, z, t, jacobian)
	}
}

// ProxEach is Prox with a step of its own for each group.
func (p *group) ProxEach(dst, z, t []float64, jacobian *Factor) {
	for g := range p.blocks {
		p.proxBlock(&p.blocks[g], dst, z, t[p.blocks[g].members[0]], jacobian)
	}
}

// proxBlock soft-thresholds z_g to x, then scales x by 1 − k, k = t·l2/‖x‖. On
// the nonzeros of x the Jacobian is (1 − k)·I + k·xxᵀ/‖x‖², and one column for
// each term keeps P sparse however large the group is.
func (p *group) proxBlock(b *block, dst, z []float64, t float64, jacobian *Factor) {
	for _, j := range b.members {
		dst[j] = p.shrink(z[j], t*b.l1)
	}
	norm := blockNorm(dst, b.members)
	if !(norm > t*b.l2) {
		for _, j := range b.members {
			dst[j] = 0
		}
		return
	}
	k, kept := t*b.l2/norm, (norm-t*b.l2)/norm
	if jacobian != nil {
		b.addFactor(jacobian, dst, math.Sqrt(kept), math.Sqrt(k)/norm)
	}
	for _, j := range b.members {
		dst[j] *= kept
	}
}

func (b *block) addFactor(jacobian *Factor, x []float64, diagonal, radial float64) {
	if len(b.members) == 1 {
		jacobian.addSingle(b.members[0], 1)
		return
	}
	for _, j := range b.members {
		if x[j] != 0 {
			jacobian.addSingle(j, diagonal)
		}
	}
	for _, j := range b.members {
		if x[j] != 0 {
			jacobian.put(j, radial*x[j])
		}
	}
	jacobian.endColumn()
}

// Equalise replaces each value by the mean over its group.
func (p *group) Equalise(values []float64) {
	for _, b := range p.blocks {
		sum := 0.0
		for _, j := range b.members {
			sum += values[j]
		}
		for _, j := range b.members {
			values[j] = sum / float64(len(b.members))
		}
	}
}

// Block returns the group of a column, and its weights.
func (p *group) Block(column int) (number int, l1, l2 float64) {
	number = p.blockOf[column]
	return number, p.blocks[number].l1, p.blocks[number].l2
}

// Complete returns all columns of the groups of some columns, in increasing order.
func (p *group) Complete(columns []int) (whole []int) {
	used := make([]bool, len(p.blocks))
	for _, j := range columns {
		if g := p.blockOf[j]; !used[g] {
			used[g] = true
			whole = append(whole, p.blocks[g].members...)
		}
	}
	slices.Sort(whole)
	return whole
}

func (p *group) Restrict(columns []int) Norm {
	part := &group{orthant: p.orthant, blockOf: make([]int, len(columns))}
	numbers, sizes := make([]int32, len(p.blocks)), make([]int, 0, len(columns)) // a number is 1 more than its group's
	part.blocks = make([]block, 0, min(len(columns), len(p.blocks)))
	for k, j := range columns {
		g := p.blockOf[j]
		if numbers[g] == 0 {
			part.blocks, sizes = append(part.blocks, p.blocks[g]), append(sizes, 0)
			numbers[g] = int32(len(sizes))
		}
		part.blockOf[k] = int(numbers[g]) - 1
		sizes[part.blockOf[k]]++
	}
	part.listMembers(sizes)
	return part
}

// Slack is the room left in a group's constraint, plus the room below the soft
// threshold while no member has reached it, over the norm of the group's columns.
func (p *group) Slack(dst, v, columnNorms []float64, lambda float64) {
	for _, b := range p.blocks {
		_, norm := p.shrunkNorms(v, b.members, lambda*b.l1)
		room := lambda*b.l2 - norm
		if norm == 0 {
			largest := 0.0
			for _, j := range b.members {
				largest = max(largest, p.magnitude(v[j]))
			}
			room += lambda*b.l1 - largest
		}
		room /= blockNorm(columnNorms, b.members)
		for _, j := range b.members {
			dst[j] = room
		}
	}
}

// Derivatives gives the gradient and the Hessian of λp on the support of β.
func (p *group) Derivatives(gradient, beta []float64, lambda float64, addHessian func(i, j int, h float64)) {
	for _, b := range p.blocks {
		radialDerivatives(gradient, beta, b.members, lambda*b.l2, 0, addHessian)
		for _, j := range b.members {
			gradient[j] += math.Copysign(lambda*b.l1, beta[j])
		}
	}
}

// radialDerivatives differentiates f(‖β_g‖), given f′ and f″. With e = β_g/‖β_g‖
// the gradient is f′·e and the Hessian is f″·eeᵀ + f′·(I − eeᵀ)/‖β_g‖.
func radialDerivatives(gradient, beta []float64, members []int, slope, curvature float64, addHessian func(i, j int, h float64)) {
	norm := blockNorm(beta, members)
	for _, i := range members {
		gradient[i] = 0
		if beta[i] == 0 {
			continue
		}
		gradient[i] = slope * beta[i] / norm
		if addHessian == nil {
			continue
		}
		for _, j := range members {
			if beta[j] == 0 {
				continue
			}
			along := beta[i] / norm * (beta[j] / norm)
			across := -along
			if i == j {
				across++
			}
			addHessian(i, j, curvature*along+slope/norm*across)
		}
	}
}

func (p *group) eachBlock(_ int, visit func(members []int, weight float64)) {
	for _, b := range p.blocks {
		visit(b.members, b.l2)
	}
}
