package pmm

import (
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
	p.g.Norm.ProxEach(dst[:n], z[:n], t[:n], jacobian)
	copy(dst[n:], z[n:])
	for j := n; j < len(z) && jacobian != nil; j++ {
		jacobian.Add([]int{j}, []float64{1})
	}
}
