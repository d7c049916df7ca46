package pmm

import (
	"context"
	"math"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/huber"
	"github.com/sqrtreg/sqrtreg/sparsecore"
)

// shifting is a working set under Huber's loss, as package ssn knows it. The vectors of Q follow
// its columns, and bear no penalty.
type shifting struct {
	design.Augmented
	box    *huber.Box
	rows   []int
	weight float64
}

func (s *shifting) Box() *huber.Box { return s.box }

// Weigh makes some rows count with a weight in the Gram matrices that follow.
func (s *shifting) Weigh(rows []int, weight float64) { s.rows, s.weight = rows, weight }

// Gram is that of the rows as they were last weighed. Only the whole matrix can be had, since no
// factor outlasts a change of the weights.
func (s *shifting) Gram(e *blas.Engine, dst blas.Matrix, cols []int, scale []float64) {
	s.WeightedGram(e, dst, cols, s.rows, s.weight)
	for i, factor := range scale {
		row := dst.Row(i)[i:]
		blas.Mul(row, row, scale[i:])
		blas.Scale(factor, row)
	}
}

// proxWithFree is the proximal map of the penalty, which leaves the coefficients on Q as they are.
func (p *iterate) proxWithFree(dst, z, t []float64, jacobian *sparsecore.Factor) {
	n := len(p.columns)
	if n > 0 { // no column may be able to enter
		p.g.Norm.ProxEach(dst[:n], z[:n], t[:n], jacobian)
	}
	copy(dst[n:], z[n:])
	for j := n; j < len(z) && jacobian != nil; j++ {
		jacobian.Add([]int{j}, []float64{1})
	}
}

// A start is nearby within this distance. With manyRows a column, any start will do.
const nearby, manyRows = 0.3, 20

// mayFollow reports that followSupport is worth a try.
func (p *iterate) mayFollow() bool {
	suits := p.g.Norm.Separable != nil && p.g.Norm.Concave == nil
	return suits && (p.verdict.Distance <= nearby || len(p.B) >= manyRows*len(p.all)) && !p.nearlyExact() && !p.tooSparseToFactor()
}

// tooSparseToFactor reports a support whose products cost little beside a dense factor, which the
// shifted rows outdate at every step. Conjugate gradients do better there.
func (p *iterate) tooSparseToFactor() bool {
	const ratio, least = 4, 100
	entries, _, sparse := p.X.Cost(p.support)
	return sparse && float64(len(p.support)*len(p.support)) > ratio*entries && len(p.support) > least
}

// followSupport tries to do without a subproblem, each step of which costs several passes over the rows.
// Polishing is often enough, once the columns that break the dual constraint have joined the support.
// It returns the number of Newton steps.
func (p *iterate) followSupport(ctx context.Context, target float64) (steps int) {
	const rounds = 4
	p.polisher.cautious, p.polisher.steps = p.verdict.Distance > nearby, 0
	weights, positive := p.g.Norm.Separable.Weights()
	for round := 0; round == 0 || round < rounds && p.verdict.Distance > ampleShare*target && ctx.Err() == nil; round++ {
		for j, v := range p.penalised(p.v) {
			side := p.g.Lambda
			if weights != nil {
				side *= weights[j]
			}
			if p.beta[j] == 0 && (v > side || -v > side && !positive) {
				p.beta[j] = math.Copysign(onTrial, v)
			}
		}
		p.findSupport()
		p.polish()
		p.polisher.cautious = false
		for j, b := range p.beta {
			if math.Abs(b) == onTrial {
				p.beta[j] = 0
			}
		}
		p.findSupport()
		p.measure(math.Inf(1))
	}
	return p.polisher.steps
}

// onTrial is a coefficient that has a sign, and no effect.
const onTrial = 1e-300

// solveWithoutMisfits solves for the Newton step, after dropping the columns on trial that it would
// move against their sign.
func (p *iterate) solveWithoutMisfits() {
	w := &p.polisher
	w.steps++
	w.along = append(w.along[:0], w.step...) // the factor has no more use for it
	for dropped := true; dropped; {
		copy(w.step, w.along)
		w.factor.Solve(p.e, w.step)
		dropped = false
		for k, j := range p.selected() {
			if math.Abs(p.beta[j]) == onTrial && math.Signbit(p.beta[j]) != math.Signbit(w.step[k]) {
				p.beta[j], w.along[k], dropped = 0, 0, true
				w.factor.Delete(k)
			}
		}
	}
}
