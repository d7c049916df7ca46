package sparsecore

import "math"

// L1 returns the norm Σ wⱼ·|βⱼ|, with positive weights. Nil weights are all 1.
func L1(weights []float64) Norm { return &l1{weights: weights} }

type l1 struct {
	orthant
	weights []float64
}

func (p *l1) weight(j int) float64 {
	if p.weights == nil {
		return 1
	}
	return p.weights[j]
}

func (p *l1) nonNegative() Norm { return &l1{orthant{true}, p.weights} }

func (p *l1) Check(n int) error { return checkPositive("ℓ1 weight", p.weights, n) }

func (p *l1) Value(beta []float64) float64 {
	sum := 0.0
	for j, b := range beta {
		sum += p.weight(j) * p.size(b)
	}
	return sum
}

func (p *l1) Dual(v []float64) float64 {
	largest := 0.0
	for j, x := range v {
		if m, w := p.magnitude(x), p.weight(j); m > largest*w {
			largest = m / w
		}
	}
	return largest
}

func (p *l1) Prox(dst, z []float64, t float64, jacobian *Factor) {
	for j, x := range z {
		dst[j] = p.shrink(x, t*p.weight(j))
	}
	selectNonzero(dst, jacobian)
}

// ProxEach is Prox with a step of its own for each column.
func (p *l1) ProxEach(dst, z, t []float64, jacobian *Factor) {
	for j, x := range z {
		dst[j] = p.shrink(x, t[j]*p.weight(j))
	}
	selectNonzero(dst, jacobian)
}

func selectNonzero(x []float64, jacobian *Factor) {
	if jacobian == nil {
		return
	}
	for j, v := range x {
		if v != 0 {
			jacobian.addSingle(j, 1)
		}
	}
}

// Equalise has nothing to do: every column is a block of its own.
func (p *l1) Equalise([]float64) {}

// Block takes a column's magnitude for its length.
func (p *l1) Block(column int) (number int, l1, l2 float64) { return column, 0, p.weight(column) }

// Complete has nothing to add.
func (p *l1) Complete(columns []int) []int { return columns }

// Weights marks a norm whose blocks are single columns.
func (p *l1) Weights() (w []float64, positive bool) { return p.weights, p.positive }

func (p *l1) Restrict(columns []int) Norm { return &l1{p.orthant, pick(p.weights, columns)} }

// Slack is the distance from u to the constraint |xⱼᵀu| ≤ λwⱼ.
func (p *l1) Slack(dst, v, columnNorms []float64, lambda float64) {
	for j, x := range v {
		dst[j] = (lambda*p.weight(j) - p.magnitude(x)) / columnNorms[j]
	}
}

// Derivatives gives the gradient of λp on the support of β; it has no curvature.
func (p *l1) Derivatives(gradient, beta []float64, lambda float64, _ func(i, j int, h float64)) {
	for j, b := range beta {
		gradient[j] = math.Copysign(lambda*p.weight(j), b)
	}
}

func (p *l1) eachBlock(n int, visit func(members []int, weight float64)) {
	member := []int{0}
	for j := range n {
		member[0] = j
		visit(member, p.weight(j))
	}
}
