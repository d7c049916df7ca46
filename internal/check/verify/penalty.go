package verify

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// Fold names the concave part of a penalty.
type Fold string

// The folds. The empty one leaves the penalty convex.
const (
	SCAD Fold = "SCAD"
	MCP  Fold = "MCP"
)

// Penalty describes a penalty by its parameters. The zero value is the ℓ1 norm.
type Penalty struct {
	// Weights are those of the ℓ1 norm, the group factors, or SLOPE's. Nil is all 1.
	Weights []float64
	// Labels, if not nil, make it a group norm with this ℓ1 share.
	Labels  []int
	L1Ratio float64
	// Sorted makes it SLOPE.
	Sorted   bool
	Positive bool

	Fold  Fold
	Gamma float64
	// Knees holds no knee scale, one, or one a column.
	Knees []float64
}

// Build returns the solver's form of the penalty. Nothing else here uses it.
func (p Penalty) Build() sparsecore.Norm {
	norm := sparsecore.L1(p.Weights)
	switch {
	case p.Sorted:
		norm = sparsecore.SLOPE(p.Weights)
	case p.Labels != nil:
		norm = sparsecore.Group(p.Labels, p.L1Ratio, p.Weights)
	}
	switch p.Fold {
	case SCAD:
		norm = sparsecore.SCAD(norm, p.Gamma, p.Knees...)
	case MCP:
		norm = sparsecore.MCP(norm, p.Gamma, p.Knees...)
	}
	if p.Positive {
		norm = sparsecore.NonNegative(norm)
	}
	return norm
}

// block is one term l1·‖β_g‖₁ + l2·‖β_g‖₂ of a norm other than SLOPE.
type block struct {
	members []int
	l1, l2  float64
}

func (p Penalty) weight(j int) float64 {
	if p.Weights == nil {
		return 1
	}
	return p.Weights[j]
}

func (p Penalty) blocks(n int) []block {
	var blocks []block
	number := map[int]int{}
	columns := make([]int, n)
	for j := range columns {
		columns[j] = j
		weight := p.weight(j)
		if p.Labels == nil {
			blocks = append(blocks, block{columns[j : j+1], 0, weight})
			continue
		}
		if _, seen := number[p.Labels[j]]; !seen {
			number[p.Labels[j]] = len(blocks)
			blocks = append(blocks, block{l1: weight * p.L1Ratio})
		}
		b := &blocks[number[p.Labels[j]]]
		b.members = append(b.members, j)
		b.l2 = weight * (1 - p.L1Ratio) * math.Sqrt(float64(len(b.members)))
	}
	return blocks
}

// excess returns the Euclidean norm of (sizes − t)₊ over the block.
func (b block) excess(sizes []float64, t float64) float64 {
	squares := 0.0
	for _, j := range b.members {
		if d := sizes[j] - t; d > 0 {
			squares += d * d
		}
	}
	return math.Sqrt(squares)
}

// sizes returns |v|, or v₊ under β ≥ 0.
func (p Penalty) sizes(v []float64) []float64 {
	sizes := make([]float64, len(v))
	for j, x := range v {
		if x > 0 || !p.Positive {
			sizes[j] = math.Abs(x)
		}
	}
	return sizes
}

// falling returns the indices that sort sizes from the largest down.
func falling(sizes []float64) []int {
	order := make([]int, len(sizes))
	for j := range order {
		order[j] = j
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(sizes[j], sizes[i]) })
	return order
}

func (p Penalty) forbids(beta []float64) bool {
	return p.Positive && slices.ContainsFunc(beta, func(b float64) bool { return b < 0 })
}

// Norm returns p(β), and +Inf where β ≥ 0 is asked for and broken.
func (p Penalty) Norm(beta []float64) float64 {
	if p.forbids(beta) {
		return math.Inf(1)
	}
	sizes, total := p.sizes(beta), 0.0
	if p.Sorted {
		for rank, j := range falling(sizes) {
			total += p.Weights[rank] * sizes[j]
		}
		return total
	}
	for _, b := range p.blocks(len(beta)) {
		total += b.l2 * b.excess(sizes, 0)
		for _, j := range b.members {
			total += b.l1 * sizes[j]
		}
	}
	return total
}

// Dual returns p*(v), the least t for which v lies in t·∂p(0).
func (p Penalty) Dual(v []float64) float64 {
	sizes, dual := p.sizes(v), 0.0
	if p.Sorted {
		sum, weights := 0.0, 0.0
		for rank, j := range falling(sizes) {
			sum, weights = sum+sizes[j], weights+p.Weights[rank]
			dual = max(dual, sum/weights)
		}
		return dual
	}
	// In a block, ∂p(0) is a box of side l1 plus a ball of radius l2.
	for _, b := range p.blocks(len(v)) {
		inside := func(t float64) bool { return b.excess(sizes, t*b.l1) <= t*b.l2 }
		if inside(dual) {
			continue
		}
		low, high := dual, 2*b.excess(sizes, 0)/max(b.l1, b.l2)
		for middle := (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2 {
			if inside(middle) {
				high = middle
			} else {
				low = middle
			}
		}
		dual = high
	}
	return dual
}

// Prox returns the minimiser of t·p(x) + ½‖x − z‖².
func (p Penalty) Prox(z []float64, t float64) []float64 {
	sizes, x := p.sizes(z), make([]float64, len(z))
	if p.Sorted {
		// The falling sequence nearest to sizes − t·w starts with the prefix of largest mean.
		order := falling(sizes)
		for start := 0; start < len(order); {
			sum, mean, end := 0.0, 0.0, len(order)
			for rank := start; rank < len(order); rank++ {
				sum += sizes[order[rank]] - t*p.Weights[rank]
				if candidate := sum / float64(rank-start+1); candidate > mean {
					mean, end = candidate, rank+1
				}
			}
			for ; start < end; start++ {
				x[order[start]] = math.Copysign(mean, z[order[start]])
			}
		}
		return x
	}
	for _, b := range p.blocks(len(z)) {
		if length := b.excess(sizes, t*b.l1); length > t*b.l2 {
			for _, j := range b.members {
				x[j] = math.Copysign(max(sizes[j]-t*b.l1, 0)*(length-t*b.l2)/length, z[j])
			}
		}
	}
	return x
}

// profile returns s·P(t/s) and its slope, for a block of a folded penalty.
func (p Penalty) profile(b block, t, lambda float64) (value, slope float64) {
	s := 1.0
	if len(p.Knees) > 0 {
		s = 0
		for _, j := range b.members {
			s += p.Knees[j%len(p.Knees)] / float64(len(b.members))
		}
	}
	l, g, x := lambda*b.l2, p.Gamma, t/s
	switch {
	case p.Fold == MCP && x < g*l:
		return s * (l*x - x*x/(2*g)), l - x/g
	case p.Fold == MCP:
		return s * g * l * l / 2, 0
	case x <= l:
		return s * l * x, l
	case x < g*l:
		return s * (2*g*l*x - x*x - l*l) / (2 * (g - 1)), (g*l - x) / (g - 1)
	}
	return s * (g + 1) * l * l / 2, 0
}

// Total returns λp(β) − q(β).
func (p Penalty) Total(beta []float64, lambda float64) float64 {
	if p.Fold == "" || p.forbids(beta) {
		return lambda * p.Norm(beta)
	}
	sizes, total := p.sizes(beta), 0.0
	for _, b := range p.blocks(len(beta)) {
		value, _ := p.profile(b, b.excess(sizes, 0), lambda)
		total += value
	}
	return total
}

// Stationarity returns the largest distance from v to the subdifferential of a
// folded penalty at β, over the blocks, in units of each block's slope at zero.
func (p Penalty) Stationarity(beta, v []float64, lambda float64) float64 {
	lengths, pulls, worst := p.sizes(beta), p.sizes(v), 0.0
	for _, b := range p.blocks(len(beta)) {
		length, distance := b.excess(lengths, 0), 0.0
		_, slope := p.profile(b, length, lambda)
		for _, j := range b.members {
			if beta[j] == 0 || length == 0 {
				distance = math.Hypot(distance, pulls[j])
			} else {
				distance = math.Hypot(distance, v[j]-slope*beta[j]/length)
			}
		}
		if length == 0 {
			distance -= slope
		}
		worst = max(worst, distance/(lambda*b.l2))
	}
	return worst
}
